"""The source points to the pages that hold its reasons, and the manual teaches today's names."""

import re

import pytest
from helpers import ROOT

from rmq.renamed import _OLD_NAMES

POINTERS = sorted(
    {
        pointer
        for path in ROOT.glob("rmq/**/*.py")
        for pointer in re.findall(r"docs/[\w/-]+\.md(?:#[\w-]+)?", path.read_text("utf-8"))
    }
)


@pytest.mark.parametrize("pointer", POINTERS)
def test_a_page_and_a_heading_that_the_source_names_exist(pointer):
    page, _, anchor = pointer.partition("#")
    headings = re.findall(r"^#+ (.*)", (ROOT / page).read_text("utf-8"), re.M)
    assert not anchor or anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_manual_imports_no_old_spelling():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*/*.md"), *ROOT.glob("notebooks/*.ipynb")]
    text = "".join(page.read_text("utf-8") for page in pages)
    imports = re.findall(r"from (rmq[\w.]*) import ([\w, ]+)", text)
    assert imports
    for module, names in imports:
        assert not _OLD_NAMES.get(module, {}).keys() & set(names.split(", ")), module
