"""A table as CSV and as LaTeX."""

import csv
import io
import re
from typing import Any

# A number with an exponent, as tables print it, or a power of two.
_POWER = re.compile(r"(?<![\w.])(?:(\d(?:\.\d+)?)e([-+]?\d+)|2\^([\d.]+))(?![\w.])")


def as_csv(records: list[dict[str, Any]]) -> str:
    """A header and a line for each record. None is an empty cell."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(records[0]) if records else [], lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def as_latex(cells: list[list[str]], remarks: list[str]) -> str:
    """A ``tabular`` that needs no package, after a comment for each remark."""
    header, *body = (" & ".join(map(_in_latex, line)) + r" \\" for line in cells)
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


def _in_latex(cell: str) -> str:
    from pylatexenc.latexencode import unicode_to_latex  # slow to import

    if cell == "k":
        return "$k$"
    parts = []
    position = 0
    for power in _POWER.finditer(cell):
        mantissa, exponent, of_two = power.groups()
        parts.append(unicode_to_latex(cell[position : power.start()]))
        parts.append(f"$2^{{{of_two}}}$" if of_two else rf"${mantissa}\cdot10^{{{int(exponent)}}}$")
        position = power.end()
    return "".join([*parts, unicode_to_latex(cell[position:])])
