"""The one-circuit decoders for users who run the circuit themselves."""

from __future__ import annotations

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Instruction
from qiskit.circuit.library import get_standard_gate_name_mapping

from rmq.checks import require_type, suggests_arguments, whole_number
from rmq.circuit_tools.gate_sets import MULTI_QUBIT_GATES, NO_OPS
from rmq.circuit_tools.labels import ORACLE
from rmq.circuit_tools.traversal import walk
from rmq.codes import ReedMuller
from rmq.codes.bits import Bits
from rmq.errors import InputError
from rmq.quantum.oracles import Oracle
from rmq.quantum.user_circuits.gates import as_circuit
from rmq.quantum.user_circuits.oracles import with_ancillas, with_phase_kickback
from rmq.strategies.one_circuit import OneCircuit, polynomial_of
from rmq.strategies.table import one_circuit_for


@suggests_arguments
def decoder_circuit(
    code: ReedMuller,
    oracle: Instruction | QuantumCircuit,
    strategy: str | OneCircuit = "hadamard",
    queries: int = 1,
) -> QuantumCircuit:
    """Build a decoder as one measured circuit, to run yourself.

    Args:
        code: The code that the oracle's word belongs to.
        oracle: A gate or a circuit, which is used as it is and not checked. It is a phase oracle on
            m qubits, or a bit oracle on m + 1 whose target is the highest.
        strategy: ``hadamard`` (Fourier sampling on each copy of the phase state, a vote, and "no
            higher terms"), ``hadamard-guess`` (the same, with a blind guess of the higher terms),
            ``pgm`` (the pretty good measurement on the copies), ``elimination`` (nearly the PGM, on
            m copies or more) or ``optimal`` (the best that any algorithm can do on codewords). At
            first order H gates are already perfect, so all are the same circuit. Or a measurement
            of your own.
        queries: How often the circuit calls the oracle.

    Returns:
        The circuit. A bit oracle's target is its highest qubit. :func:`read_outcome` turns an
        outcome into a message.

    Raises:
        InputError: If the oracle has another width or measures, or the strategy does not suit.
        SizeError: If the circuit is too large to build.

    Examples:
        >>> from rmq import phase_oracle
        >>> circuit = decoder_circuit(ReedMuller(2, 3), phase_oracle("00010010"), "optimal", 2)
        >>> circuit.num_qubits, circuit.count_ops()["oracle"]
        (9, 2)
    """
    require_type("the code", code, ReedMuller)
    decoder = one_circuit_for(code, strategy, queries)
    gates = as_circuit(oracle, "oracle")
    is_bit_oracle = gates.num_qubits == code.m + 1 and not isinstance(oracle, Oracle)
    if gates.num_qubits != code.m and not is_bit_oracle:
        raise InputError(
            f"{code} needs an oracle on {code.m} qubits, got {gates.num_qubits}; "
            "a bit oracle has one more, its target, as the highest qubit"
        )
    if isinstance(oracle, QuantumCircuit) or oracle.num_clbits:
        oracle = _without_clbits(gates, oracle.name)
    if not is_bit_oracle:
        return decoder.circuit(code, oracle, int(queries))
    placeholder = Gate("placeholder", code.m, [])
    circuit = decoder.circuit(code, placeholder, int(queries))
    query = with_phase_kickback(as_circuit(oracle, "oracle"))
    return with_ancillas(circuit, placeholder.name, query, ancillas=0, has_target=True)


def read_outcome(
    code: ReedMuller, outcome: int | str, strategy: str | OneCircuit = "hadamard", queries: int = 1
) -> Bits:
    """Turn one outcome of :func:`decoder_circuit` into a message.

    Args:
        code: The code that the circuit was built for.
        outcome: An integer, or a bit string from Qiskit's counts.
        strategy: The circuit's strategy.
        queries: The circuit's queries.

    Returns:
        The message's bits. The circuit cannot see the constant, so that bit is 0.

    Raises:
        InputError: If the outcome does not have the circuit's width.

    Examples:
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


def _without_clbits(source: QuantumCircuit, name: str) -> Instruction:
    """A circuit as one instruction on its qubits alone."""
    if name in (*get_standard_gate_name_mapping(), *MULTI_QUBIT_GATES):
        name = ORACLE  # or a backend would take it for the gate of that name
    bare = QuantumCircuit(source.num_qubits, name=name, global_phase=source.global_phase)
    for gate in walk(source, lambda gate: gate.definition if gate.clbits else None):
        if gate.clbits:
            raise InputError(
                f"the oracle holds a {gate.name} instruction, and an oracle has gates only; "
                "leave out measurements, as the decoder adds its own"
            )
        if gate.name not in NO_OPS:
            gate.append_to(bare)
    return bare.to_instruction()
