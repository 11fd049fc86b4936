"""Job records: all that is needed to pick up work on IBM hardware later. They hold no token."""

import json
import os
import re
import secrets
from contextlib import AbstractContextManager
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from rmq.backends.ibm.account import Instance
from rmq.checks import whole_number
from rmq.errors import InputError
from rmq.system.atomic import locked, replacing

FORMAT = "rmq-job"
VERSION = 5


@dataclass
class Job:
    """One submission.

    Attributes:
        circuits: How many circuits it has.
        shots: The shots of each.
        id: IBM's name for it. None until the service has accepted it.
        counts: Each circuit's counts, by hexadecimal outcome. None until they are fetched.
    """

    circuits: int
    shots: int
    id: str | None = None
    counts: list[dict[str, int]] | None = None

    def __post_init__(self) -> None:
        whole_number("circuits", self.circuits, 1)
        whole_number("shots", self.shots, 1)
        if self.counts is not None and len(self.counts) != self.circuits:
            raise ValueError(f"{len(self.counts)} histograms for {self.circuits} circuits")
        for counts in self.counts or []:
            if not all(int(key, 16) >= 0 for key in counts) or sum(counts.values()) < 1:
                raise ValueError("a histogram is empty or has a negative outcome")


@dataclass
class Round:
    """The circuits that a decoder asked for at one time.

    Attributes:
        digest: A hash of those circuits, by which a replay knows them.
        jobs: The jobs that they were split into.
        depth: Their largest transpiled depth.
        two_qubit_gates: Their largest count of two-qubit gates.
        measured: The device's qubit for each classical bit of the first circuit.
        placements: 2 if their flipped halves ran on a second placement, and 1 if there was none.
        overlap: Whether some circuit's two placements shared a qubit.
    """

    digest: str
    jobs: list[Job]
    depth: int
    two_qubit_gates: int
    measured: list[int] = field(default_factory=list)
    placements: int | None = None
    overlap: bool = False

    @property
    def is_submitted(self) -> bool:
        """Whether the service has all of its jobs."""
        return all(job.id for job in self.jobs)


@dataclass(frozen=True)
class Options:
    """How the device runs the circuits."""

    decoupling: bool = True
    twirling: bool = False
    qubits: list[int] | None = None


@dataclass
class Record:
    """A task, and the rounds submitted for it so far. docs/reference/files.md has the format.

    Attributes:
        instance: The CRN of the instance that pays. In format 1 it was whatever the user had named.
        status: waiting, done, failed, cancelled, or stopped: no job runs, and more may be sent.
        instance_name: The instance's name. None until the instance is known for certain.
        plan: The instance's plan, likewise.
        task_version: The format in which ``task`` was written.
        answer: Once the task is done, all that is needed to give its result again.
    """

    task: dict[str, Any]
    device: str
    instance: str | None
    id: str = field(default_factory=lambda: secrets.token_hex(4))
    created: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))
    status: str = "waiting"
    rounds: list[Round] = field(default_factory=list)
    instance_name: str | None = None
    plan: str | None = None
    options: Options = field(default_factory=Options)
    task_version: int = VERSION
    answer: dict[str, Any] | None = None

    @property
    def path(self) -> Path:
        """Where the record is kept."""
        return directory() / f"{self.id}.json"

    @property
    def cancel_marker(self) -> Path:
        """A file that says to submit no more. It reaches a process that holds the record's lock."""
        return self.path.with_suffix(".stop")

    def belongs_to(self, instance: Instance) -> None:
        """Fix the instance for all that follows."""
        self.instance, self.instance_name, self.plan = instance.crn, instance.name, instance.terms

    def locked(self) -> AbstractContextManager[object]:
        """Hold the record, so that two processes cannot both submit its next round."""
        directory().mkdir(parents=True, exist_ok=True)
        return locked(self.path, f"another rmq is working on record {self.id}; let it finish")

    def set_status(self, status: str) -> None:
        """Change the status, and save."""
        self.status = status
        self.save()

    def save(self) -> None:
        """Write the record, whole or not at all."""
        with replacing(self.path) as stream:
            stream.write(
                json.dumps({"format": FORMAT, "version": VERSION, **asdict(self)}).encode()
            )

    @classmethod
    def load(cls, name: str) -> Self:
        """Read the record with this id."""
        path = directory() / f"{name}.json"
        if not re.fullmatch(r"[\w-]+", str(name)) or not path.is_file():
            raise InputError(f"there is no job record {name!r}; the command 'rmq jobs' lists them")
        try:
            fields = json.loads(path.read_bytes())
            kind = fields.pop("format")
            version = fields.pop("version")
            if kind == FORMAT and version in range(1, VERSION + 1):
                rounds = [
                    Round(**entry | {"jobs": [Job(**job) for job in entry["jobs"]]})
                    for entry in fields["rounds"]
                ]
                if version == 1:  # its later rounds run as its first did
                    fields |= {"options": {"decoupling": False}, "task_version": 1}
                parts = {"rounds": rounds, "options": Options(**fields["options"])}
                return cls(**fields | parts | {"id": name, "task": dict(fields["task"])})
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"the job record {path} is damaged: {error!r}") from None
        raise InputError(
            f"{path} has the format {kind} {version!r}, and this rmq reads up to {VERSION}; "
            "upgrade rmq"
        )


def directory() -> Path:
    """The folder of the records: ``$RMQ_HOME/jobs``, by default ``~/.rmq/jobs``."""
    return Path(os.environ.get("RMQ_HOME") or Path.home() / ".rmq") / "jobs"


def record_names() -> list[str]:
    """The ids of all records, oldest change first."""
    return [path.stem for path in sorted(directory().glob("*.json"), key=os.path.getmtime)]
