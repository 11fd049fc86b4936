"""Reading and writing results.json, which holds the last full run of each group."""

import json
from dataclasses import asdict
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from environment import describe_machine, list_versions
from figures import Cell, Figure, Row

from rmq.system.atomic import replacing

RESULTS = Path(__file__).with_name("results.json")
FORMAT = 1


class Group(NamedTuple):
    date: str
    machine: dict[str, str | int]
    versions: dict[str, str]
    rows: list[Row]


def read_file() -> dict[str, Any]:
    if not RESULTS.exists():
        return {"format": FORMAT, "groups": {}}
    data = json.loads(RESULTS.read_text("utf-8"))
    if data["format"] != FORMAT:
        raise ValueError(f"{RESULTS.name} has format {data['format']}, and not {FORMAT}")
    return data


def load_groups() -> dict[str, Group]:
    return {
        name: Group(**group | {"rows": [row_from_json(row) for row in group["rows"]]})
        for name, group in read_file()["groups"].items()
    }


def save_group(name: str, rows: list[Row]) -> None:
    """Replace one group and keep the others. The file is written whole or not at all."""
    data = read_file()
    data["groups"][name] = {
        "date": date.today().isoformat(),
        "machine": describe_machine(),
        "versions": list_versions(),
        "rows": [row_as_json(row) for row in rows],
    }
    text = json.dumps(data, indent=1, ensure_ascii=False, default=lambda scalar: scalar.item())
    with replacing(RESULTS) as stream:
        stream.write(f"{text}\n".encode())


def row_as_json(row: Row) -> dict[str, Any]:
    cells = {header: cell_as_json(cell) for header, cell in row.cells.items()}
    return {"key": row.key, "cells": cells} if row.key else {"cells": cells}


def cell_as_json(cell: Cell) -> str | dict[str, Any]:
    if isinstance(cell, str):
        return cell
    return {field: value for field, value in asdict(cell).items() if value not in (None, "")}


def row_from_json(row: dict[str, Any]) -> Row:
    cells = {
        header: cell if isinstance(cell, str) else Figure(**cell)
        for header, cell in row["cells"].items()
    }
    return Row(cells, row.get("key", ""))
