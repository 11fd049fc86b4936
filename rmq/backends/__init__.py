"""Runs circuits and returns bits. Nothing here knows of codes."""

import inspect
from collections.abc import Callable
from typing import Any, TypeAlias

from qiskit.primitives import BaseSamplerV2
from qiskit.providers import BackendV2
from qiskit_aer.noise import NoiseModel

from rmq.backends.aer import Aer
from rmq.backends.base import Backend
from rmq.backends.devices.snapshots import FakeDevice
from rmq.backends.generic import QiskitBackend, QiskitSampler
from rmq.backends.ibm import IBMDevice
from rmq.backends.noise import Noise
from rmq.backends.stim import Stim
from rmq.checks import one_of
from rmq.errors import InputError

BackendLike: TypeAlias = str | Backend | BackendV2 | BaseSamplerV2 | NoiseModel

#: Each form of name, and what makes its backend from the part after the colon and the options.
BACKENDS: dict[str, Callable[..., Backend]] = {
    "aer": Aer,
    "stim": Stim,
    "fake:NAME": FakeDevice,
    "ibm": IBMDevice,
    "ibm:NAME": IBMDevice,
}


def open_backend(
    backend: BackendLike = "aer", *, noise: Noise | NoiseModel | None = None, **hardware: Any
) -> Backend:
    """The backend for a name, a Qiskit backend or sampler, or an Aer noise model.

    Args:
        backend: aer, stim, fake:NAME, ibm or ibm:NAME; or a ``BackendV2``, a ``BaseSamplerV2``,
            an Aer ``NoiseModel``, or a backend that is open already.
        noise: For aer and stim.
        hardware: The options of :class:`~rmq.backends.ibm.IBMDevice`, such as ``instance``,
            ``yes`` and ``dry_run``. A snapshot takes ``qubits`` too.

    >>> open_backend("aer", noise=Noise(gate=0.01, readout=0.02)).noisy
    True
    """
    if isinstance(backend, NoiseModel) and noise is None:
        backend, noise = "aer", backend
    kind, arguments = _recognise(backend)
    if kind is IBMDevice:
        for option in hardware:
            one_of("option", option, [*inspect.signature(IBMDevice).parameters][1:])
    elif unused := [name for name in hardware if (kind, name) != (FakeDevice, "qubits")]:
        raise InputError(f"{', '.join(unused)}: only the backends ibm and ibm:NAME take this")
    if noise is None or noise == Noise():
        return kind(*arguments, **hardware)
    if kind not in (Aer, Stim):
        raise InputError("noise can be added to the backends aer and stim only; use one of these")
    return kind(noise)


def _recognise(backend: BackendLike) -> tuple[Callable[..., Backend], list[Any]]:
    if isinstance(backend, str):
        family, colon, device = backend.partition(":")
        form = f"{family}:NAME" if colon else family
        if form in BACKENDS and (device or not colon):
            return BACKENDS[form], [device] if device else []
        raise InputError(f"unknown backend {backend!r}; choose from {', '.join(BACKENDS)}")
    if isinstance(backend, Backend):
        return lambda: backend, []
    if isinstance(backend, BaseSamplerV2):
        return QiskitSampler, [backend]
    if isinstance(backend, BackendV2):
        # By name, so that the ibm extra need not be installed to ask.
        lineage = {cls.__name__ for cls in type(backend).__mro__}
        if "IBMBackend" in lineage:
            return IBMDevice, [backend]
        is_snapshot = "FakeBackendV2" in lineage and type(backend).__module__.startswith("qiskit")
        return FakeDevice if is_snapshot else QiskitBackend, [backend]
    raise InputError(
        f"a backend is a name, a BackendV2 or a BaseSamplerV2, got {type(backend).__name__}"
    )


__all__ = ["BACKENDS", "Backend", "BackendLike", "Noise", "open_backend"]
