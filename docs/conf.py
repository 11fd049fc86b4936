"""The site: ``sphinx-build -W -c docs . site``, in the repository's root."""

import logging
import re
import shutil
from collections.abc import Iterator
from importlib import import_module
from inspect import isclass, isroutine
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from typer.main import get_command

import rmq
from rmq.cli.app import app as commands

logging.getLogger("qiskit").setLevel(logging.WARNING)  # the theme turns on every logger

project, release = "rmq", rmq.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["*.md", "circuits/*.md", "docs/**.md", "notebooks/*.ipynb"]

nb_execution_mode = "off"  # the tests run the notebooks
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
add_module_names = False
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"rmq {release}"
html_show_copyright = html_copy_source = html_domain_indices = False
html_math_renderer = "mathml"
html_static_path, html_css_files = ["static"], ["site.css"]

# These parts of results are not exported, and their attributes are public.
ROWS = {
    "rmq.SuccessTable": "rmq.experiments.tables.success_rows.SuccessRow",
    "rmq.QueryTable": "rmq.experiments.tables.query_table.QueryRow",
    "rmq.ResourceTable": "rmq.experiments.tables.resources.ResourceRow",
    "rmq.sweep": "rmq.sweeps.batches.Total",
}


def menu(readme: str) -> Iterator[str]:
    """A section of the menu for each row of the README's last table."""
    for part, links in re.findall(r"^\| (.*?) \| (\[.*) \|$", readme.split("## Manual")[1], re.M):
        pages = "\n".join(re.findall(r"\((\S+)\.\w+\)", links))
        yield f"```{{toctree}}\n:hidden:\n:caption: {part}\n\n{pages}\n```"


def pages_of_names(index: str) -> Iterator[str]:
    pages = "\n".join(re.findall(r"\((\.\./api/\w+)\.md\)", index))
    yield f"```{{toctree}}\n:hidden:\n\n{pages}\n```"


def docstrings(page: str) -> Iterator[str]:
    """An entry for each name that the page lists, in that order."""
    for name in re.findall(r"`(rmq\.[\w.]+)`", page):
        module, _, attribute = name.rpartition(".")
        thing = getattr(import_module(module), attribute)
        if isclass(thing) or isroutine(thing):
            yield entry(name, isclass(thing))
        elif isinstance(thing, dict | tuple):
            yield f"`{name}` holds " + ", ".join(f"`{key}`" for key in thing) + "."
        if name in ROWS:
            yield entry(ROWS[name], True)


def entry(name: str, is_class: bool) -> str:
    members = "\n   :members:\n   :inherited-members: tuple, BaseException"
    directive = f"autoclass:: {name}{members}" if is_class else f"autofunction:: {name}"
    return f"```{{eval-rst}}\n.. {directive}\n```"


def command_reference(command: Any = None, path: str = "rmq") -> Iterator[str]:
    command = command or get_command(commands)
    context = command.context_class(command, info_name=path, terminal_width=80)
    yield f"## {path}\n\n```text\n{command.get_help(context)}\n```"
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_reference(inner, f"{path} {name}")


def complete(_: Sphinx, page: str, source: list[str]) -> None:
    if page == root_doc:
        source[0] += "\n" + "\n\n".join(menu(source[0]))
    generated = {
        "python": pages_of_names(source[0]),
        "names": docstrings(source[0]),
        "commands": command_reference(),
    }
    for mark, parts in generated.items():
        if f"<!-- generated: {mark} -->" in source[0]:
            source[0] += "\n" + "\n\n".join(parts)


def keep_kets(_: Sphinx, *arguments: Any) -> None:
    """To reStructuredText, the bar of a ket would start a substitution."""
    lines = arguments[-1]
    for place, line in enumerate(lines):
        if ">>>" not in line:
            lines[place] = re.sub(r"(``.*?``)|\|", lambda found: found[1] or r"\|", line)


def skip_fields(_: Sphinx, kind: str, name: str, member: object, *rest: Any) -> bool | None:
    """A named tuple's fields are listed under Attributes already."""
    return True if (member.__doc__ or "").startswith("Alias for field") else None


def write_math(writer: Any, node: nodes.Element) -> None:
    """Browsers set MathML themselves, so no page loads a script from elsewhere."""
    display = "block" if isinstance(node, nodes.math_block) else "inline"
    writer.body.append(convert(node.astext(), display=display))
    raise nodes.SkipNode


def add_front_page(app: Sphinx, failure: Exception | None) -> None:
    if not failure:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_math, None), (write_math, None))
    app.connect("source-read", complete)
    app.connect("autodoc-process-docstring", keep_kets)
    app.connect("autodoc-skip-member", skip_fields)
    app.connect("build-finished", add_front_page)
