"""Which columns hold the outcomes and their counts: every reading that the table leaves open."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from rmq.errors import InputError
from rmq.files.counts.column import Column
from rmq.files.tables.layout import HEAD_ROWS

_NUMBERED = re.compile(r"(\D*)(\d{1,9})\D*")
# So many counts in a row do not rise by one, whatever the outcomes.
_SURELY_AN_INDEX = 8


class Layout(NamedTuple):
    """One reading of a table's columns.

    Attributes:
        outcome: The column of the outcomes, or those of their bits from bit 0 on, or none if each
            row's number is its outcome.
        weight: The column of the counts, or None if each row is a shot.
        remedy: How to choose this reading.
        has_registers: Whether the outcome's columns are registers, with bit 0 on the right.
        is_fallback: Whether it counts only if no other reading fits the circuit.
    """

    outcome: list[int]
    weight: int | None = None
    remedy: str = ""
    has_registers: bool = False
    is_fallback: bool = False


def layouts_of(columns: list[Column], *, may_be_registers: bool) -> list[Layout]:
    """Each reading, the likeliest first."""
    if may_be_registers and (layouts := _as_registers(columns)):
        return layouts
    if weights := _named_weights(columns):
        others = [column for column in columns if column not in weights]
        others = [column for column in others if not column.is_named_weight] or others
        outcome = _outcome_among(others, len(columns)) if others else []
        return [Layout(outcome, one.index, f"name the column {one.name} count") for one in weights]
    if len(columns) == 1:
        return [Layout([], 0) if columns[0].has_fractions else Layout([0])]
    if len(columns) == 2 and not _are_two_bits(*columns):
        return _of_two_columns(*columns)
    return [Layout(_outcome_among(columns, len(columns)))]


def _as_registers(columns: list[Column]) -> list[Layout]:
    """Where spaces stand within one outcome, as Qiskit writes several registers."""
    cells = [column.cells for column in columns]
    if any(len(set(map(len, some))) > 1 or "".join(some).strip("01") for some in cells):
        return []
    are_single_bits = all(len(some[0]) == 1 for some in cells)
    if are_single_bits and all(_NUMBERED.fullmatch(column.name or "") for column in columns):
        return []
    *starts, last = cells
    are_distinct = len(set(zip(*starts, strict=True))) == len(last)
    could_be_counts = len(last) < HEAD_ROWS - 2 or set(last) == {"1"}
    if are_distinct and could_be_counts and not (are_single_bits and len(columns) > 2):
        raise InputError(
            "the last cell of each row could be a count, or more bits; put a comma before a "
            "count, and no spaces within an outcome"
        )
    indices = [column.index for column in columns]
    registers = Layout(indices, remedy="leave out the spaces", has_registers=True)
    if not are_single_bits:
        return [registers]
    return [registers, Layout(indices, remedy="put commas between the bits")]


def _named_weights(columns: list[Column]) -> list[Column]:
    """The columns that the header offers as counts. Several are as many readings."""
    named = [one for one in columns if one.is_named_weight and not _numbers_a_log(one, columns)]
    preferences = (
        lambda one: one.name.lower() in ("count", "counts"),
        lambda one: len(set(one.cells)) > 1,  # and not the total, repeated in each row
        lambda one: not one.has_fractions and "prob" not in one.name.lower(),  # counts say more
    )
    for is_preferred in preferences:
        named = list(filter(is_preferred, named)) or named
    return named


def _numbers_a_log(column: Column, columns: list[Column]) -> bool:
    """Whether it rises while the rest repeats, so that a name such as shots or n may mislead."""
    others = [one.cells for one in columns if one is not column]
    has_repeats = bool(others) and len(set(zip(*others, strict=True))) < len(column.cells)
    return has_repeats and column.rises and (column.counts_up or len(column.cells) > 2)


def _outcome_among(columns: list[Column], size: int) -> list[int]:
    """The one column of outcomes, or those of their bits, beside any index."""
    first, *rest = columns
    if rest and (first.is_named_index or (first.counts_up and len(first.cells) > 2)):
        columns = rest
    named = [column for column in columns if column.is_named_outcome]
    if len(named) == 1 or len(columns) == 1:
        return [(named or columns)[0].index]
    bits = [column for column in columns if column.holds_single_bits]
    numbered = {
        one.index: found for one in columns if (found := _NUMBERED.fullmatch(one.name or ""))
    }
    is_one_family = len({found[1] for found in numbered.values()}) == 1
    if len(bits) > 1 and len(numbered) > 1 and is_one_family:
        return sorted(numbered, key=lambda index: int(numbered[index][2]))
    if bits == columns:
        return [column.index for column in bits]
    raise InputError(f"it has {size} columns; name two of them outcome and count in a header")


def _are_two_bits(first: Column, second: Column) -> bool:
    """Without a header, two rows of two bits are more likely two outcomes with their counts."""
    are_enough = len(first.cells) > 2 or first.name is not None
    are_bits = first.holds_single_bits and second.holds_single_bits
    return are_enough and are_bits and not first.is_named_index


def _of_two_columns(first: Column, second: Column) -> list[Layout]:
    """Either column may hold the outcomes, and the other their counts or the shot's number."""
    readings = list(_open_readings(first, second)) or [_layout(first, second)]
    logs = [layout for layout in readings if layout.weight is None]
    if not (logs and first.is_named_index):
        return readings
    # Pandas calls the values of any Series 0, so there its index can as well be the outcomes.
    others = [one._replace(is_fallback=second.name != "0") for one in readings if one not in logs]
    return logs + others


def _open_readings(first: Column, second: Column) -> Iterator[Layout]:
    def evidence(column: Column) -> tuple[bool, ...]:
        return column.is_surely_bits, column.looks_like_bits, column.is_named_outcome

    counts_come_first = evidence(second) > evidence(first)
    pairs = (
        [(second, first), (first, second)]
        if counts_come_first
        else [(first, second), (second, first)]
    )
    for outcomes, other in pairs:
        if other.is_surely_bits or outcomes.has_fractions:
            continue
        is_usual_or_likely = outcomes is first or counts_come_first
        if is_usual_or_likely and _may_be_counts(other, outcomes):
            yield _layout(outcomes, other)
        if _may_number_shots(other, outcomes):
            yield _layout(outcomes, None)


def _may_be_counts(column: Column, outcomes: Column) -> bool:
    """Not under an index's name, nor if they count up beside repeats or down a long column."""
    if column.index == 0 and column.is_named_index and not column.is_named_weight:
        return False
    is_long = column.index == 0 and len(column.cells) >= _SURELY_AN_INDEX
    return not (column.counts_up and (outcomes.has_repeats or is_long))


def _may_number_shots(column: Column, outcomes: Column) -> bool:
    """By their values. A name alone will do only where outcomes repeat, as in several runs."""
    if column.is_named_index and column.name and outcomes.has_repeats and column.index == 0:
        return True
    if not column.rises:
        return False
    if column.index == 0 and column.is_named_index:
        return column.counts_up or len(column.cells) > 2
    if column.counts_up:
        return (column.index == 0 and len(column.cells) > 2) or outcomes.has_repeats
    return outcomes.looks_like_bits and outcomes.has_repeats and len(column.cells) > 2


def _layout(outcomes: Column, counts: Column | None) -> Layout:
    header = ["count" if counts else "shot"] * 2
    header[outcomes.index] = "outcome"
    remedy = f"give the columns the header {','.join(header)}"
    return Layout([outcomes.index], counts.index if counts else None, remedy)
