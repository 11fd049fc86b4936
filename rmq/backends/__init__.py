"""Runs circuits and returns bits. Nothing here knows of codes."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer.noise import NoiseModel

from rmq.backends.aer import Aer
from rmq.backends.base import Backend
from rmq.backends.devices.snapshots import REALISTIC_SCALE, FakeDevice, load_snapshot
from rmq.backends.generic import QiskitBackend, QiskitSampler, is_a
from rmq.backends.ibm import IBMDevice
from rmq.backends.noise import Noise
from rmq.backends.stim import Stim
from rmq.circuit_tools.backend_names import scaled_name, split_scale
from rmq.errors import InputError

BackendLike: TypeAlias = str | Backend | BackendV2 | BaseSamplerV2 | NoiseModel


def _snapshot(
    device: str | BackendV2,
    qubits: Sequence[int] | None = None,
    noise_scale: float = 1,
    dry_run: bool = False,
    decoupling: bool = True,
    twirling: bool = False,
) -> Backend:
    """A dry run treats a snapshot as the real device, which needs no account."""
    if not dry_run:
        if twirling or not decoupling:
            raise InputError(
                "a snapshot simulates no choice of twirling or decoupling; these need "
                "`backend='ibm'`, or `dry_run=True`"
            )
        return FakeDevice(device, qubits, noise_scale)
    if noise_scale not in (1, REALISTIC_SCALE):
        raise InputError(
            f"a dry run forecasts at 1 and {REALISTIC_SCALE} times the snapshot's error rates; "
            "leave out the noise scale"
        )
    snapshot = load_snapshot(device) if isinstance(device, str) else device
    return IBMDevice(
        snapshot, qubits=qubits, dry_run=True, decoupling=decoupling, twirling=twirling
    )


# Each form of name, and what makes its backend from the part after the colon and the options.
BACKENDS: dict[str, Callable[..., Backend]] = {
    "aer": Aer,
    "stim": Stim,
    "fake:NAME": _snapshot,
    "ibm": IBMDevice,
    "ibm:NAME": IBMDevice,
}
_ANY_OPTION = "**"


def open_backend(
    backend: BackendLike = "aer",
    *,
    noise: Noise | NoiseModel | None = None,
    noise_scale: float = 1,
    is_hardware: bool = False,
    **hardware: Any,
) -> Backend:
    """Turn a name, a Qiskit backend or sampler, or an Aer noise model into a backend for rmq.

    Every ``backend=`` argument passes through here, so call it yourself only to add options.

    Args:
        backend: aer, stim, fake:NAME, ibm or ibm:NAME; or a ``BackendV2``, a ``BaseSamplerV2``,
            an Aer ``NoiseModel``, or a backend that is open already.
        noise: A :class:`rmq.Noise` for aer and stim, or a ``NoiseModel`` for aer.
        noise_scale: Multiplies a snapshot's error rates. The name ``fake:fez@5`` says the same.
            The manual's page "Backends and noise" compares snapshots with real devices.
        is_hardware: Marks a ``BackendV2`` or a sampler whose jobs queue or cost money. It gets
            fixed shots and few rounds, and no sweeps. IBM's devices need no mark.
        **hardware: The options of :class:`~rmq.backends.ibm.IBMDevice`, such as ``instance``,
            ``yes`` and ``dry_run``. A snapshot takes ``qubits`` and ``dry_run`` too.

    Returns:
        A :class:`~rmq.backends.Backend`. Nothing has been sent to IBM yet.

    Raises:
        InputError: If the name is unknown, or an option does not suit the backend.
        BackendError: If an extra is not installed, or there is no such snapshot.

    Examples:
        >>> open_backend("aer", noise=Noise(gate=0.01, readout=0.02)).noisy
        True
    """
    if isinstance(backend, NoiseModel) and noise is None:
        backend, noise = "aer", backend
    if isinstance(backend, str):
        backend, noise_scale = split_scale(scaled_name(backend, noise_scale))
    kind, arguments = _recognise(backend, is_hardware)
    options = dict(hardware)
    if is_hardware and kind is not IBMDevice:
        options["is_hardware"] = True
    if noise is not None and noise != Noise():
        options["noise"] = noise
    if noise_scale != 1:
        options["noise_scale"] = noise_scale
    _check_options(options, _options_of(kind, arguments))
    return kind(*arguments, **options)


def options_of(name: str) -> list[str]:
    """The options that the backend of this name takes, which are those of its constructor."""
    return _options_of(*_from_name(split_scale(name)[0]))


def _options_of(kind: Callable[..., Backend], arguments: list[Any]) -> list[str]:
    parameters = list(inspect.signature(kind).parameters.values())
    takes_a_name = any(form.endswith(":NAME") and one is kind for form, one in BACKENDS.items())
    options = parameters[1:] if arguments or takes_a_name else parameters
    return [_ANY_OPTION if one.kind is one.VAR_KEYWORD else one.name for one in options]


def takes(option: str, options: list[str]) -> bool:
    """Whether an option is among a backend's ``options``."""
    return option in options or _ANY_OPTION in options


def _check_options(given: Iterable[str], taken: list[str]) -> None:
    for option in given:
        if takes(option, taken):
            continue
        if option == "noise":
            raise InputError(
                "noise can be added to the backends aer and stim only; use one of these"
            )
        if option == "noise_scale":
            raise InputError("`noise_scale=` is for snapshots only, such as fake:fez")
        if option == "is_hardware":
            raise InputError("is_hardware marks a BackendV2 or a sampler; pass one of these")
        takers = [name for name in BACKENDS if option in options_of(name)]
        if takers:
            raise InputError(f"{option}: only the backends {', '.join(takers)} take this")
        raise InputError(
            f"unknown option {option!r}; this backend takes {', '.join(taken) or 'none'}"
        )


def _recognise(backend: BackendLike, is_hardware: bool) -> tuple[Callable[..., Backend], list[Any]]:
    """What makes the backend, and its arguments."""
    if isinstance(backend, str):
        return _from_name(backend)
    if isinstance(backend, Backend):
        return lambda: backend, []
    if isinstance(backend, BaseSamplerV2):
        return QiskitSampler, [backend]
    if not isinstance(backend, BackendV2):
        raise InputError(
            f"a backend is a name, a BackendV2 or a BaseSamplerV2, got {type(backend).__name__}"
        )
    if is_a(backend, "IBMBackend"):
        return IBMDevice, [backend]
    is_snapshot = is_a(backend, "FakeBackendV2") and type(backend).__module__.startswith("qiskit")
    if is_snapshot and not is_hardware:
        return _snapshot, [backend]
    return QiskitBackend, [backend]


def _from_name(name: str) -> tuple[Callable[..., Backend], list[Any]]:
    family, _, device = name.partition(":")
    if device and f"{family}:NAME" in BACKENDS:
        return BACKENDS[f"{family}:NAME"], [device]
    if name in BACKENDS:
        return BACKENDS[name], []
    raise InputError(f"unknown backend {name!r}; choose from {', '.join(BACKENDS)}")


__all__ = ["BACKENDS", "Backend", "BackendLike", "Noise", "open_backend"]
