"""One message's journey: encoded, damaged, and decoded by circuits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmq.backends import Backend, BackendLike, open_backend
from rmq.backends.base import Footprint
from rmq.checks import one_of, seed_value, short_number, shot_count, whole_number
from rmq.codes import Polynomial, ReedMuller, flip_exactly
from rmq.codes.bits import Bits, bit_string
from rmq.codes.display import abridged, html_table
from rmq.errors import InputError, SizeError
from rmq.experiments import driver
from rmq.experiments.first_circuit import FIRST_CIRCUIT_RATES
from rmq.experiments.rates import Rate
from rmq.experiments.sampling import count_successes, success_on_word
from rmq.quantum.bell import bell_decoder, require_second_order
from rmq.quantum.derivative import derivative_decoder, require_size
from rmq.quantum.oracles import MAX_TABLE_M, message_oracle, phase_oracle
from rmq.quantum.protocol import Tactics
from rmq.quantum.strategies import check_strategy, one_circuit_decoder, outcome_bits
from rmq.quantum.votes import ranked
from rmq.theory import STRATEGIES

SEVERAL_CIRCUITS = {"derivative": derivative_decoder, "bell": bell_decoder}
#: Beyond this m, a word without errors is never written down.
MAX_WRITTEN_M = 12
_SHOTS_FOR_A_RATE = 1024
# Each shot of a wide circuit is slow to simulate, and its word has no errors to outvote.
_WIDE_BITS, _WIDE_SHOTS, _WIDE_NOISY_SHOTS = 64, 16, 128


@dataclass(frozen=True, eq=False)
class Journey:
    """What :func:`run` did. The words are None where they were never written down."""

    code: ReedMuller
    strategy: str
    backend: str
    sent: Bits
    codeword: Bits | None
    received: Bits | None
    decoded: Bits
    #: Whether the sent message came back, from within the code's radius.
    corrected: bool
    #: How often the oracle ran in all, and how many of those were for the constant.
    queries: int
    constant_queries: int
    shots: int
    circuits: int
    #: The first circuit's counts, commonest first, by Qiskit's bit strings.
    counts: dict[str, int]
    #: How many shots of the first circuit were right, and the chance of that on ideal qubits.
    sampled: Rate | None
    exact: float | None
    footprint: Footprint | None

    @property
    def error_positions(self) -> list[int]:
        """Where the channel flipped a bit."""
        if self.codeword is None or self.received is None:
            return []
        return np.flatnonzero(self.codeword ^ self.received).tolist()

    def rows(self) -> list[tuple[str, str]]:
        """The journey as labelled lines."""
        rows = [("message", self._with_polynomial(self.sent))]
        if self.codeword is None or self.received is None:
            rows.append(("codeword", f"2^{self.code.m} bits, never written down"))
        else:
            rows.append(("codeword", abridged(bit_string(self.codeword))))
            rows.append(("received", abridged(bit_string(self.received))))
        positions = self.error_positions
        where = f", at {abridged(', '.join(map(str, positions)), 36)}" if positions else ""
        limit = short_number(self.code.correctable)
        rows.append(("errors", f"{len(positions)}{where} (the code corrects {limit})"))
        shots = sum(self.counts.values())
        likeliest = [f"{abridged(key, 13)} ×{n}" for key, n in list(self.counts.items())[:3]]
        rows.append(("outcomes", f"{', '.join(likeliest)} of {shots} (first circuit)"))
        if self.sampled:
            which = ", first circuit" if self.strategy in SEVERAL_CIRCUITS else ""
            rows.append(("sampled rate", f"{self.sampled} (95 %{which})"))
        if self.exact is not None:
            formula = " = (1 - 2t/N)^2" if self.code.r == 1 and self._calls_once() else ""
            rows.append(("exact rate", f"{self.exact:.4g}{formula}, on ideal qubits"))
        rows.append(("decoded", self._with_polynomial(self.decoded)))
        rows.append(("verdict", self._verdict()))
        others = self.queries - self.constant_queries
        rows.append(("queries", f"{others} + {self.constant_queries} for the constant"))
        rows.append(
            ("shots", f"{self.shots} in {self.circuits} circuit{'s' * (self.circuits > 1)}")
        )
        if self.footprint:
            rows.append(("transpiled", str(self.footprint)))
        return rows

    def title(self) -> str:
        """What ran where."""
        return f"{self.code}, {self.strategy} decoder on {self.backend}"

    def as_json(self) -> dict[str, Any]:
        """The journey as plain data."""
        document = {
            "sent": bit_string(self.sent),
            "decoded": bit_string(self.decoded),
            "corrected": self.corrected,
            "codeword": None if self.codeword is None else bit_string(self.codeword),
            "received": None if self.received is None else bit_string(self.received),
            "errors": len(self.error_positions),
            "error_positions": self.error_positions,
            "strategy": self.strategy,
            "backend": self.backend,
            "queries": self.queries,
            "constant_queries": self.constant_queries,
            "shots": self.shots,
            "circuits": self.circuits,
            "outcomes": dict(list(self.counts.items())[:8]),
        }
        if self.sampled:
            document |= {"sampled": self.sampled.value, "interval": self.sampled.interval}
            document |= {"sampled_shots": self.sampled.trials, "exact": self.exact}
        return document | (self.footprint._asdict() if self.footprint else {})

    def __str__(self) -> str:
        return "\n".join([self.title(), *(f"  {name:<14}{text}" for name, text in self.rows())])

    def _repr_html_(self) -> str:
        return html_table(self.rows(), caption=self.title())

    def _calls_once(self) -> bool:
        return self.queries - self.constant_queries == self.shots - self.constant_queries

    def _verdict(self) -> str:
        if self.corrected:
            return "the message came back"
        if np.array_equal(self.sent, self.decoded):
            return "right, but only a best guess: too many errors to be sure"
        return "not the message that was sent"

    def _with_polynomial(self, message: Bits) -> str:
        text = abridged(bit_string(message))
        if self.code.dimension > 16:
            return text
        return f"{text}  f = {abridged(str(self.code.polynomial(message)), 56 - len(text))}"


def run(
    code: ReedMuller,
    message: ArrayLike | Polynomial | None = None,
    *,
    errors: int = 0,
    strategy: str | None = None,
    queries: int = 1,
    backend: BackendLike = "aer",
    shots: int | None = None,
    seed: int | None = None,
) -> Journey:
    """Send a message, random by default, through ``errors`` flips and a quantum decoder.

    The strategy is hadamard up to first order and derivative above, unless another is named.
    ``queries`` is the oracle calls in a one-circuit strategy, and ``shots`` those of each circuit.

    >>> journey = run(ReedMuller(2, 64), seed=1)
    >>> journey.corrected, journey.queries - journey.constant_queries
    (True, 127)
    """
    strategy = checked_strategy(code, strategy, queries)
    errors = whole_number("the number of errors", errors, 0, code.length)
    if errors and code.m > MAX_TABLE_M:
        raise SizeError(
            f"a word with errors must be written down, which works up to m = {MAX_TABLE_M}; "
            f"run {code} without errors"
        )
    shots, seed = shot_count(shots), driver.definite_seed(seed_value(seed))
    runner, rng = open_backend(backend), np.random.default_rng(seed)
    sent = code.random_messages(seed=rng)  # always drawn, so that a replay draws the same errors
    if message is not None:
        sent = code.message(message)
    codeword = received = flips = None
    if _is_written(code, errors):
        codeword = code.encode(sent)
        received = flip_exactly(codeword, errors, seed=rng)
        oracle, flips = phase_oracle(received), received ^ codeword
    else:
        oracle = message_oracle(code, sent)

    tactics = _tactics(code, strategy, queries, errors, runner, shots)
    if strategy in SEVERAL_CIRCUITS:
        decoding = SEVERAL_CIRCUITS[strategy](code, oracle, tactics)
    elif code.r == 1 and queries == 1:  # the same circuit, but able to settle close votes
        decoding = derivative_decoder(code, oracle, tactics)
    else:
        decoding = one_circuit_decoder(code, oracle, tactics, strategy, queries)
    arguments = {"errors": errors, "strategy": strategy, "queries": int(queries), "seed": seed}
    task = driver.task("run", code, message=bit_string(sent), shots=tactics.shots, **arguments)
    trace = driver.Trace()
    with runner.working_on(lambda: task, qubits=code.m + (not tactics.clean)):
        decoded = code.message_of_phase(driver.drive(decoding, runner, rng, trace))

    sampled = exact = None
    if strategy in STRATEGIES:
        hits = count_successes(code, sent, trace.first_counts, strategy, queries)
        sampled = Rate(hits, sum(trace.first_counts.values()))
        exact = _exact_rate(code, sent, received, strategy, queries)
    elif strategy in FIRST_CIRCUIT_RATES and code.r and (errors or runner.noisy):
        rates = FIRST_CIRCUIT_RATES[strategy]
        sampled, exact = rates(code, code.phase_polynomial(sent), flips, trace.first_counts)
    return Journey(
        code=code,
        strategy=strategy,
        backend=runner.name,
        sent=sent,
        codeword=codeword,
        received=received,
        decoded=decoded,
        corrected=np.array_equal(sent, decoded) and errors <= code.correctable,
        queries=trace.queries,
        constant_queries=trace.constant_queries,
        shots=trace.shots,
        circuits=trace.circuits,
        counts={
            f"{x:0{trace.first_width}b}": trace.first_counts[x] for x in ranked(trace.first_counts)
        },
        sampled=sampled,
        exact=exact,
        footprint=runner.footprint,
    )


def default_strategy(code: ReedMuller) -> str:
    """The decoder that ``rmq.decode`` uses on this code."""
    return "hadamard" if code.r <= 1 and code.m else "derivative"


def checked_strategy(code: ReedMuller, strategy: str | None, queries: int) -> str:
    """The strategy to run, once it is known to suit the code and the queries."""
    strategy = one_of(
        "strategy", strategy or default_strategy(code), [*STRATEGIES, *SEVERAL_CIRCUITS]
    )
    if strategy in STRATEGIES:
        check_strategy(code, strategy, queries)
    elif queries != 1:
        raise InputError(
            f"{strategy} sets its own queries; choose them for {', '.join(STRATEGIES)}"
        )
    if strategy == "bell":
        require_second_order(code)
    require_size(code)
    return strategy


def _is_written(code: ReedMuller, errors: int) -> bool:
    return errors > 0 or code.m <= MAX_WRITTEN_M


def _tactics(
    code: ReedMuller, strategy: str, queries: int, errors: int, backend: Backend, shots: int | None
) -> Tactics:
    clean = not _is_written(code, errors) or driver.needs_classical_constant(code, backend)
    tactics = driver.tactics_for(backend, shots, clean=clean)
    if not tactics.adaptive:
        return tactics
    if backend.noisy:
        is_wide = clean and code.m > MAX_WRITTEN_M
        return replace(tactics, shots=_WIDE_NOISY_SHOTS) if is_wide else tactics
    if strategy in STRATEGIES:
        is_wide = outcome_bits(code, strategy, queries) > _WIDE_BITS
        return replace(tactics, shots=_WIDE_SHOTS if is_wide else _SHOTS_FOR_A_RATE)
    return tactics if errors else Tactics(1, adaptive=False, clean=clean)


def _exact_rate(
    code: ReedMuller, sent: Bits, received: Bits | None, strategy: str, queries: int
) -> float | None:
    try:
        return success_on_word(code, sent, received, strategy, queries)
    except SizeError:
        return None
