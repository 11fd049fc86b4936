"""Every table and every relative link in the README, the manual and the notebooks."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from helpers import ROOT
from markdown_it import MarkdownIt
from markdown_it.token import Token

PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "circuits/README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("notebooks/*.ipynb")),
]
PARSER = MarkdownIt("commonmark").enable("table")
DELIMITER_ROW = re.compile(r"(?=.*\|)(?=.*-)[-:| ]+")
# The site gives deeper headings no anchor: myst_heading_anchors in docs/conf.py.
HEADINGS_WITH_ANCHORS = ("h1", "h2", "h3")


def read_markdown(page: Path) -> list[str]:
    """The page's text, or each of a notebook's Markdown cells, which render apart."""
    text = page.read_text("utf-8")
    if page.suffix != ".ipynb":
        return [text]
    cells = json.loads(text)["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]


@cache
def parse(text: str) -> list[Token]:
    return PARSER.parse(text)


def split_row(line: str) -> list[str]:
    """A bar ends a cell even inside code or a formula, unless it is escaped."""
    inner = re.sub(r"^\||(?<!\\)\|$", "", line)
    return [cell.strip() for cell in re.split(r"(?<!\\)\|", inner)]


def check_table(lines: list[str]) -> Iterator[str]:
    """The parser pads and cuts rows in silence, so this counts cells in the source."""
    header, _, *body = lines
    if not body:
        yield f"no body: {header}"
    for row in body:
        if len(split_row(row)) != len(split_row(header)):
            yield f"wrong number of cells: {row}"
        elif split_row(row) == split_row(header) or DELIMITER_ROW.fullmatch(row):
            yield f"repeated header: {row}"


def looks_like_a_row(line: str) -> bool:
    # A line of prose may start with a ket, but no space follows its bar.
    return bool(re.fullmatch(r"\|.*\||\| .*", line) or DELIMITER_ROW.fullmatch(line))


def find_table_faults(text: str) -> Iterator[str]:
    lines = [line.lstrip("> ").rstrip() for line in text.split("\n")]
    for token in parse(text):
        if token.type == "table_open":
            yield from check_table(lines[slice(*token.map)])
        elif token.type in ("paragraph_open", "heading_open", "html_block", "code_block"):
            for line in filter(looks_like_a_row, lines[slice(*token.map)]):
                yield f"not in a table: {line}"


def list_anchors(page: Path) -> Iterator[str]:
    """The slugs of the headings, as GitHub and MyST make them."""
    tokens = [token for text in read_markdown(page) for token in parse(text)]
    seen: Counter[str] = Counter()
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            parts = tokens[place + 1].children
            title = "".join(part.content for part in parts if part.type in ("text", "code_inline"))
            slug = re.sub(r"[^\w-]", "", title.lower().replace(" ", "-"))
            if token.tag in HEADINGS_WITH_ANCHORS:
                yield f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1


def list_links(tokens: list[Token]) -> Iterator[str]:
    for token in tokens:
        if token.type in ("link_open", "image"):
            yield token.attrs.get("href", token.attrs.get("src"))
        elif token.type in ("html_block", "html_inline"):
            yield from re.findall(r'\b(?:href|src)="(.*?)"', token.content)
        yield from list_links(token.children or [])


def find_link_faults(page: Path) -> Iterator[str]:
    for link in (link for text in read_markdown(page) for link in list_links(parse(text))):
        address = urlsplit(link)
        if address.scheme or address.netloc:
            continue
        target = page.parent / unquote(address.path) if address.path else page
        if not target.exists():
            yield f"no such file: {link}"
        elif address.fragment and unquote(address.fragment) not in list_anchors(target):
            yield f"no such heading: {link}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_tables_and_links(page):
    assert [fault for text in read_markdown(page) for fault in find_table_faults(text)] == []
    assert list(find_link_faults(page)) == []


HEADER, DELIMITER, ROW = "| a | b |\n", "|---|---|\n", "| 1 | 2 |\n"
TABLE = HEADER + DELIMITER + ROW


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("## orders\n\n| x |\n\nThe method is the same.\n", "not in a table"),
        (HEADER + TABLE, "not in a table"),
        (HEADER + ROW, "not in a table"),
        (HEADER + "|---|\n" + ROW, "not in a table"),
        (TABLE + "\n" + ROW, "not in a table"),
        ("<details>\n" + TABLE, "not in a table"),
        (HEADER + DELIMITER, "no body"),
        (HEADER + DELIMITER + HEADER + ROW, "repeated header"),
        (TABLE + "| c | d |\n" + DELIMITER + ROW, "repeated header"),
        (TABLE + "| 1 |\n", "wrong number of cells"),
        (TABLE + "| `|0⟩` | 2 |\n", "wrong number of cells"),
        (TABLE + "Prose with no blank line above it.\n", "wrong number of cells"),
    ],
)
def test_a_broken_table_is_caught(text, fault):
    assert {found.split(":")[0] for found in find_table_faults(text)} == {fault}


@pytest.mark.parametrize(
    "text", [TABLE + "| \\|0⟩ | |\n", "```text\n| x |\n```\n", "|0⟩ and |1⟩ are states.\n"]
)
def test_sound_markdown_passes(text):
    assert not list(find_table_faults(text))


@pytest.mark.parametrize("name", ["page.md", "page.ipynb"])
@pytest.mark.parametrize(
    ("link", "fault"),
    [
        ("[a](#here)", None),
        ("[a](other.md#rm23-and-the_pgm)", None),
        ("[a](other.md#twice-1)", None),
        ("[a](https://example.org/#nowhere)", None),
        ("[a](#twice)", "no such heading"),
        ("[a](other.md#twice-2)", "no such heading"),
        ("[a](other.md#deep)", "no such heading"),
        ("[a](other.md#comment)", "no such heading"),
        (TABLE + "| [a](lost.md) | |", "no such file"),
        ("![a](lost.svg)", "no such file"),
        ('<img src="lost.svg">', "no such file"),
    ],
)
def test_a_broken_link_is_caught(name, link, fault):
    headings = "# RM(2,3) and `the_pgm`\n## Twice\n## Twice\n#### Deep\n```\n# comment\n```\n"
    Path("other.md").write_text(headings, "utf-8")
    page, text = Path(name), f"# Here\n\n{link}\n"
    notebook = json.dumps({"cells": [{"cell_type": "markdown", "source": [text]}]})
    page.write_text(notebook if page.suffix == ".ipynb" else text, "utf-8")
    assert [found.split(":")[0] for found in find_link_faults(page)] == ([fault] if fault else [])
