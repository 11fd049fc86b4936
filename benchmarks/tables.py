"""Rows as Markdown tables."""

from itertools import groupby

from figures import Cell, Figure, Row

_UNBROKEN = "\N{NO-BREAK SPACE}"


def format_number(value: float) -> str:
    """Three significant digits, but every digit before the point."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def format_quantity(value: float, unit: str) -> str:
    if unit == "s" and value < 1:
        return format_quantity(1000 * value, "ms")
    return f"{format_number(value)}{_UNBROKEN}{unit}" if unit else format_number(value)


def format_figure(figure: Figure) -> str:
    text = format_quantity(figure.value, figure.unit)
    if figure.name:
        text = f"{figure.name}: {text}"
    if figure.out_of is not None:
        text += f" of {figure.out_of:,}"
    if figure.low is not None and figure.high is not None:
        text += f" [{format_number(figure.low)}, {format_number(figure.high)}]"
    return text


def format_target(cell: Cell) -> str:
    if isinstance(cell, str):
        return ""
    if cell.at_least is not None:
        return f" (≥{_UNBROKEN}{format_number(cell.at_least)})"
    if cell.at_most == 0:
        return f" (target{_UNBROKEN}0)"
    if cell.at_most is not None:
        return f" (≤{_UNBROKEN}{format_quantity(cell.at_most, cell.unit.strip('×'))})"
    return ""


def format_column(header: str, cells: list[Cell]) -> list[str]:
    """The header and the cells. A target that several cells all share stands in the header."""
    targets = [format_target(cell) for cell in cells]
    is_shared = len(cells) > 1 and len(set(targets)) == 1
    column = [header + targets[0] if is_shared else header]
    for cell, target in zip(cells, targets, strict=True):
        if isinstance(cell, str):
            column.append(cell)
        else:
            verdict = ", **missed**" if cell.is_missed else ""
            column.append(format_figure(cell) + ("" if is_shared else target) + verdict)
    return column


def format_table(rows: list[Row]) -> str:
    columns = [format_column(name, [row.cells[name] for row in rows]) for name in rows[0].cells]
    header, *body = (f"| {' | '.join(cells)} |" for cells in zip(*columns, strict=True))
    return "\n".join([header, "|---" * len(columns) + "|", *body])


def format_tables(rows: list[Row]) -> str:
    tables = groupby(rows, key=lambda row: list(row.cells))
    return "\n\n".join(format_table(list(table)) for _, table in tables)
