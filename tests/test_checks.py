"""An argument of the wrong type gets an error of rmq's own, in every exported function."""

import inspect

import numpy as np
import pytest

import rmq
from rmq import ReedMuller
from rmq.errors import InputError

CODE, WORD, MESSAGE = ReedMuller(1, 3), "00111100", "0110"
# A right value for each argument that some function needs.
RIGHT = {
    **dict.fromkeys(["code", "codes"], CODE),
    **dict.fromkeys(["word", "words", "bits"], WORD),
    **dict.fromkeys(["queries", "errors", "outcome", "ebn0_db", "max_words"], 1),
    **dict.fromkeys(["p", "flip_probability", "rate", "target"], 0.5),
    "message": MESSAGE,
    "counts": {"0" * CODE.m: 1},
    "oracle": rmq.phase_oracle(WORD),
    "state": rmq.phase_state(CODE, MESSAGE),
    "states": np.eye(2),
    "strategy": "pgm",
    "methods": "reed",
    "channel": "bsc",
    "points": [0.1],
    "device": "fake:manila",
    # These are their function's first argument, so a right value is never looked at.
    **dict.fromkeys(["path", "record", "table", "totals", "result"]),
}
WRONG = [2, "x", None, [object()], 1.5]


def needed(function):
    parameters = inspect.signature(function).parameters.values()
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return [one.name for one in parameters if one.default is one.empty and one.kind not in variadic]


CASES = [
    pytest.param(function, argument, id=f"{name}-{argument}")
    for module in (rmq, rmq.theory, rmq.plots)
    for name in module.__all__
    if inspect.isfunction(function := getattr(module, name))
    for argument in needed(function)
]


def is_valid(argument, value):
    """Whether one of the wrong values happens to suit this argument."""
    if argument == "ebn0_db":
        return value in (2, 1.5)
    return value == 2 and argument in ("queries", "errors", "outcome", "max_words")


@pytest.mark.parametrize(("function", "argument"), CASES)
def test_a_wrong_argument_is_refused(function, argument):
    arguments = {name: RIGHT[name] for name in needed(function)}
    for wrong in WRONG:
        if not is_valid(argument, wrong):
            with pytest.raises((InputError, FileNotFoundError)):
                function(**arguments | {argument: wrong})
