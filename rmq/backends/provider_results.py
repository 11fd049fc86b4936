"""Counts from what a provider's job returns, whichever classes it uses for that."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.primitives import BitArray

from rmq.circuit_tools.outcomes import Counts, count_rows, total_shots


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


def counts_of_experiment(result: Any, index: int, circuits: int) -> Counts:
    """The counts of one circuit in a backend's result, from bit strings, hexadecimal or numbers."""
    try:
        given = result.get_counts(index)
    except TypeError:  # some providers' method takes no index
        of_all = result.get_counts()
        given = of_all if isinstance(of_all, Mapping) and circuits == 1 else list(of_all)[index]
    counts: Counter[int] = Counter()
    for outcome, count in given.items():
        if count != int(count):
            raise ValueError(f"{count} is no number of shots")
        if count:
            counts[_as_integer(outcome)] += int(count)
    return dict(counts)


def at_most(counts: Counts, shots: int, rng: np.random.Generator) -> Counts:
    """A random choice of so many shots, where a job ran more than its circuit needs."""
    if total_shots(counts) <= shots:
        return counts
    kept = rng.multivariate_hypergeometric(list(counts.values()), shots).tolist()
    return {outcome: count for outcome, count in zip(counts, kept, strict=True) if count}


def _as_integer(outcome: Any) -> int:
    if not isinstance(outcome, str):
        return int(outcome)
    return int(outcome.replace(" ", ""), 16 if outcome.startswith("0x") else 2)
