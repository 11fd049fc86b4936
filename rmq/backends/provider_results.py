"""Counts from what a provider's job returns, whichever classes it uses for that."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.primitives import BitArray

from rmq.circuit_tools.outcomes import Counts, count_rows


def counts_of_pub(pub_result: Any, shots: int, circuit: QuantumCircuit | None = None) -> Counts:
    """The first ``shots`` shots of a sampler's result. A circuit says which registers count."""
    if not hasattr(pub_result, "data"):
        joined = pub_result.join_data()  # which not every provider's result has
    else:
        data = pub_result.data
        names = [register.name for register in circuit.cregs] if circuit is not None else []
        if not (names and all(hasattr(data, name) for name in names)):
            names = list(data)
        joined = BitArray.concatenate_bits([getattr(data, name) for name in names])
    rows = joined.array.reshape(-1, joined.array.shape[-1])
    return count_rows(map(bytes, rows[:shots]), "big")


def counts_of_experiment(result: Any, index: int, circuits: int) -> Any:
    """The counts of one circuit in a backend's result, which are yet to be checked."""
    try:
        given = result.get_counts(index)
    except TypeError:  # some providers' method takes no index
        of_all = result.get_counts()
        given = of_all if isinstance(of_all, Mapping) and circuits == 1 else list(of_all)[index]
    counts: Counter[object] = Counter()
    for outcome, count in given.items():
        # Qiskit's Result has bit strings, so these are no decimal numbers, whatever their length.
        is_bits = isinstance(outcome, str) and not outcome.strip("01 ")
        counts[int(outcome.replace(" ", ""), 2) if is_bits else outcome] += count
    return counts
