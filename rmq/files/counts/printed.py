"""A dict or a list in JSON, or as Python prints it. Nothing in it is run."""

import ast
import json
import re
from collections import Counter
from typing import Any

from rmq.errors import InputError

_MAX_PRINTED_CHARACTERS = 2**22
# What NumPy 2 and the standard library print around a value.
_WRAPPER = re.compile(r"(?:np\.|numpy\.)?(?:str_|bool_?|u?int\d*|float\d*|array)|Counter|dict")
# Python would join the strings of a printed NumPy array, which has no commas.
_ADJACENT_STRINGS = re.compile(r"""\w["']\s+["']\w""")


def parse_container(text: str) -> Any:
    """The data that a text holds."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cause = f"line {error.lineno}: {error.msg}"
        if error.msg == "Extra data":
            cause = f"line {error.lineno}: more follows its end; give the counts of one circuit"
    except InputError:
        raise
    except (RecursionError, ValueError):
        cause = "it is nested too deeply, or has too long a number"
    try:
        if len(text) <= _MAX_PRINTED_CHARACTERS and not _ADJACENT_STRINGS.search(text):
            return _value(ast.parse(text.strip(), mode="eval").body)
    except InputError:
        raise
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"this is neither JSON nor a Python dict ({cause})")


def _value(node: Any) -> Any:
    if isinstance(node, ast.Dict):
        pairs = zip(map(_value, node.keys), map(_value, node.values), strict=True)
        return _without_repeats(list(pairs))
    if isinstance(node, ast.List | ast.Tuple):
        return tuple(map(_value, node.elts))
    is_call = isinstance(node, ast.Call) and len(node.args) == 1
    if is_call and _WRAPPER.fullmatch(ast.unparse(node.func)):
        return _value(node.args[0])
    if isinstance(node, ast.Attribute) and node.attr in ("True_", "False_"):
        return node.attr == "True_"
    return ast.literal_eval(node)


def _without_repeats(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        ((key, times),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key!r:.40} is there {times} times")
    return found
