"""A table as CSV and as LaTeX."""

import csv
import io
import re
from collections.abc import Collection
from typing import Any

from rmq.codes.display import latex_text

# A number with an exponent, as tables print it, or a power of two.
_POWER = re.compile(r"(?<![\w.])(?:(\d(?:\.\d+)?)e([-+]?\d+)|2\^([\d.]+))(?![\w.])")


def as_csv(records: list[dict[str, Any]]) -> str:
    """A header and a line for each record. None is an empty cell."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]) if records else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _as_text(cell) for key, cell in one.items()} for one in records)
    return text.getvalue()


def _as_text(cell: Any) -> Any:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    is_like_a_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_like_a_formula else cell


def as_latex(cells: list[list[str]], remarks: list[str], names: Collection[str]) -> str:
    """A ``tabular`` after a comment for each remark. A cell among ``names`` is set as text."""

    def in_latex(cell: str) -> str:
        return latex_text(cell) if cell in names else _with_mathematics(cell)

    header, *body = (" & ".join(map(in_latex, line)) + r" \\" for line in cells)
    lines = [
        *(f"% {' '.join(remark.split())}" for remark in remarks),
        rf"\begin{{tabular}}{{{'l' * len(cells[0])}}}",
        r"\hline",
        header,
        r"\hline",
        *body,
        r"\hline",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _with_mathematics(cell: str) -> str:
    if cell == "k":
        return "$k$"
    parts = []
    position = 0
    for power in _POWER.finditer(cell):
        mantissa, exponent, of_two = power.groups()
        parts.append(latex_text(cell[position : power.start()]))
        parts.append(f"$2^{{{of_two}}}$" if of_two else rf"${mantissa}\cdot10^{{{int(exponent)}}}$")
        position = power.end()
    return "".join([*parts, latex_text(cell[position:])])
