"""A snapshot's name with its noise scale, such as fake:fez@5, which results and sweeps store."""

import math
from numbers import Real

from rmq.errors import InputError

_MARK = "@"


def scaled_name(name: str, noise_scale: float) -> str:
    """The name of a backend at this scale. Only a snapshot has another scale than 1."""
    if not isinstance(noise_scale, Real) or not 0 <= noise_scale < math.inf:
        raise InputError(f"`noise_scale=` must be a number from 0 up, got {noise_scale!r:.40}")
    if noise_scale == 1:
        return name
    if not str(name).startswith("fake:") or _MARK in name:
        raise InputError(
            "`noise_scale=` multiplies the error rates of a snapshot, once; use a backend such as "
            "fake:fez"
        )
    return f"{name}{_MARK}{noise_scale:.12g}"


def split_scale(name: str) -> tuple[str, float]:
    """The inverse of :func:`scaled_name`."""
    plain, mark, scale = name.partition(_MARK)
    try:
        return plain, float(scale) if mark else 1
    except ValueError:
        raise InputError(f"in {name!r:.60}, a noise scale must follow the {_MARK}") from None
