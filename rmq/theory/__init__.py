"""Exact success rates and bounds, with no circuits."""

from importlib import import_module
from typing import TYPE_CHECKING

from rmq.theory.classical import classical_query_limit, classical_success_limit
from rmq.theory.states import average_state, copies, copies_without_repeats
from rmq.theory.success import Success, hadamard_success, span_dimension

if TYPE_CHECKING:
    from rmq.strategies.success import (
        STRATEGIES,
        fewest_queries,
        has_exact_rate,
        log2_success_probability,
        success_probability,
    )

__all__ = [
    "STRATEGIES",
    "Success",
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


def __getattr__(name: str) -> object:
    """The names that take a strategy are offered here, and defined where strategies are known."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("rmq.strategies.success"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
