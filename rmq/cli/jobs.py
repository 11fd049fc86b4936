"""``rmq jobs``."""

from typing import Annotated

import typer

from rmq.cli import options as o
from rmq.cli.output import note, report, require_no_overwrite, show, show_json
from rmq.cli.progress import Progress
from rmq.cli.success import report_success
from rmq.cli.word_output import report_decoded
from rmq.codes.display import aligned
from rmq.errors import InputError
from rmq.experiments.decoding.word_result import DecodeResult
from rmq.experiments.lists.result import ListResult
from rmq.experiments.tables.success_table import SuccessTable

app = typer.Typer(rich_markup_mode=None)
RecordName = Annotated[str, typer.Argument(metavar="RECORD", help="As 'rmq jobs' lists it.")]


@app.callback(invoke_without_command=True)
def jobs(context: typer.Context, as_json: o.Json = False) -> None:
    """List, resume and cancel work on IBM hardware.

    Records are kept in ~/.rmq/jobs, or under RMQ_HOME if that is set.

    \b
    Examples:
      rmq jobs
      rmq jobs resume 3fa85f64
      rmq jobs cancel 3fa85f64
    """
    if context.invoked_subcommand is None:
        list_records(as_json)
    else:
        o.refuse_unused(f"before '{context.invoked_subcommand}'", json=as_json)


@app.command("list")
def list_records(as_json: o.Json = False) -> None:
    """List the records, without asking IBM."""
    from rmq.backends.ibm.records import Record, record_names

    rows = []
    for name in record_names():
        try:
            record = Record.load(name)
        except InputError as error:
            note(str(error))
            continue
        task = f"{record.task.get('kind')} RM({record.task.get('r')},{record.task.get('m')})"
        rows.append(
            {"record": record.id, "created": record.created, "device": record.device}
            | {"task": task, "status": record.status, "rounds": len(record.rounds)}
        )
    if as_json:
        show_json(rows)
    elif rows:
        show(*aligned([list(rows[0]), *(list(row.values()) for row in rows)]))
    else:
        show("No jobs yet. A command with --backend ibm records one.")


@app.command()
def resume(
    record: RecordName,
    yes: o.Yes = False,
    dry_run: o.DryRun = False,
    no_wait: o.NoWait = False,
    output: o.Output = None,
    as_json: o.Json = False,
) -> int:
    """Finish a record's work, later rounds included, and print its answer."""
    from rmq.backends.ibm.records import Record
    from rmq.experiments.jobs.resume import resume_job

    stored = Record.load(record)
    require_no_overwrite(output, stored.path)
    if stored.task.get("kind") == "success":
        o.refuse_unused("on a record of success rates", output=output)
    answer = resume_job(record, yes=yes, dry_run=dry_run, wait=not no_wait)
    if isinstance(answer, DecodeResult):
        return report_decoded([answer], output, as_json, Progress("words"))
    if isinstance(answer, SuccessTable):
        report_success(answer, as_json)
        return 0
    is_sure = answer.complete if isinstance(answer, ListResult) else answer.corrected
    return report(answer, as_json, is_sure, output)


@app.command()
def cancel(record: RecordName) -> None:
    """Cancel a record's unfinished jobs."""
    from rmq.experiments.jobs.resume import cancel_job

    if cancel_job(record):
        note(f"cancelled {record}")
    else:
        note(
            f"no job of {record} was still running, and no more will be sent; what has finished "
            f"is paid for, so fetch it with: rmq jobs resume {record}"
        )
