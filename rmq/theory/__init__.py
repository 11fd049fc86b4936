"""Exact success rates and bounds, with no circuits."""

from rmq.theory.classical import classical_query_limit, classical_success_limit
from rmq.theory.states import average_state, copies, copies_without_repeats
from rmq.theory.success import (
    STRATEGIES,
    fewest_queries,
    hadamard_success,
    has_exact_rate,
    log2_success_probability,
    span_dimension,
    success_probability,
)

__all__ = [
    "STRATEGIES",
    "average_state",
    "classical_query_limit",
    "classical_success_limit",
    "copies",
    "copies_without_repeats",
    "fewest_queries",
    "hadamard_success",
    "has_exact_rate",
    "log2_success_probability",
    "span_dimension",
    "success_probability",
]
