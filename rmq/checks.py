"""Checks on arguments, shared so that the same mistake gets the same message everywhere."""

import importlib
import inspect
import math
import numbers
import os
from collections.abc import Callable, Collection, Iterable
from functools import wraps
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

import numpy as np

from rmq.errors import BackendError, InputError, SizeError

MAX_ARRAY_BYTES = 2**31
MAX_SHOTS = 10**7
_EXTRAS = {
    "stim": "stim",
    "ibm": "qiskit-ibm-runtime stim",
    "qasm3": "qiskit-qasm3-import",
    "cluster": "'dask[distributed]'",
    "notebooks": "ipywidgets",
}

# What people call an argument, and the names that rmq may have for it.
SYNONYMS = {
    "copies": ("queries",),
    "k": ("queries", "copies"),
    "queries": ("copies",),
    "decoder": ("strategy", "method"),
    "method": ("strategy", "strategies"),
    "strategy": ("strategies",),
    "device": ("backend",),
    "noise": ("gate_noise", "backend"),
    "order": ("r",),
    "variables": ("m",),
    "word": ("received", "words"),
}
P = ParamSpec("P")
T = TypeVar("T")


def suggests_arguments(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function answer a keyword such as ``copies`` with its own name for that."""
    own = inspect.signature(function).parameters

    @wraps(function)
    def checked(*arguments: P.args, **keywords: P.kwargs) -> T:
        for given in keywords.keys() - own.keys():
            for meant in SYNONYMS.get(given, ()):
                if meant in own:
                    raise TypeError(f"{function.__name__}() has no {given}=; use {meant}=")
        return function(*arguments, **keywords)

    return checked


def whole_number(name: str, value: object, low: int = 0, high: int | None = None) -> int:
    """Return ``value`` as an int from ``low`` to ``high``."""
    if isinstance(value, bool) or not isinstance(value, int | numbers.Integral):
        raise InputError(f"{name} must be a whole number, got {value!r}")
    number = int(value)
    if number < low or (high is not None and number > high):
        allowed = f"at least {low}" if high is None else f"from {low} to {short_number(high)}"
        raise InputError(f"{name} must be {allowed}, got {short_number(number)}")
    return number


def shot_count(shots: object) -> int | None:
    """Return a usable number of shots; None leaves the choice to the decoder."""
    return None if shots is None else whole_number("shots", shots, 1, MAX_SHOTS)


def seed_value(seed: object) -> int | None:
    """Return a usable seed, or None. A NumPy generator is drawn from."""
    if isinstance(seed, np.random.Generator):
        return int(seed.integers(2**63))
    return None if seed is None else whole_number("seed", seed)


def probability(name: str, value: object) -> float:
    """Return ``value`` as a float from 0 to 1."""
    if not isinstance(value, numbers.Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{name} must be a probability from 0 to 1, got {value!r}")
    return float(value)


def require_type(name: str, value: object, kind: type) -> None:
    """Refuse an argument of another type, as when two were swapped."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, got {type(value).__name__}")


def file_path(path: object) -> str:
    """The name of a file, from a string or a path."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is named by a string or a path, got {type(path).__name__}")
    return str(os.fspath(path))


def listed(values: object) -> list[Any]:
    """One value or several, as a list. A string is one value."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        return [values]
    return list(values)


def one_of(name: str, value: object, choices: Collection[str]) -> str:
    """Return ``value`` if it is among ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
    return value


def require_memory(size: int, what: str, advice: str) -> None:
    """Refuse an array of ``size`` bytes that is over the limit."""
    if size > MAX_ARRAY_BYTES:
        raise SizeError(
            f"{what} would take {short_number(size >> 30)} GiB of memory, "
            f"over the limit of {MAX_ARRAY_BYTES >> 30} GiB; {advice}"
        )


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        advice = how_to_install(extra)
        raise BackendError(f"this needs {module}, from the {extra} extra; {advice}") from error


def how_to_install(extra: str) -> str:
    """By its packages, since rmq[extra] would fetch another project that is called rmq."""
    return f"run pip install {_EXTRAS[extra]} (from a clone, pip install '.[{extra}]')"


def short_number(number: int) -> str:
    """Write an integer in full while that is readable, and else by powers of two.

    Returns:
        The text.

    >>> short_number(1024), short_number(2**64), short_number(2**62 - 1), short_number(3**100)
    ('1024', '2^64', '2^62 - 1', 'about 2^158.5')
    """
    if abs(number) < 10**12:
        return str(number)
    if number < 0:
        return f"minus {short_number(-number)}"
    if number.bit_count() == 1:
        return f"2^{number.bit_length() - 1}"
    lowest = number & -number
    for sign, power in (("+", number - lowest), ("-", number + lowest)):
        if power.bit_count() == 1:
            rest = f"2^{lowest.bit_length() - 1}" if lowest > 1 else "1"
            return f"2^{power.bit_length() - 1} {sign} {rest}"
    return f"about 2^{math.log2(number):.1f}"


def counted(count: int, noun: str) -> str:
    """Such as "1 circuit" or "3 circuits"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
