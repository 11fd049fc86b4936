"""The one-circuit decoders for users who run the circuit themselves."""

from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping

from rmq.checks import require_type, whole_number
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits
from rmq.errors import InputError
from rmq.labels import ORACLE
from rmq.quantum.given.gates import KEPT_WHOLE, PASSED_OVER, as_circuit, places_of
from rmq.quantum.given.oracles import kicked_back, with_more_qubits
from rmq.quantum.oracles import Oracle
from rmq.strategies.one_circuit import polynomial_of
from rmq.strategies.table import one_circuit_for


def decoder_circuit(
    code: ReedMuller,
    oracle: Instruction | QuantumCircuit,
    strategy: str = "hadamard",
    queries: int = 1,
) -> QuantumCircuit:
    """One measured circuit that calls ``oracle``, as it is, exactly ``queries`` times.

    Args:
        code: The code that the oracle's word belongs to.
        oracle: A gate or a circuit: a phase oracle on m qubits, or a bit oracle on m + 1 with its
            target last. That target is then the circuit's highest qubit.
        strategy: ``hadamard`` (H gates on each copy of the phase state, a vote, and "no higher
            terms"), ``hadamard-guess`` (the same, with a blind guess of the higher terms), ``pgm``
            (the pretty good measurement on the copies), ``elimination`` (nearly the PGM, on m
            copies or more) or ``optimal`` (the best that any algorithm can do). At first order H
            gates are already perfect, so all are the same circuit.
        queries: How often the circuit calls the oracle.

    :func:`read_outcome` turns an outcome into a message.

    >>> from rmq import phase_oracle
    >>> circuit = decoder_circuit(ReedMuller(2, 3), phase_oracle("00010010"), "optimal", 2)
    >>> circuit.num_qubits, circuit.count_ops()["oracle"]
    (9, 2)
    """
    require_type("the code", code, ReedMuller)
    decoder, circuit = one_circuit_for(code, strategy, queries), as_circuit(oracle, "oracle")
    if circuit.num_qubits not in (code.m, code.m + (not isinstance(oracle, Oracle))):
        raise InputError(
            f"{code} needs an oracle on {code.m} qubits, got {circuit.num_qubits}; "
            "a bit oracle has one more, its target, as the highest qubit"
        )
    if isinstance(oracle, QuantumCircuit) or oracle.num_clbits:
        is_taken = oracle.name in (*get_standard_gate_name_mapping(), *KEPT_WHOLE)
        bare = QuantumCircuit(circuit.num_qubits, name=ORACLE if is_taken else oracle.name)
        _append_without_clbits(bare, circuit, range(circuit.num_qubits))
        oracle = bare.to_instruction()
    if circuit.num_qubits == code.m:
        return decoder.circuit(code, oracle, int(queries))
    bare = decoder.circuit(code, Gate("stand_in", code.m, []), int(queries))
    return with_more_qubits(bare, "stand_in", kicked_back(as_circuit(oracle, "oracle")), 0, True)


def read_outcome(
    code: ReedMuller, outcome: int | str, strategy: str = "hadamard", queries: int = 1
) -> Bits:
    """The message that an outcome of :func:`decoder_circuit` stands for, with constant bit 0.

    Args:
        code: The code that the circuit was built for.
        outcome: An integer, or a bit string from Qiskit's counts.
        strategy: The circuit's strategy.
        queries: The circuit's queries.

    >>> read_outcome(ReedMuller(1, 3), "110").tolist()
    [0, 1, 1, 0]
    """
    require_type("the code", code, ReedMuller)
    decoder = one_circuit_for(code, strategy, queries)
    width = decoder.outcome_bits(code, int(queries))
    if isinstance(outcome, str):
        if len(outcome) != width or set(outcome) - {"0", "1"}:
            raise InputError(f"an outcome of this circuit has {width} bits, got {outcome!r}")
        outcome = int(outcome, 2)
    outcome = whole_number("the outcome", outcome, 0, (1 << width) - 1)
    terms = polynomial_of(code, decoder.read(code, outcome, int(queries)))
    return code.without_constant(code.message_of_phase(terms))


def _append_without_clbits(
    circuit: QuantumCircuit, source: QuantumCircuit, places: Sequence[int]
) -> None:
    circuit.global_phase += source.global_phase
    for instruction in source.data:
        operation = instruction.operation
        qubits = [places[place] for place in places_of(source, instruction)]
        if operation.name in PASSED_OVER:
            continue
        if not instruction.clbits:
            circuit.append(operation, qubits, copy=False)
        elif operation.definition is not None:
            _append_without_clbits(circuit, operation.definition, qubits)
        else:
            raise InputError(
                f"the oracle holds a {operation.name} instruction, and an oracle has gates only; "
                "leave out measurements, as the decoder adds its own"
            )
