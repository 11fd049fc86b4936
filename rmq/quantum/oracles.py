"""Words as gates and states. Position x is the basis state |x⟩, with qubit 0 its lowest bit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import CircuitInstruction, Gate
from qiskit.circuit.library import DiagonalGate

from rmq.checks import require_memory, require_type
from rmq.circuit_tools.labels import CONTROLLED_ORACLE, ORACLE, ORACLE_AT_ZERO
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Array, Bits, variable_count
from rmq.codes.polynomial import as_word
from rmq.codes.transforms import mobius_transform
from rmq.errors import SizeError
from rmq.renamed import old_names

MAX_TABLE_M = 20
# Beyond this m, the oracle of a codeword is built from its polynomial, with no truth table.
MAX_EXPLICIT_CODEWORD_M = 12
# The CX gates that Qiskit's synthesis spends on a term of each degree.
_CX_GATES = np.array([0, 0, 1, 6, 20, 44] + [(2 * d - 3) ** 2 + 1 for d in range(6, 64)])


class Oracle(Gate):
    """The gate diag((−1)^f(x)) on m qubits, as a decoder is given it.

    Attributes:
        work: The number of ancilla qubits that each query uses.
        has_constant: Whether the constant term can be read at all.
        note: What the user should know about how its gates were found.
        numbers: The indices that its qubits had in the user's circuit.
    """

    work = 0
    has_constant = True
    note: str | None = None
    numbers: Sequence[int] = ()

    def __init__(self, m: int, name: str = ORACLE) -> None:
        super().__init__(name, m, [], label=name.replace("_", " "))

    @property
    def highest_degree(self) -> int:
        """A bound on the degree of f, from the kinds of its gates. No answer depends on it."""
        return int(self.num_qubits)

    def completed(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """A decoder's circuit with what this oracle needs besides, such as ancillas."""
        return circuit

    def controlled(self) -> Gate:
        """The query with a control as its highest qubit, which makes the global phase visible."""
        raise NotImplementedError

    def at_zero(self) -> Gate:
        """A classical query: from all zeros, the gate sets its highest qubit to f(0)."""
        raise NotImplementedError

    def lower_half(self) -> Oracle:
        """The oracle on m − 1 qubits, for the positions whose highest bit is 0."""
        raise NotImplementedError


class WordOracle(Oracle):
    """diag((−1)^f(x)), global phase included, for a truth table or a polynomial f.

    It defines itself when first asked, in the form with fewer two-qubit gates: one Z, CZ, CCZ or
    multi-controlled phase gate for each term of f, or one diagonal.

    QPY stores a gate by its class's name, so this must not be called ``PhaseOracle``, as one of
    Qiskit's own is.
    """

    def __init__(self, function: Polynomial | Bits, m: int, name: str = ORACLE) -> None:
        super().__init__(m, name)
        self._function = function

    @property
    def highest_degree(self) -> int:
        f = self._function
        return f.degree if isinstance(f, Polynomial) else super().highest_degree

    def controlled(self) -> WordOracle:
        f, m = self._function, self.num_qubits
        if isinstance(f, Polynomial):
            f = Polynomial(frozenset(term | 1 << m for term in f.terms))
        else:
            f = np.concatenate([np.zeros_like(f), f])
        return WordOracle(f, m + 1, CONTROLLED_ORACLE)

    def at_zero(self) -> Gate:
        # X^f(0) on one qubit, which is a Clifford gate for any f.
        f = self._function
        value = f.value_at(0) if isinstance(f, Polynomial) else f[0]
        circuit = QuantumCircuit(1, name=ORACLE_AT_ZERO)
        if value:
            circuit.x(0)
        return circuit.to_gate(label="oracle at 0")

    def lower_half(self) -> WordOracle:
        return WordOracle(np.split(self._table(), 2)[0], self.num_qubits - 1)

    def inverse(self, annotated: bool = False) -> WordOracle:
        """The gate is its own inverse."""
        return WordOracle(self._function, self.num_qubits, self.name)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        require_memory(16 << 2 * self.num_qubits, "the oracle's matrix", "simulate it instead")
        return np.diag(1 - 2.0 * self._table()).astype(dtype or complex)

    def _define(self) -> None:
        circuit = QuantumCircuit(self.num_qubits)
        polynomial = self._cheap_polynomial()
        if polynomial is None:
            # append would look through all entries for parameters
            circuit._append(CircuitInstruction(Signs(self._table()), circuit.qubits))
        else:
            for qubits in polynomial.factors():
                flip_sign(circuit, qubits)
        self.definition = circuit

    def _table(self) -> Bits:
        f = self._function
        return f.word(self.num_qubits) if isinstance(f, Polynomial) else f

    def _cheap_polynomial(self) -> Polynomial | None:
        f = self._function
        if isinstance(f, Polynomial) and self.num_qubits > MAX_TABLE_M:
            return f
        if isinstance(f, Polynomial):
            terms = np.array(list(f.terms), np.int64)
        else:
            terms = np.flatnonzero(mobius_transform(f))
        if _CX_GATES[np.bitwise_count(terms)].sum() > max(2**self.num_qubits - 2, 0):
            return None
        return Polynomial(frozenset(terms.tolist()))


class Signs(DiagonalGate):
    """The diagonal of a truth table. Unlike Qiskit's own, it can be written as OpenQASM 3.

    That takes real entries and a definition in standard gates. Qiskit also handles floats faster.
    """

    def __init__(self, table: Bits) -> None:
        Gate.__init__(self, "diagonal", variable_count(len(table)), [])
        # Past Qiskit's slow check of each entry. The list shares two floats, and is quick to make.
        self.params.extend(np.array([1.0, -1.0], object).take(table).tolist())
        self.truth_table = table  # gate fusion reads this in place of the list

    def validate_parameter(self, parameter: complex) -> float:
        """Keep the entries real when Qiskit copies the gate."""
        return float(parameter.real)

    def _define(self) -> None:
        self.definition = _synthesise_diagonal(tuple(self.params)).copy()


@lru_cache(maxsize=4)
def _synthesise_diagonal(entries: tuple[float, ...]) -> QuantumCircuit:
    """Qiskit copies a gate without its definition, for each query and each layout that it tries."""
    gates = DiagonalGate(list(entries)).definition
    return transpile(gates, basis_gates=["rz", "cx"], optimization_level=0)


class BitOracle(Gate):
    """|x⟩|b⟩ → |x⟩|b + word[x]⟩, with b the highest qubit."""

    def __init__(self, word: Bits) -> None:
        super().__init__("bit_oracle", variable_count(len(word)) + 1, [], label="bit oracle")
        self._word = word

    def inverse(self, annotated: bool = False) -> BitOracle:
        """The gate is its own inverse."""
        return BitOracle(self._word)

    def _define(self) -> None:
        target = self.num_qubits - 1
        circuit = QuantumCircuit(self.num_qubits)
        circuit.h(target)
        circuit.compose(WordOracle(self._word, target).controlled().definition, inplace=True)
        circuit.h(target)
        self.definition = circuit


def phase_oracle(word: ArrayLike) -> WordOracle:
    """Build the phase oracle of a truth table, the gate diag((−1)^word[x]).

    Args:
        word: 2^m bits, with m up to 20. Qubit 0 is the lowest bit of the position x.

    Returns:
        A gate on m qubits, whose definition keeps the global phase.

    Raises:
        InputError: If the word is not bits, or its length is no power of two.
        SizeError: If m is over 20.

    Examples:
        >>> from qiskit.quantum_info import Operator
        >>> Operator(phase_oracle("0001")).data.diagonal().real.tolist()
        [1.0, 1.0, 1.0, -1.0]
    """
    bits = _oracle_word(word)
    return WordOracle(bits, variable_count(len(bits)))


def bit_oracle(word: ArrayLike) -> BitOracle:
    """Build the bit oracle of a truth table, the gate |x⟩|b⟩ → |x⟩|b + word[x]⟩.

    Args:
        word: 2^m bits, with m up to 20. Qubit 0 is the lowest bit of the position x.

    Returns:
        A gate on m + 1 qubits, of which b is the highest.

    Raises:
        InputError: If the word is not bits, or its length is no power of two.
        SizeError: If m is over 20.

    Examples:
        >>> from qiskit.circuit.library import CCXGate
        >>> from qiskit.quantum_info import Operator
        >>> Operator(bit_oracle("0001")) == Operator(CCXGate())
        True
    """
    return BitOracle(_oracle_word(word))


def message_oracle(code: ReedMuller, message: ArrayLike | Polynomial) -> WordOracle:
    """Build the phase oracle of a message's codeword, without writing its truth table.

    Args:
        code: The code, whose convention says which codeword the message has.
        message: Bits, or a polynomial in the convention's variables.

    Returns:
        A gate on m qubits.

    Raises:
        InputError: If the message does not belong to the code.

    Examples:
        >>> dict(message_oracle(ReedMuller(2, 100, "komm"), "x1*x100 + x7").definition.count_ops())
        {'z': 1, 'cz': 1}
    """
    require_type("the code", code, ReedMuller)
    return WordOracle(code.phase_polynomial(message), code.m)


def phase_state(code: ReedMuller, message: ArrayLike | Polynomial) -> QuantumCircuit:
    """Build the encoder, which prepares a codeword's phase state Σ (−1)^f(x) |x⟩ / √N.

    At second order that is a stabilizer (graph) state, and at higher orders a hypergraph state.

    Args:
        code: The code, whose convention says which codeword the message has.
        message: Bits, or a polynomial in the convention's variables.

    Returns:
        A circuit on m qubits, of H gates and the oracle.

    Raises:
        InputError: If the message does not belong to the code.

    Examples:
        >>> from qiskit.quantum_info import Statevector
        >>> Statevector(phase_state(ReedMuller(2, 2, "komm"), "x1*x2")).data.real.round(3).tolist()
        [0.5, 0.5, 0.5, -0.5]
    """
    oracle = message_oracle(code, message)
    circuit = QuantumCircuit(code.m, name="phase_state")
    if code.m:
        circuit.h(circuit.qubits)
    circuit.append(oracle, circuit.qubits)
    return circuit


def flip_sign(circuit: QuantumCircuit, qubits: tuple[int, ...]) -> None:
    """Multiply the state by −1 where all of ``qubits`` are 1."""
    if not qubits:
        circuit.global_phase += math.pi
    elif len(qubits) <= 3:
        (circuit.z, circuit.cz, circuit.ccz)[len(qubits) - 1](*qubits)
    else:
        circuit.mcp(math.pi, list(qubits[:-1]), qubits[-1])


def require_table(m: int) -> None:
    """Refuse a truth table that is too long to become a gate."""
    if m > MAX_TABLE_M:
        raise SizeError(
            f"a word of 2^{m} bits is too long for an oracle, which takes up to m = {MAX_TABLE_M}; "
            "decode it with the method reed, or run a message without errors"
        )


def _oracle_word(word: ArrayLike) -> Bits:
    bits = as_word(word)
    require_table(variable_count(len(bits)))
    return bits.copy()


if not TYPE_CHECKING:
    __getattr__ = old_names(__name__)
