"""The limits on an OpenQASM program, checked on its text before a parser builds anything."""

import re
from collections import Counter

from rmq.errors import InputError, SizeError

MAX_QUBITS = 5000
MAX_GATES = 250_000
MAX_NESTING = 100
_STATEMENT = re.compile(r"([^;{}]*)([;{}]|\Z)")
_REGISTER = re.compile(r"[qc]reg\s+(\w+)\s*\[([^\]]*)|(?:qu)?bit\b\s*(?:\[([^\]]*)\])?\s*(\w+)")
_MODIFIER = re.compile(r"\s*(\w+)\s*(?:\(([^@]*)\))?\s*$")
_NAME_WITHOUT_INDEX = re.compile(r"\b\w+\b(?!\[\d+\])")
_CHEAP_TO_CONTROL = ("x", "z", "cx", "cz", "ccx", "p")
# A control on any other gate takes about this many gates.
_CONTROL_COST = 20
_MAIN_PROGRAM = ""


def require_at_most(what: str, count: int, limit: int) -> None:
    """Refuse a file that has too much of something."""
    if count > limit:
        raise SizeError(f"it has over {limit:,} {what}, which is the limit for a file")


def scan_program(text: str) -> set[str]:
    """Hold a program without comments to the limits, and list the gates that it defines."""
    scanner = _Scanner()
    for found in _STATEMENT.finditer(text):
        scanner.read(*found.groups())
    return set(scanner.gates) - {_MAIN_PROGRAM}


class _Scanner:
    """Upper bounds on the size of a program, statement by statement.

    Attributes:
        gates: The gates that the main program and each definition decompose into.
    """

    def __init__(self) -> None:
        self.gates = {_MAIN_PROGRAM: 0}
        self._depths = {_MAIN_PROGRAM: 0}
        self._scope = _MAIN_PROGRAM
        self._register_sizes: dict[str, int] = {}
        self._bits: Counter[str] = Counter()

    def read(self, statement: str, end: str) -> None:
        *modifiers, call = statement.strip().split("@")
        keyword, name, *_ = *re.findall(r"\w+", call[:1000]), "", ""
        if register := _REGISTER.match(call):
            self._declare("qubits" if keyword.startswith("q") else "clbits", register)
        elif keyword == "gate" and end == "{":
            self._scope = name
            self.gates[name] = self._depths[name] = 0
        elif keyword == "let":
            self._register_sizes[name] = self._bits["qubits"]
        elif keyword:
            self._apply(keyword, call, modifiers)
        for physical_qubit in re.findall(r"\$(\d+)", call):
            require_at_most("qubits", _number(physical_qubit), MAX_QUBITS)
        if end == "}":
            self._scope = _MAIN_PROGRAM

    def _declare(self, kind: str, register: re.Match[str]) -> None:
        size = _number(register[2] or register[3] or "1")
        self._register_sizes[register[1] or register[4]] = size
        self._bits[kind] += size
        require_at_most("qubits, or classical bits", self._bits[kind], MAX_QUBITS)

    def _apply(self, gate: str, call: str, modifiers: list[str]) -> None:
        count = max(self.gates.get(gate, 1), 1)
        if self._scope == _MAIN_PROGRAM:  # a gate on a whole register is one for each qubit
            names = _NAME_WITHOUT_INDEX.findall(call)
            count *= max((self._register_sizes.get(name, 1) for name in names), default=1)
        for modifier in modifiers:
            count *= _cost_of(modifier, gate)
        scope = self._scope
        self.gates[scope] += count
        self._depths[scope] = max(self._depths[scope], self._depths.get(gate, 0) + 1)
        require_at_most("gates once its definitions are decomposed", self.gates[scope], MAX_GATES)
        require_at_most("definitions within each other", self._depths[scope], MAX_NESTING)


def _cost_of(modifier: str, gate: str) -> int:
    """The factor by which a modifier, such as ``pow(3)``, multiplies a gate's size."""
    found = _MODIFIER.match(modifier)
    if found is None or found[1] == "inv":
        return 1
    amount = max(_number(found[2] or "1"), 1)
    if "ctrl" in found[1] and gate not in _CHEAP_TO_CONTROL:
        return amount * _CONTROL_COST
    return amount


def _number(text: str) -> int:
    if found := re.fullmatch(r"\s*-?(\d+)(\.\d*)?\s*", text):
        return int(found[1][:18])
    raise InputError(
        f"a size or a power such as {text!r:.40} is not supported; write it as a plain number"
    )
