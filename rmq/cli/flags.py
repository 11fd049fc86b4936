"""The package's messages name Python's arguments. The command's users are told its flags."""

import re

_ARGUMENT = re.compile(r"`(\w+)=([^`]*)`")
_FUNCTION = re.compile(r"`rmq\.(\w+)(?:\('([\w-]+)'\))?`")
_OTHER_FLAGS = {"length": "-m", "m": "-m", "r": "-r"}
_TURNED_OFF = {"decoupling": "--no-decoupling"}
_COMMANDS = {
    "decode": "'rmq decode'",
    "decode_counts": "--counts",
    "decode_oracle": "--oracle",
    "decode_state": "--state",
    "list_decode": "--list",
    "query_table": "'rmq queries'",
    "resume_job": "'rmq jobs resume {}'",
    "run": "'rmq run'",
    "success_probability": "'rmq success'",
    "success_table": "'rmq success'",
    "sweep": "'rmq sweep'",
}


def with_flags(message: str) -> str:
    """Rewrite a message for the command line, where `soft=True` is --soft."""
    return _FUNCTION.sub(_as_command, _ARGUMENT.sub(_as_flag, message))


def flag_of(argument: str) -> str:
    """The flag that stands for an argument of the Python functions."""
    return _OTHER_FLAGS.get(argument, "--" + argument.replace("_", "-"))


def _as_flag(found: re.Match[str]) -> str:
    argument, value = found.groups()
    if value in ("", "True"):
        return flag_of(argument)
    if value == "False":
        return _TURNED_OFF.get(argument, f"no {flag_of(argument)}")
    if span := re.fullmatch(r"range\((\d+), (\d+)\)", value):
        value = f"{span[1]}..{int(span[2]) - 1}"
    elif value.startswith("["):
        value = value.strip("[]").replace(" ", "")
    return flag_of(argument) + " " + value.strip("'")


def _as_command(found: re.Match[str]) -> str:
    function, argument = found.groups()
    return _COMMANDS[function].format(argument) if function in _COMMANDS else found[0]
