"""Aer, ideal or with noise."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error

from rmq.backends.base import Backend, Results, fresh_seed
from rmq.backends.durations import (
    Size,
    aer_seconds,
    faulty_shot_seconds,
    seconds_for,
    simulating_seconds,
    size_of,
)
from rmq.backends.estimates import Estimate, Requests
from rmq.backends.fusion import GateFusion, fusion_pays
from rmq.backends.lowering import MAX_NOISY_GATES, Translator, is_clifford
from rmq.backends.noise import Noise
from rmq.backends.query_noise import FAULTS, MARKED, faulty_fraction, with_query_noise
from rmq.backends.stim import stim_advice
from rmq.backends.task_state import task_on
from rmq.circuit_tools.outcomes import Counts
from rmq.circuit_tools.traversal import decompose, measures_last, walk, without
from rmq.errors import BackendError, InputError, SizeError
from rmq.system import processes
from rmq.system.logs import muted

NOISY_ADVICE = (
    "noise on gates that are not Clifford is simulated shot by shot, so a smaller m, a word "
    "without errors or fewer shots (`shots=`) is faster"
)
MAX_STATEVECTOR_QUBITS = 26
MAX_NOISY_QUBITS = 20
# Aer seeds the circuits of one job 2113 apart, and a noisy shot i with the seed plus i. Above
# this many shots, circuits in one job would share shots.
MAX_SHOTS_IN_SHARED_JOB = 2048
_JOB_WEIGHT = 100_000
# Threads gain little on a smaller state, and on a busy machine they cost ten times the time.
_MAX_SINGLE_THREADED_QUBITS = 18


class Aer(Backend):
    """Runs gates as they are, and Clifford circuits by the stabilizer method."""

    def __init__(self, noise: Noise | NoiseModel | None = None) -> None:
        if not isinstance(noise, Noise | NoiseModel | None):
            raise InputError(f"noise must be a Noise or a NoiseModel, got {type(noise).__name__}")
        self.noisy = noise is not None
        self._has_users_model = isinstance(noise, NoiseModel)
        self._model: NoiseModel | None = noise
        self.name = "aer with noise" if self.noisy else "aer"
        if isinstance(noise, Noise):
            self.query_noise = noise.query
            self._model = None if noise.is_in_queries_only else noise.aer_model()

    @property
    def has_qubit_noise(self) -> bool:
        return self._model is not None

    @property
    def may_read_unequally(self) -> bool:
        return self._has_users_model

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        return with_query_noise(self._sample, requests, self.query_noise, rng)

    def estimate(self, requests: Requests) -> Estimate:
        has_model = self._model is not None
        faulty = 0.0
        if self.query_noise and requests:
            faulty = faulty_fraction(requests[0][0], self.query_noise)

        def cost(size: Size, shots: int) -> float:
            is_too_wide = not size.is_clifford and size.qubits > _max_qubits(has_model)
            if is_too_wide or (has_model and size.entries > MAX_NOISY_GATES):
                return 0  # it will be refused at once
            seconds = aer_seconds(size, shots, has_model)
            return seconds if has_model else seconds + faulty * faulty_shot_seconds(size, shots)

        seconds, are_clifford = seconds_for(requests, cost, self._fusion())
        # Narrow single shots are slow for being many, and Stim is handed them no faster.
        is_heavy = any(circuit.num_qubits > 128 or shots > 1 for circuit, shots in requests)
        if are_clifford and (self.noisy or is_heavy):
            return Estimate(seconds, stim_advice())
        if has_model:
            return Estimate(seconds, NOISY_ADVICE)
        if all(shots == 1 for _, shots in requests) and not are_clifford:
            return Estimate(seconds, "a smaller m or fewer errors are faster")
        return Estimate(seconds, "a smaller m is faster")

    def _sample(self, requests: Requests, rng: np.random.Generator) -> Results:
        fused = self._fusion()
        # Noise attaches to the model's gates, so a gate left whole would run without any.
        translate = None if self._model is None else Translator(self._model.basis_gates)
        lowered = (
            (index, self._lower(fused(circuit), translate), shots)
            for index, (circuit, shots) in enumerate(requests)
        )
        return simulate(lowered, self._model, rng)

    def _fusion(self) -> Callable[[QuantumCircuit], QuantumCircuit]:
        fusion = GateFusion(MAX_STATEVECTOR_QUBITS)

        def fused(circuit: QuantumCircuit) -> QuantumCircuit:
            return fusion(circuit) if self._model is None and fusion_pays(circuit) else circuit

        return fused

    def _lower(self, circuit: QuantumCircuit, translate: Translator | None) -> QuantumCircuit:
        flat = decompose(circuit)
        require_simulable(flat, noisy=translate is not None)
        if translate is None:
            return flat
        lowered = translate(flat)
        task_on(self).note_transpiled([lowered])
        return lowered


def require_simulable(flat: QuantumCircuit, *, noisy: bool) -> None:
    """Refuse a circuit whose state would not fit in memory."""
    limit = _max_qubits(noisy)
    if flat.num_qubits > limit and not is_clifford(flat):
        raise too_wide(flat.num_qubits, limit)


def too_wide(qubits: int, limit: int) -> SizeError:
    """The error for a state vector that is too large."""
    return SizeError(
        f"simulating this circuit takes a state of {qubits} qubits, over the limit of {limit}; "
        "use a smaller code. What scales on aer is derivative on an oracle without errors, and "
        "bell or separable on a state of second order"
    )


def simulate(
    circuits: Iterable[tuple[int, QuantumCircuit, int]],
    model: NoiseModel | None,
    rng: np.random.Generator,
) -> Results:
    """Run each (index, circuit, shots), whose gates Aer knows, in as few jobs as is safe."""
    for (method, shots), job in _jobs(circuits, model):
        options = {"shots": shots, "noise_model": model, "seed_simulator": fresh_seed(rng)}
        if any("set_statevector" in circuit.count_ops() for circuit in job.values()):
            options["fusion_enable"] = False  # it does not pay for one layer of H gates
            if max(circuit.num_qubits for circuit in job.values()) <= _MAX_SINGLE_THREADED_QUBITS:
                options["max_parallel_threads"] = 1
        result = _run(list(job.values()), method, **options)
        yield from zip(job, _counts(result), strict=True)


def exact_distribution(circuit: QuantumCircuit) -> dict[int, float]:
    """The probability of each outcome of a circuit that ends in measurements, with no shots."""
    flat = decompose(circuit)
    if flat.num_qubits > MAX_NOISY_QUBITS:
        raise too_wide(flat.num_qubits, MAX_NOISY_QUBITS)
    if not measures_last(flat):
        raise InputError(
            "an exact rate needs a circuit that only measures at its end; give the strategy a "
            "method chance"
        )
    measured = {gate.clbits[0]: gate.qubits[0] for gate in walk(flat) if gate.name == "measure"}
    probe = without(flat, "measure")
    probe.save_probabilities(list(measured.values()))
    probabilities = _run([probe], "statevector", shots=1).data(0)["probabilities"]
    indices = np.flatnonzero(probabilities > 1e-24)
    outcomes = indices.astype(object) * 0
    for index, clbit in enumerate(measured):
        outcomes |= (indices >> index & 1).astype(object) << clbit
    return dict(zip(outcomes.tolist(), probabilities[indices].tolist(), strict=True))


def _max_qubits(noisy: bool) -> int:
    return MAX_NOISY_QUBITS if noisy else MAX_STATEVECTOR_QUBITS


def _jobs(
    circuits: Iterable[tuple[int, QuantumCircuit, int]], model: NoiseModel | None
) -> Iterator[tuple[tuple[str, int], dict[int, QuantumCircuit]]]:
    """Group circuits by method and shots, in jobs small enough to bound the memory."""
    waiting: dict[tuple[str, int], dict[int, QuantumCircuit]] = {}
    weight = 0
    for index, circuit, shots in circuits:
        clifford = is_clifford(circuit)
        method = "stabilizer" if clifford else "statevector"
        if model:
            method = "automatic"
        if shots > MAX_SHOTS_IN_SHARED_JOB:
            yield (method, shots), {index: circuit}
            continue
        waiting.setdefault((method, shots), {})[index] = circuit
        weight += 100 + len(circuit) + (0 if clifford else _weight_of_state(circuit))
        if weight > _JOB_WEIGHT:
            yield from waiting.items()
            waiting = {}
            weight = 0
    yield from waiting.items()


def _weight_of_state(circuit: QuantumCircuit) -> int:
    """A state is handed over as one array, and a diagonal as a list of Python's numbers."""
    states: int = 1 << circuit.num_qubits
    is_one_array = "set_statevector" in (names := circuit.count_ops()) and "diagonal" not in names
    return states // 8 if is_one_array else 4 * states


def _counts(result: Any) -> Iterator[Counts]:
    for experiment in result.results:
        yield {int(key, 16): count for key, count in experiment.data.counts.items()}


def _with_faults(circuit: QuantumCircuit) -> QuantumCircuit:
    """Turn the marks of query noise into Aer's errors."""
    if not circuit.metadata.get(MARKED):
        return circuit
    faulty = circuit.copy_empty_like()
    for instruction in circuit.data:
        faulty._append(instruction)
        if instruction.name == "barrier" and instruction.label in FAULTS:
            pauli, probability = FAULTS[instruction.label]
            error = pauli_error([(pauli, probability), ("I", 1 - probability)]).to_instruction()
            for qubit in instruction.qubits:
                faulty.append(error, [qubit], copy=False)
    return faulty


def _run(circuits: list[QuantumCircuit], method: str, **options: Any) -> Any:
    def seconds() -> float:
        is_noisy = options.get("noise_model") or any(c.metadata.get(MARKED) for c in circuits)
        sizes = (size_of(circuit) for circuit in circuits)
        return sum(simulating_seconds(size, options["shots"], bool(is_noisy)) for size in sizes)

    result = processes.call(seconds, _result, circuits, method, options)
    if not result.success:
        raise BackendError(f"Aer could not run the circuit: {' '.join(str(result.status).split())}")
    return result


def _result(circuits: list[QuantumCircuit], method: str, options: dict[str, Any]) -> Any:
    with muted("qiskit_aer.backends.aerbackend"):  # the caller raises a failure instead
        return (
            AerSimulator(method=method, statevector_parallel_threshold=_MAX_SINGLE_THREADED_QUBITS)
            .run(list(map(_with_faults, circuits)), **options)
            .result()
        )
