"""The simple noise model that Aer and Stim share."""

from dataclasses import dataclass

from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

from rmq.checks import probability
from rmq.circuit_tools.gate_sets import ONE_QUBIT_CLIFFORD, TWO_QUBIT_CLIFFORD

ONE_QUBIT_GATES = [*sorted(ONE_QUBIT_CLIFFORD), "u"]
TWO_QUBIT_GATES = sorted(TWO_QUBIT_CLIFFORD)


@dataclass(frozen=True, kw_only=True)
class Noise:
    """Simple noise for the backends aer and stim. Pass it to :func:`rmq.open_backend`.

    Attributes:
        gate: After each gate, its qubits are fully depolarised with this probability.
        readout: Each measured bit is flipped with this probability.
        query: Each query meets the word with fresh flips, every bit with this probability.

    Raises:
        InputError: If a value is no probability.

    Examples:
        >>> Noise(gate=0.01).aer_model().is_ideal()
        False
    """

    gate: float = 0.0
    readout: float = 0.0
    query: float = 0.0

    def __post_init__(self) -> None:
        probability("the gate noise", self.gate)
        probability("the readout error", self.readout)
        probability("the query noise", self.query)

    @property
    def is_in_queries_only(self) -> bool:
        """Whether gates and measurements are perfect, though queries are not."""
        return bool(self.query) and not (self.gate or self.readout)

    def aer_model(self) -> NoiseModel:
        """The gate and readout noise as Aer's ``NoiseModel``. Query noise is not part of it."""
        model = NoiseModel(basis_gates=[*ONE_QUBIT_GATES, *TWO_QUBIT_GATES])
        if self.gate:
            model.add_all_qubit_quantum_error(depolarizing_error(self.gate, 1), ONE_QUBIT_GATES)
            model.add_all_qubit_quantum_error(depolarizing_error(self.gate, 2), TWO_QUBIT_GATES)
        if flip := self.readout:
            model.add_all_qubit_readout_error(ReadoutError([[1 - flip, flip], [flip, 1 - flip]]))
        return model
