"""The calls to IBM's service, each with its failures put into words."""

import logging
import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rmq.checks import import_extra
from rmq.errors import BackendError, RmqError


def runtime() -> Any:
    """The package qiskit-ibm-runtime."""
    return import_extra("qiskit_ibm_runtime", "ibm")


def connect(instance: str | None) -> Any:
    """The service, with the account that the user already has in Qiskit."""
    package = runtime()
    with explained("could not connect to IBM", "check the network, your account and `instance=`"):
        try:
            return package.QiskitRuntimeService(**({"instance": instance} if instance else {}))
        except package.accounts.AccountNotFoundError:
            raise BackendError(
                "no IBM account was found; save one with QiskitRuntimeService.save_account() "
                "or set QISKIT_IBM_TOKEN, or try `backend='fake:fez'`, which needs none"
            ) from None


@contextmanager
def explained(what: str, advice: str, service: Any = None) -> Iterator[list[BaseException]]:
    """Turn any failure of the service into one line, with the token blanked out.

    IBM's client only logs some failures, so that a lost connection looks like an account without
    devices. That log is kept off the screen.

    Yields:
        A list to which each failure that is only logged gets added.

    Raises:
        BackendError: In place of any exception of the client's.
        RmqError: As the block raised it.
    """
    swallowed: list[BaseException] = []
    earlier = sys.exception()

    def collect(record: logging.LogRecord) -> bool:
        if (error := sys.exception()) is not None and error is not earlier:
            swallowed.append(error)
        return False

    logger = logging.getLogger("qiskit_ibm_runtime.qiskit_runtime_service")
    logger.addFilter(collect)
    try:
        yield swallowed
    except RmqError:
        raise
    except Exception as error:  # the client raises from requests, IBM's SDK and Qiskit alike
        cause = without_token(getattr(error, "message", None) or str(error), service)
        raise BackendError(f"{what} ({cause or type(error).__name__}); {advice}") from None
    finally:
        logger.removeFilter(collect)


def load_target(device: Any) -> Any:
    """A device's target, also where its qubit 0 is not operational.

    The client then fails on each instruction, such as ``reset``, that has figures and is missing
    from the configuration's list of gates. So those are added to that list.

    Returns:
        The target, which the client keeps for its own later use.
    """
    try:
        return device.target
    except TypeError:
        gates = device.configuration().gates
        listed = {gate.name for gate in gates if getattr(gate, "coupling_map", None)}
        unlisted = defaultdict(list)
        for gate in device.properties().gates:
            if gate.gate not in listed:
                unlisted[gate.gate].append(gate.qubits)
        for name, qubits in unlisted.items():
            gates.append(runtime().models.GateConfig(name, [], "", coupling_map=qubits))
        return device.target


def without_token(text: object, service: Any = None) -> str:
    """``text`` on one line, without any token that the service may have quoted."""
    line = " ".join(str(text).split())
    account = getattr(service, "_account", None)
    for token in (os.environ.get("QISKIT_IBM_TOKEN"), getattr(account, "token", None)):
        if isinstance(token, str) and token:
            line = line.replace(token, "***")
    return line
