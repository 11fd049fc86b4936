"""How bits and tables are shown in a terminal and in Jupyter."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from html import escape


def abridged(text: str, width: int = 64) -> str:
    """Cut the middle out of a text that is longer than ``width``.

    Returns:
        The text, with an ellipsis for what was cut.

    Examples:
        >>> abridged("0011110000111100", 9)
        '0011…1100'
        >>> abridged("x1*x2 + x1*x3 + x2*x3 + x3*x4", 20)
        'x1*x2 + … + x3*x4'
    """
    if len(text) <= width:
        return text
    side = (width - 1) // 2
    start, end = text[:side], text[-side:]
    for separator in (" + ", ", "):  # a cut within a term or a number would show another
        if separator in text:
            parts = start.rpartition(separator)[0], "…", end.partition(separator)[2]
            return separator.join(part for part in parts if part)
    return f"{start}…{end}"


def latex_text(text: str) -> str:
    """LaTeX that prints a text as it stands, on one line."""
    from pylatexenc.latexencode import unicode_to_latex  # slow to import

    parts = " ".join(text.splitlines()).split('"')
    escaped = r'\texttt{"}'.join(unicode_to_latex(one, unknown_char_warning=False) for one in parts)
    # In LaTeX's default font a bar prints as a dash, and so do two hyphens.
    escaped = re.sub("-(?=-)", "-{}", escaped.replace("|", r"\textbar{}"))
    # At the start of a table's row, these would be read as part of the line break before it.
    return "{}" + escaped if escaped.startswith(("[", "*")) else escaped


def html_table(
    rows: Iterable[Sequence[object]], *, caption: str, header: Sequence[str] = ()
) -> str:
    """A table in a fixed-width font, so that bits line up."""
    wrap = "nowrap" if header else "normal"  # a number must not break at its exponent

    def line(cells: Sequence[object], tag: str) -> str:
        start = f'<{tag} style="text-align:left;font-family:monospace;white-space:{wrap}">'
        return "<tr>" + "".join(f"{start}{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = (line(header, "th") if header else "") + "".join(line(row, "td") for row in rows)
    return f"<table><caption>{escape(caption)}</caption>{body}</table>"


def aligned(rows: Iterable[Sequence[object]], min_widths: Sequence[int] = ()) -> list[str]:
    """Indented lines whose cells stand in columns."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    widths[: len(min_widths)] = map(max, widths, min_widths)
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in cells]


class Table(ABC):
    """A result that prints as aligned text, and shows as a table in Jupyter.

    Attributes:
        approximation: How a simulation simplified the noise of a device, if it did.
    """

    approximation: str | None = None

    @abstractmethod
    def title(self) -> str:
        """What the table shows, in one line."""

    @abstractmethod
    def cells(self) -> list[list[str]]:
        """The header, and then the cells of each line."""

    def __str__(self) -> str:
        return "\n".join([self.title(), *aligned(self.cells()), *self._remarks()])

    def _repr_html_(self) -> str:
        header, *lines = self.cells()
        return html_table(lines, caption="; ".join([self.title(), *self._remarks()]), header=header)

    def _remarks(self) -> list[str]:
        return [f"approximation: {self.approximation}"] if self.approximation else []


class Report(ABC):
    """A result that prints as labelled lines, and shows as a table in Jupyter."""

    @abstractmethod
    def title(self) -> str:
        """What the report is on, in one line."""

    @abstractmethod
    def rows(self) -> list[tuple[str, str]]:
        """Each line's label and its text."""

    def __str__(self) -> str:
        return "\n".join([self.title(), *(f"  {label:<14}{text}" for label, text in self.rows())])

    def _repr_html_(self) -> str:
        return html_table(self.rows(), caption=self.title())
