"""The ``rmq`` command. It parses arguments and prints, and imports Qiskit only when it must."""

import io
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import typer

from rmq.checks import SYNONYMS
from rmq.cli.app import app
from rmq.cli.flags import flag_of
from rmq.cli.output import IN_ASCII, note, warnings_as_notes
from rmq.errors import JobPending, NotSubmitted, RmqError
from rmq.system.interrupts import exit_on_interrupt
from rmq.system.processes import interruptible

BAD_INPUT = 2
INTERRUPTED = 130


def main() -> NoReturn:
    """Run the command line, and exit with its status."""
    sys.set_int_max_str_digits(0)  # lengths and counts are exact at any m
    exit_on_interrupt()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=IN_ASCII)
    with interruptible():
        status = run_command(sys.argv[1:])
    sys.exit(status)


def run_command(arguments: Sequence[str]) -> int:
    """Run one command, and turn every expected failure into one line on standard error.

    Args:
        arguments: The words after ``rmq``.

    Returns:
        The exit status.
    """
    try:
        with warnings_as_notes():
            return int(app(list(arguments) or ["--help"], "rmq", standalone_mode=False) or 0)
    except JobPending as pending:
        note(str(pending))
        return 0
    except NotSubmitted as stopped:
        note(str(stopped))
        return 0 if stopped.dry_run else BAD_INPUT
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except RmqError as error:
        cause = str(error)
    except typer.TyperException as error:
        cause = _usage_error(error)
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        cause = "this machine ran out of memory; use a smaller code or fewer words"
    note(" ".join(cause.split()))
    return BAD_INPUT


def _usage_error(error: typer.TyperException) -> str:
    context = getattr(error, "ctx", None)
    command = context.command_path if context else "rmq"
    cause = f"{error.format_message().rstrip('.')}; see '{command} --help'"
    if re.match(r"No such option: -[\d.]", cause):
        return "a value that starts with a minus looks like an option; put -- before it"
    unknown = re.match(r"No such option: --([\w-]+)", cause)
    if unknown and (flag := _meant_flag(unknown[1], context)):
        return f"{command} has no option --{unknown[1]}; use {flag}"
    if "unexpected extra argument" in cause:
        return f"{cause}; put quotes around a message that has spaces"
    return cause


def _meant_flag(typed: str, context: Any) -> str | None:
    flags = {flag for option in context.command.params for flag in option.opts}
    meant = map(flag_of, SYNONYMS.get(typed.replace("-", "_"), ()))
    return next((flag for flag in meant if flag in flags), None)
