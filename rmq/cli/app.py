"""The table of commands."""

from collections import defaultdict
from itertools import takewhile
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import rmq
from rmq.cli import costs, decode, demo, draw, encode, hamming, info, jobs, run, success, sweeps
from rmq.cli.output import note


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """A list that is given twice is one list. Of another option, say that the last counts."""
        given = self._values_given(args)
        rest = super().parse_args(ctx, args)
        for option in self.params:
            values = given[option.name]
            if len(values) > 1 and str(option.metavar).endswith("..."):
                ctx.params[option.name] = ",".join(values)
            elif len(set(values)) > 1 and not option.multiple:
                note(f"{option.opts[0]} takes one value, so only {values[-1]} counts")
        return rest

    def _values_given(self, args: list[str]) -> dict[str | None, list[str]]:
        """Every value of each option, of which Typer would keep only the last."""
        options = {flag: one for one in self.params for flag in one.opts if flag.startswith("-")}
        given: dict[str | None, list[str]] = defaultdict(list)
        words = iter(args)
        for word in takewhile(lambda word: word != "--", words):
            if word.startswith("--"):
                flag, equals_sign, value = word.partition("=")
                is_joined = bool(equals_sign)
            else:
                flag, value = word[:2], word[2:]
                is_joined = bool(value)
            option = options.get(flag)
            if option and not getattr(option, "is_flag", True):
                given[option.name].append(value if is_joined else next(words, ""))
        return given


app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.callback(invoke_without_command=True)
def options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Decode Reed-Muller codes with quantum circuits.

    RM(r,m) has order r, m qubits and words of 2^m bits. The exit status is 0, or 1 where an answer
    is only a best guess, or 2 for bad input.

    \b
    Examples:
      rmq demo
      rmq encode -r 1 -m 3 --errors 1 0110 | rmq decode -r 1 --input -
    """
    if version:
        print(f"rmq {rmq.__version__}")
        raise typer.Exit


for command in (
    demo.demo,
    info.info,
    encode.encode,
    decode.decode,
    run.run,
    success.success,
    costs.queries,
    costs.resources,
    draw.draw,
    sweeps.sweep,
    sweeps.plot,
    hamming.hamming,
):
    app.command(cls=_Command)(command)
app.add_typer(jobs.app, name="jobs")
