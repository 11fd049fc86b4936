"""The one-circuit decoders, and how to read their outcomes."""

from collections import Counter

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from rmq.checks import one_of, short_number, whole_number
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Bits, set_bits
from rmq.errors import InputError, SizeError
from rmq.quantum import stages, votes
from rmq.quantum.derivative import add_constant, sample_constant
from rmq.quantum.optimal import optimal_circuit
from rmq.quantum.oracles import PhaseOracle
from rmq.quantum.pgm import pgm_circuit
from rmq.quantum.protocol import Decoding, Tactics, both, sample
from rmq.theory import STRATEGIES
from rmq.theory.spectrum import unknown_monomials

MAX_QUERIES = 64
MAX_QUBITS = 10_000


def decoder_circuit(
    code: ReedMuller, oracle: Instruction, strategy: str = "hadamard", queries: int = 1
) -> QuantumCircuit:
    """One measured circuit that calls ``oracle``, as it is, exactly ``queries`` times.

    - ``hadamard``: H gates on each copy of the phase state, a vote, and "no higher terms".
    - ``hadamard-guess``: the same, with a blind guess of the higher terms.
    - ``pgm``: the pretty good measurement on the copies.
    - ``optimal``: the best that any algorithm can do.

    At first order H gates are already perfect, so all four are the same circuit.
    :func:`read_outcome` turns an outcome into a message.

    >>> from rmq import phase_oracle
    >>> circuit = decoder_circuit(ReedMuller(2, 3), phase_oracle("00010010"), "optimal", 2)
    >>> circuit.num_qubits, circuit.count_ops()["oracle"]
    (9, 2)
    """
    queries = check_strategy(code, strategy, queries)
    if not isinstance(oracle, Instruction | QuantumCircuit):
        raise InputError(
            f"the oracle must be a gate, as phase_oracle(word) gives, got {type(oracle).__name__}"
        )
    if oracle.num_qubits != code.m:
        raise InputError(f"{code} needs an oracle on {code.m} qubits, got {oracle.num_qubits}")
    if not _is_vote(code, strategy):
        return (pgm_circuit if strategy == "pgm" else optimal_circuit)(code, oracle, queries)
    width = outcome_bits(code, strategy, queries)
    circuit = stages.prepare("hadamard", width, width, range(width))
    stages.query(circuit, oracle, queries)
    stages.decode(circuit)
    stages.hadamards(circuit, range(queries * code.m))
    return stages.measure(circuit, range(width))


def read_outcome(
    code: ReedMuller, outcome: int | str, strategy: str = "hadamard", queries: int = 1
) -> Bits:
    """The message that an outcome of :func:`decoder_circuit` stands for, with constant bit 0.

    The outcome is an integer, or a bit string from Qiskit's counts.

    >>> read_outcome(ReedMuller(1, 3), "110").tolist()
    [0, 1, 1, 0]
    """
    queries = check_strategy(code, strategy, queries)
    width = outcome_bits(code, strategy, queries)
    if isinstance(outcome, str):
        if len(outcome) != width or set(outcome) - {"0", "1"}:
            raise InputError(f"an outcome of this circuit has {width} bits, got {outcome!r}")
        outcome = int(outcome, 2)
    outcome = whole_number("the outcome", outcome, 0, (1 << width) - 1)
    terms = _polynomial(code, read_coefficients(code, outcome, strategy, queries))
    return code.without_constant(code.message_of_phase(terms))


def read_coefficients(code: ReedMuller, outcome: int, strategy: str, queries: int) -> int:
    """An outcome's answer as a K-bit integer: bit j is coefficient j, in the order of φ."""
    if not _is_vote(code, strategy):
        return outcome
    if code.r == 0:
        return 0
    copies = Counter(outcome >> (copy * code.m) & (code.length - 1) for copy in range(queries))
    return copies.most_common(1)[0][0] | outcome >> (queries * code.m) << code.m


def true_coefficients(code: ReedMuller, message: Bits) -> int:
    """The answer of :func:`read_coefficients` that is right for a message. For scoring only."""
    terms = code.phase_polynomial(message).terms
    return sum(1 << j for j, mask in enumerate(unknown_monomials(code.r, code.m)) if mask in terms)


def one_circuit_decoder(
    code: ReedMuller, oracle: PhaseOracle, tactics: Tactics, strategy: str, queries: int
) -> Decoding[Polynomial]:
    """Take the commonest answer of a strategy's circuit, and test for the constant."""
    circuit = decoder_circuit(code, oracle, strategy, queries)
    counts, constant = yield from both(
        sample(circuit, tactics.shots), sample_constant(oracle, tactics)
    )
    answers: Counter[int] = Counter()
    for outcome, count in counts.items():
        answers[read_coefficients(code, outcome, strategy, queries)] += count
    known = _polynomial(code, votes.leader(answers))
    return (yield from add_constant(oracle, known, constant, tactics))


def check_strategy(code: ReedMuller, strategy: str, queries: int) -> int:
    """Refuse a circuit that is too wide before anything is built for it. Returns ``queries``."""
    one_of("strategy", strategy, STRATEGIES)
    queries = whole_number("the queries of a circuit", queries, 1, MAX_QUERIES)
    if code.m == 0:
        raise InputError(f"{code} has no qubits for a circuit; use m of at least 1")
    if (width := outcome_bits(code, strategy, queries)) > MAX_QUBITS:
        raise SizeError(
            f"the {strategy} circuit for {code} needs {short_number(width)} qubits, over the limit "
            f"of {MAX_QUBITS}; use a smaller m, or the strategies bell and derivative, which scale"
        )
    return queries


def _is_vote(code: ReedMuller, strategy: str) -> bool:
    return code.r <= 1 or strategy.startswith("hadamard")


def outcome_bits(code: ReedMuller, strategy: str, queries: int) -> int:
    """How many bits a strategy's circuit measures."""
    if not _is_vote(code, strategy):
        return code.dimension - 1
    guesses = max(code.dimension - 1 - code.m, 0) if strategy == "hadamard-guess" else 0
    return queries * code.m + guesses


def _polynomial(code: ReedMuller, coefficients: int) -> Polynomial:
    monomials = unknown_monomials(code.r, code.m)
    return Polynomial.sum_of(monomials[j] for j in set_bits(coefficients))
