"""The one way in which a result is stored in a job record, and restored from it.

A result is a dataclass. Its public fields are stored as plain data, and read back by their types.
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, TypeAlias, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from rmq.codes.bits import Array, Bits, as_bits, bit_string

T = TypeVar("T")
Json: TypeAlias = dict[str, Any]


def store(result: Any) -> Json:
    """Every public field but the code, which the task holds."""
    names = (field.name for field in fields(result) if not field.name.startswith("_"))
    return {name: _plain(getattr(result, name)) for name in names if name != "code"}


def restore(kind: type[T], stored: Mapping[str, Any], **given: Any) -> T:
    """The inverse of :func:`store`. A field that an earlier release lacked takes its default."""
    from rmq.backends.task_state import Footprint  # loads Qiskit, so some results only name it

    types = get_type_hints(kind, localns={"Footprint": Footprint})
    values = {name: _read(types[name], value) for name, value in stored.items()}
    return kind(**values, **given)


def as_released(result: Any) -> Json:
    """The form in which the hook ``Backend.conclude`` has always been given a result."""
    if hasattr(result, "from_json"):  # an oracle's, a state's or a list
        return dict(result.as_json())
    stored = store(result)
    if "messages" in stored:  # words, which came as a flat list
        stored["messages"] = np.ravel(stored["messages"]).tolist()
        stored["found"] = np.ravel(stored["found"]).tolist()
    return stored


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return store(value)
    if isinstance(value, np.ndarray) and value.dtype == np.uint8:
        return bit_string(value) if value.ndim == 1 else [_plain(row) for row in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def _read(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if get_origin(kind) in (Union, UnionType):
        kind = next(one for one in get_args(kind) if one is not NoneType)
    if kind == Bits:
        return as_bits(value) if value else np.zeros(0, np.uint8)
    if kind == Array:
        return np.array(value)
    if get_origin(kind) is list:
        return [_read(get_args(kind)[0], item) for item in value]
    if isinstance(kind, type) and is_dataclass(kind):
        return restore(kind, value)
    if isinstance(kind, type) and issubclass(kind, tuple):
        return kind(*value)
    return value
