"""How the rows of success tables become lines: what goes on the axis, and what tells them apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from rmq.codes.display import abridged
from rmq.experiments.tables.success_rows import NOISES, SuccessRow, level_text
from rmq.experiments.tables.success_table import SuccessTable

# What can stand on the x axis. Of those with most values, the first does.
AXES = {"queries": "queries k", **NOISES, "m": "variables m"}
Setting = dict[str, Any]


class Point(NamedTuple):
    """A row, with all that sets it apart from other rows."""

    setting: Setting
    row: SuccessRow


class Line(NamedTuple):
    """The rows that differ only in what is on the axis, in rising order of that."""

    setting: Setting
    xs: list[float]
    rows: list[SuccessRow]

    @property
    def points(self) -> list[tuple[float, SuccessRow]]:
        """Each row with its place on the axis."""
        return list(zip(self.xs, self.rows, strict=True))


def points_of(tables: Iterable[SuccessTable]) -> list[Point]:
    """All rows. A code's convention changes no rate, so it is no part of their setting."""
    points = []
    for table in tables:
        for row in table.rows:
            setting = {
                "code": (row.code.r, row.code.m),
                "strategy": row.strategy,
                "queries": row.queries,
                **{name: getattr(row, name) or 0 for name in NOISES},
                "backend": table.backend,
            }
            points.append(Point(setting, row))
    return points


def distinct(settings: Iterable[Setting], name: str) -> list[Any]:
    """The values of one setting, in the order in which they first come."""
    return list(dict.fromkeys(setting[name] for setting in settings))


def varying(settings: list[Setting]) -> list[str]:
    """The names of the settings that have several values."""
    return [name for name in (settings[0] if settings else ()) if len(distinct(settings, name)) > 1]


def widest_axis(tables: list[SuccessTable]) -> str:
    """The setting with the most values in one table. If none has several, in all together."""
    of_each = [points_of([table]) for table in tables]

    def values(axis: str) -> tuple[int, int]:
        sets = [{_split(point.setting, axis)[0] for point in points} for points in of_each]
        in_one = max(map(len, sets))
        return in_one, len(set().union(*sets)) if in_one == 1 else 0

    return max(AXES, key=values)


def lines_along(points: list[Point], axis: str) -> list[Line]:
    """One line for each combination of the other settings."""
    groups = defaultdict(list)
    for setting, row in points:
        x, others = _split(setting, axis)
        groups[tuple(others.items())].append((x, row))
    lines = []
    for items, members in groups.items():
        members.sort(key=lambda member: member[0])
        lines.append(Line(dict(items), [x for x, _ in members], [row for _, row in members]))
    kinds = NOISES.keys() & varying([line.setting for line in lines])
    return [_with_one_noise(line) for line in lines] if len(kinds) > 1 else lines


def _with_one_noise(line: Line) -> Line:
    """Where lines differ in the kind of noise, each is named by its own kinds alone."""
    others = {name: value for name, value in line.setting.items() if name not in NOISES}
    kinds = [name for name in NOISES if line.setting.get(name)]
    absent = "no noise" if NOISES.keys() <= line.setting.keys() else "no other noise"
    return line._replace(setting=others | {"noise": name_of(line.setting, kinds) or absent})


def describe(name: str, values: list[Any]) -> str:
    """One setting in words, with one value or several."""
    if name == "code":
        return abridged(", ".join(f"RM({r},{m})" for r, m in values), 40)
    if name == "backend":
        return ", ".join(f"on {backend}" if backend else "exact" for backend in values)
    if name == "noise":
        return abridged(", ".join(values), 80)
    if name == "strategy":
        return ", ".join(values)
    numbers = abridged(", ".join(map(level_text, values)), 24)
    if name == "queries":
        return f"k = {numbers}"
    if name == "errors":
        return "1 error" if values == [1] else f"{numbers} errors"
    return f"{NOISES[name]} {numbers}"


def name_of(setting: Setting, names: list[str]) -> str:
    """Some parts of one setting, in words."""
    return ", ".join(describe(name, [setting[name]]) for name in names)


def _split(setting: Setting, axis: str) -> tuple[float, Setting]:
    """The value on the axis, and the rest of a setting."""
    if axis == "m":
        r, m = setting["code"]
        return m, setting | {"code": (r, "m")}
    return setting[axis], {name: value for name, value in setting.items() if name != axis}
