"""Reading a circuit from OpenQASM 2, OpenQASM 3 or QPY."""

import io
import os
import re
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, redirect_stderr, suppress
from itertools import islice
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qpy

from rmq.checks import import_extra
from rmq.circuit_tools.labels import PHASE_UNDEFINED
from rmq.errors import InputError, RmqError
from rmq.files.program_limits import MAX_GATES, MAX_QUBITS, require_at_most, scan_program
from rmq.files.qasm3.unsupported import require_supported
from rmq.files.text import contents_of, numbered_lines
from rmq.quantum.user_circuits.gates import leaves
from rmq.system.processes import local_processes

MAX_BYTES = 2**24
MAX_STATEMENTS = 20_000
_FEW_STATEMENTS = 200

_AS_VERSION_2 = {
    r"OPENQASM 3(\.\d)?": "OPENQASM 2.0",
    r"stdgates\.inc": "qelib1.inc",
    r"\bqubit(\[\d+\]) (\w+)": r"qreg \2\1",
    r"\bbit(\[\d+\]) (\w+)": r"creg \2\1",
    r"(?m)^(\S+) = (measure [^;]+)": r"\2 -> \1",
    r"\b_gate_": "gate_",
}
# Version 3 has another ^, and divides integers. A name must also not be one that the above makes.
_DIFFERS_IN_VERSION_2 = re.compile(r"\^|\*\*|(?:\)|(?<![\w.])\d+)\s*/|\bgate_")
# The gates to which a version's specification and Qiskit give different global phases.
_PHASE_DIFFERS = {2: "U|u|u2|u3|rz|sx|sxdg|ch|rxx|rzz", 3: "U|u2|u3"}
# What the process that reads a QPY file may use.
_QPY_BYTES = 2**29
_QPY_SECONDS = 60
_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.S)


def read_program(path: str | os.PathLike[str]) -> QuantumCircuit:
    """The circuit in a file, whose format is told by its contents. ``-`` is standard input."""
    with contents_of(path, MAX_BYTES) as data:
        return _from_qpy(data) if data.startswith(b"QISKIT") else _from_qasm(data)


def _from_qasm(data: bytes) -> QuantumCircuit:
    lines = (line for _, line in numbered_lines(io.BufferedReader(io.BytesIO(data))))
    text = _COMMENT.sub(lambda found: " " + "\n" * found[0].count("\n"), "".join(lines))
    text = text.replace("\xa0", " ").rstrip("\x1a\0")
    if not re.search(r"\b(qreg|qubit)\b|\$\d", text):
        raise InputError("this is not QPY, nor OpenQASM that declares a qubit")
    for name in re.findall(r'\binclude\s*"([^"]*)"', text):
        if name not in ("qelib1.inc", "stdgates.inc"):
            raise InputError(
                f"it includes {name!r:.60}, and rmq opens no other files; paste its definitions in"
            )
    version = re.search(r"\bOPENQASM\s+(\d)", text)
    is_version_2 = version[1] == "2" if version else not re.search(r"\bqubit\b|stdgates|\$\d", text)
    number, parse = (2, _from_version_2) if is_version_2 else (3, _from_version_3)
    if not is_version_2:
        require_supported(text)
    defined = scan_program(text)
    with _reporting(f"not valid OpenQASM {number}"):
        circuit = _within_limits(parse(text, defined))
    gates_used = re.findall(rf"\b(?:{_PHASE_DIFFERS[number]})(?=\s*\(|\s+[\w$])", text)
    if not defined.issuperset(gates_used):
        circuit.metadata[PHASE_UNDEFINED] = True
    return circuit


@contextmanager
def _reporting(complaint: str, advice: str = "") -> Iterator[None]:
    try:
        yield
    except (RmqError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in compiled code is no Exception
        raise InputError(f"{complaint}: {_cause(error)}{advice}") from None


def _from_version_2(text: str, defined: set[str]) -> QuantumCircuit:
    missing = []
    if "qelib1.inc" in text:  # Qiskit itself writes gates that the standard file lacks
        missing = [one for one in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if one.name not in defined]
    return qasm2.loads(text, include_path=(), custom_instructions=missing)


def _from_version_3(text: str, defined: set[str]) -> QuantumCircuit:
    """The importer takes 5 ms a statement, so a long program is first tried as version 2."""
    importer = import_extra("qiskit_qasm3_import", "qasm3")
    if text.count(";") > _FEW_STATEMENTS and not _DIFFERS_IN_VERSION_2.search(text):
        older = text
        for pattern, replacement in _AS_VERSION_2.items():
            older = re.sub(pattern, replacement, older)
        with suppress(qasm2.QASM2ParseError):
            return _from_version_2(older, defined)
    require_at_most("statements that are not all OpenQASM 2", text.count(";"), MAX_STATEMENTS)
    from rmq.files.qasm3 import expansion, ranges, refusals

    with redirect_stderr(io.StringIO()):  # its parser prints what it then raises
        program = import_extra("openqasm3", "qasm3").parse(text)
    refusals.require_known_parts(program)
    expansion.expand(program)
    refusals.require_one_meaning(program)
    ranges.repair_ranges(program)
    advice = " (if that is valid, it is not supported; write it in gates of stdgates.inc)"
    with _reporting("Qiskit's importer cannot read this OpenQASM 3", advice):
        return importer.convert(program)


def _within_limits(circuit: QuantumCircuit) -> QuantumCircuit:
    require_at_most("qubits", circuit.num_qubits, MAX_QUBITS)
    count = sum(1 for _ in islice(leaves(circuit), MAX_GATES + 1))
    require_at_most("gates once its definitions are decomposed", count, MAX_GATES)
    return circuit


def _from_qpy(data: bytes) -> QuantumCircuit:
    """In a process of its own, since a damaged length can make Qiskit's reader abort."""
    with local_processes(1) as worker:
        try:
            return worker.submit(_load_qpy, data).result(_QPY_SECONDS)
        except (BrokenExecutor, TimeoutError):
            raise InputError("this QPY file is damaged, or too large once decomposed") from None


def _load_qpy(data: bytes) -> QuantumCircuit:
    with suppress(ImportError, OSError):  # where the system can tell and bound a process's size
        import resource

        used = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_DATA, (used + _QPY_BYTES,) * 2)
    try:
        circuits = qpy.load(io.BytesIO(data))
        if len(circuits) != 1:
            raise InputError(f"it holds {len(circuits)} circuits; save one alone")
        return _within_limits(circuits[0])
    except InputError:
        raise
    except BaseException as error:
        if gate := re.search(rb"(Phase|BitFlip)Oracle(Gate)?", data):
            raise InputError(
                f"Qiskit cannot load the {gate[0].decode()} in this QPY file; save "
                "circuit.decompose() instead"
            ) from None
        raise InputError(f"this QPY file is damaged, or too large: {_cause(error)}") from None


def _cause(error: BaseException) -> str:
    """The OpenQASM 3 parser says nothing itself, but knows the token at which it stopped."""
    reason = getattr(error.__cause__, "args", None) or [None]
    if token := getattr(reason[0], "offendingToken", None):
        return f"line {token.line}: unexpected {token.text!r:.40}"
    said = str(getattr(error, "message", None) or error).strip().split("\n")[0]
    return re.sub(r"^(?:<input>:|L)?(\d+)[,:]C?\d+:", r"line \1:", said) or type(error).__name__
