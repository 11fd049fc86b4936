"""Valid OpenQASM 3 that Qiskit's importer lacks, and what to write instead."""

import re

from rmq.errors import InputError

# For each pattern of a statement: its name, and the way around it.
_STATEMENTS = {
    r"const\b": ("const", "write its value wherever it is used"),
    r"def\s": ("def", "define a gate, or write its statements where it is called"),
    r"(?:u?int|float|angle|bool|complex|array|duration|stretch)\b\s*(?:\[[^;]*?\])?\s*\w+\s*[=;]": (
        "a classical variable",
        "write its value wherever it is used",
    ),
    r"(?:extern|output)\s": ("extern or output", "leave it out, and declare results as bits"),
    r"(?:defcal|defcalgrammar|cal)\s": ("a calibration", "leave it out"),
    r"bit\b[^;=]*=\s*+(?!measure\b)": ("a bit with a value", "write the gates that it selects"),
    r"end\s*;": ("end", "leave it out"),
    r"switch\s*\(": ("switch", "give the gates of one case"),
    r"#?pragma\s": ("a pragma", "leave it out"),
    r"measure\s(?:[^;-]|-(?!>))*;": ("a measurement without a bit", "write c = measure q"),
}
# Braket's names for gates, and those of stdgates.inc.
_BRAKET_GATES = {
    "cnot": "cx",
    "ccnot": "ccx",
    "si": "sdg",
    "ti": "tdg",
    "i": "id",
    "v": "sx",
    "phaseshift": "p",
    "cphaseshift": "cp",
}
STANDARD_GATES = frozenset(
    [
        "p",
        "x",
        "y",
        "z",
        "h",
        "s",
        "sdg",
        "t",
        "tdg",
        "sx",
        "rx",
        "ry",
        "rz",
        "cx",
        "cy",
        "cz",
        "cp",
        "crx",
        "cry",
        "crz",
        "ch",
        "swap",
        "ccx",
        "cswap",
        "cu",
        "CX",
        "phase",
        "cphase",
        "id",
        "u1",
        "u2",
        "u3",
    ]
)


def require_supported(text: str) -> None:
    """Refuse, by name, a statement that the importer lacks. The text has no comments."""
    for pattern, (what, instead) in _STATEMENTS.items():
        found = re.search(rf"(?:\A|[;{{}}])\s*+({pattern})", text)
        if found:
            raise unsupported(text.count("\n", 0, found.start(1)) + 1, what, instead)


def unsupported(line: int, what: str, instead: str) -> InputError:
    """The error for valid OpenQASM that cannot be read."""
    return InputError(f"line {line}: {what} is not supported by Qiskit's importer; {instead}")


def remedy_for_gates(undefined: set[str], has_include: bool) -> str | None:
    """What to write for gates without a definition, if they are built into other tools."""
    foreign = sorted(undefined & _BRAKET_GATES.keys())
    lacks_include = not has_include and not undefined.isdisjoint(STANDARD_GATES)
    steps = [f"write {_BRAKET_GATES[name]} for {name}" for name in foreign]
    if (foreign and not has_include) or lacks_include:
        steps.insert(0, 'add include "stdgates.inc"; at the top')
    return ", and ".join(steps) or None
