"""The old spellings that released programs may still import. Nothing in rmq uses them.

Released attributes and JSON keys are not listed here. They keep their spelling where they stand,
and their docstrings give the standard term.
"""

from collections.abc import Callable
from importlib import import_module

# For each module: an old name, and the module and the name that it stands for today.
_OLD_NAMES = {
    "rmq.backends.base": {
        "Estimate": ("rmq.backends.estimates", "Estimate"),
        "Footprint": ("rmq.backends.task_state", "Footprint"),
    },
    "rmq.codes.bits": {
        "set_bits": ("rmq.circuit_tools.bitmasks", "set_bits"),
        "unpack_integers": ("rmq.circuit_tools.bitmasks", "unpack_integers"),
    },
    "rmq.experiments.driver": {
        "definite_seed": ("rmq.experiments.tactics", "definite_seed"),
        "needs_classical_constant": ("rmq.experiments.tactics", "needs_classical_constant"),
        "tactics_for": ("rmq.experiments.tactics", "tactics_for"),
        "task": ("rmq.experiments.driver", "describe_task"),
    },
    "rmq.quantum.oracles": {"PhaseOracle": ("rmq.quantum.oracles", "WordOracle")},
    "rmq.quantum.votes": {
        "CLEAR_LEAD": ("rmq.quantum.significance", "CLEAR_LEAD"),
        "MOST_GROWTH": ("rmq.quantum.votes", "MAX_SHOT_GROWTH"),
        "census_shots": ("rmq.quantum.significance", "coupon_collector_shots"),
    },
}


def old_names(module: str) -> Callable[[str], object]:
    """The ``__getattr__`` with which a module still answers to its old names."""

    def look_up(name: str) -> object:
        if name not in _OLD_NAMES[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        home, new_name = _OLD_NAMES[module][name]
        return getattr(import_module(home), new_name)

    return look_up
