"""``rmq decode --counts``, where the outcomes' width can say what m is."""

from dataclasses import replace
from functools import reduce
from itertools import accumulate
from operator import or_

from rmq.cli.options import BackendOptions
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.experiments.decoding.counts_input import choice_of_registers
from rmq.experiments.decoding.from_counts import decode_readings, decoder_of_counts
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.options import DecodingOptions
from rmq.files.counts.histogram import Histogram
from rmq.files.counts.reader import read_counts


def decode_counts_files(
    paths: list[str],
    code: ReedMuller,
    m: int | None,
    sent: str | None,
    bits: list[int] | None,
    reverse: bool,
    options: DecodingOptions,
    where: BackendOptions,
) -> OracleResult:
    """Decode a file for each run, at the order and in the convention of ``code``."""
    if where != BackendOptions(yes=where.yes):
        raise InputError("counts have been measured already, so leave out backends and noise")
    if paths.count("-") > 1:
        raise InputError("standard input holds one run; give the others as files")
    runs = list(map(read_counts, paths))
    strategy = None if options.strategy is None else str(options.strategy)
    if m is None:
        if not bits:
            runs = [[_doubting_registers(first), *others] for first, *others in runs]
        width = len(bits) if bits else _width_of(runs[0][0])
        code = _code_of_width(code, width, strategy, options.queries)
    return decode_readings(
        code,
        runs,
        strategy=strategy,
        queries=options.queries,
        sent=sent,
        bits=bits,
        reverse=reverse,
        shots=options.shots,
    )


def _width_of(histogram: Histogram) -> int:
    if histogram.width is None and histogram.digit_counts:
        raise InputError(
            "the outcomes differ in length, so they are numbers, or bits that have lost their "
            "leading zeros; give -m"
        )
    if histogram.width is None:
        raise InputError("these outcomes are numbers, which do not say how many bits; give -m")
    return histogram.width


def _doubting_registers(histogram: Histogram) -> Histogram:
    """Without -m, all bits count as inputs. Of several registers, some may be for other things."""
    if len(histogram.registers) < 2 or set(histogram.registers) == {1}:
        return histogram
    several = f"the outcomes have {len(histogram.registers)} registers"
    if _has_an_unused_register(histogram):
        raise InputError(
            f"{several}, and one is always 0; give -m if all bits are inputs, or else choose "
            f"those, as with {choice_of_registers(histogram)}"
        )
    doubt = histogram.doubt or f"{several}, which without -m need not all be inputs"
    return replace(histogram, doubt=doubt)


def _has_an_unused_register(histogram: Histogram) -> bool:
    ever_1 = reduce(or_, histogram.outcomes)
    starts = accumulate(histogram.registers, initial=0)
    pairs = zip(starts, histogram.registers, strict=False)
    return any((ever_1 >> start) % (1 << size) == 0 for start, size in pairs)


def _code_of_width(code: ReedMuller, width: int, strategy: str | None, queries: int) -> ReedMuller:
    if code.r == 1 and strategy is None and width % queries == 0:
        return replace(code, m=width // queries)
    for m in range(max(code.r, 1), width + 1):
        candidate = replace(code, m=m)
        measured = decoder_of_counts(candidate, strategy, queries).outcome_bits(candidate, queries)
        if measured >= width:
            return candidate  # if that is too wide, the error names both widths
    return code
