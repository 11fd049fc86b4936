"""The calls to IBM's service, each with its failures put into words."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qiskit.providers import BackendV2
from qiskit.providers.exceptions import QiskitBackendNotFoundError

from rmq.checks import import_extra
from rmq.errors import BackendError, RmqError


def runtime() -> Any:
    """The package qiskit-ibm-runtime."""
    return import_extra("qiskit_ibm_runtime", "ibm")


def connect(instance: str | None) -> Any:
    """The service, with the account that the user already has in Qiskit."""
    package = runtime()
    with explained("could not connect to IBM", "check the network, your account and --instance"):
        try:
            return package.QiskitRuntimeService(**({"instance": instance} if instance else {}))
        except package.accounts.AccountNotFoundError:
            raise BackendError(
                "no IBM account was found; save one with QiskitRuntimeService.save_account() "
                "or set QISKIT_IBM_TOKEN, or try --backend fake:fez, which needs none"
            ) from None


def find_device(service: Any, name: str | None, qubits: int) -> BackendV2:
    """The named device, or else the least busy one with enough qubits."""
    with explained("could not list IBM's devices", "try again later", service):
        try:
            if name:
                return service.backend(name if "_" in name else f"ibm_{name}")
            return service.least_busy(min_num_qubits=qubits)
        except QiskitBackendNotFoundError:
            names = ", ".join(device.name for device in service.backends()) or "none"
            wanted = f"is called {name!r}" if name else f"is online with {qubits} qubits"
            raise BackendError(
                f"no device {wanted}; your account has {names}: name one, or use a smaller code"
            ) from None


@contextmanager
def explained(what: str, advice: str, service: Any = None) -> Iterator[None]:
    """Turn any failure of the service into one line, with the token blanked out."""
    try:
        yield
    except RmqError:
        raise
    except Exception as error:  # the client raises from requests, IBM's SDK and Qiskit alike
        cause = without_token(getattr(error, "message", None) or str(error), service)
        raise BackendError(f"{what} ({cause or type(error).__name__}); {advice}") from None


def without_token(text: object, service: Any = None) -> str:
    """``text`` on one line, without any token that the service may have quoted."""
    line = " ".join(str(text).split())
    account = getattr(service, "_account", None)
    for token in (os.environ.get("QISKIT_IBM_TOKEN"), getattr(account, "token", None)):
        if isinstance(token, str) and token:
            line = line.replace(token, "***")
    return line
