"""Weight distributions of Reed–Muller codes, as exact integers.

Closed forms cover r ≤ 2 and the MacWilliams identity covers r ≥ m − 3. The smallest code that is
left, RM(3,7), has 2^64 words, so there is no case for enumeration.
"""

from rmq.errors import SizeError

MAX_SECOND_ORDER_M = 512
MAX_DUAL_M = 14


def weight_distribution(r: int, m: int) -> dict[int, int]:
    """The number of codewords of each weight in RM(r, m), by rising weight."""
    if r <= 1 or (r == 2 and m <= MAX_SECOND_ORDER_M):
        return _low_order(r, m)
    if r >= m - 3 and m <= MAX_DUAL_M:
        return _macwilliams(_low_order(m - r - 1, m), 1 << m)
    raise SizeError(
        f"RM({r},{m}) has too many words to count by weight; closed forms cover r <= 1, "
        f"r = 2 up to m = {MAX_SECOND_ORDER_M}, and r >= m - 3 up to m = {MAX_DUAL_M}"
    )


def _low_order(r: int, m: int) -> dict[int, int]:
    length = 1 << m
    if r < 0:
        return {0: 1}
    counts = {0: 1, length: 1}
    if r == 0:
        return counts
    half = length // 2
    if r == 2:
        forms = 1  # alternating forms of rank 2h; each gives 4^h words on either side of N/2
        for h in range(1, m // 2 + 1):
            forms *= 4 ** (h - 1) * (2 ** (m - 2 * h + 2) - 1) * (2 ** (m - 2 * h + 1) - 1)
            forms //= 4**h - 1
            counts[half - (half >> h)] = counts[half + (half >> h)] = forms * 4**h
    dimension = 1 + m + (m * (m - 1) // 2 if r == 2 else 0)
    counts[half] = (1 << dimension) - sum(counts.values())
    return dict(sorted(counts.items()))


def _macwilliams(dual: dict[int, int], length: int) -> dict[int, int]:
    totals = [0] * (length + 1)
    for weight, count in dual.items():
        previous, current = 0, count  # count times the Krawtchouk polynomials, by their recurrence
        for j in range(length + 1):
            totals[j] += current
            following = (length - 2 * weight) * current - (length - j + 1) * previous
            previous, current = current, following // (j + 1)
    size = sum(dual.values())
    return {weight: total // size for weight, total in enumerate(totals) if total}
