"""A record's jobs at IBM: sending each once, finding it again, fetching and cancelling it."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from traceback import walk_tb
from typing import Any

from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from rmq.backends.ibm.account import Account, Instance
from rmq.backends.ibm.records import Job, Record
from rmq.backends.ibm.service import explained, runtime, without_token
from rmq.backends.provider_results import counts_of_pub
from rmq.errors import BackendError, JobPending

_FINAL_STATES = ("DONE", "ERROR", "CANCELLED")
# Of the jobs that share a tag, the one that is furthest on is kept.
_BEST_FIRST = ("DONE", "RUNNING", "QUEUED", "INITIALIZING", "ERROR", "CANCELLED")


class Jobs:
    """The jobs of one record. Without an account they run locally, on a snapshot."""

    def __init__(self, record: Record, account: Account | None) -> None:
        self._record, self._account = record, account
        self._service = account.service if account else None
        self._live: dict[str | None, Any] = {}

    def submit(
        self, job: Job, circuits: Sequence[QuantumCircuit], device: BackendV2, max_seconds: int
    ) -> None:
        """Send one job. The record must be saved already, so that a crash leaves the job's tag."""
        record = self._record
        tag = next(tag for tag, other in self._tagged_jobs() if other is job)
        advice = f"IBM may have the job all the same, so {self._advice}, which looks for it first"
        with (
            explained("the submission failed", advice, self._service),
            self._reporting_a_rejection(),
        ):
            sampler = runtime().Sampler(mode=device)
            options = sampler.options
            options.environment.job_tags = [tag]
            options.max_execution_time = max_seconds
            if self._account:  # a local run simulates neither
                options.dynamical_decoupling.enable = record.options.decoupling
                options.dynamical_decoupling.skip_reset_qubits = True  # or unused ones get pulses
                options.twirling.enable_gates = record.options.twirling
                options.twirling.enable_measure = record.options.twirling
            remote = sampler.run(circuits, shots=job.shots)
        job.id = remote.job_id()
        record.save()
        self._live[job.id] = remote
        print(f"Submitted job {job.id}, saved as record {record.id}.", file=sys.stderr)
        with suppress(BackendError):  # the job is safe, and a later cancel looks again
            self._cancel_all(
                duplicate for duplicate in self._with_tag(tag) if duplicate.job_id() != job.id
            )

    def recover_ids(self) -> None:
        """Look by its tag for each job that was being submitted when rmq stopped."""
        for tag, job in self._tagged_jobs():
            if not job.id and (found := self._with_tag(tag)):
                with explained("could not get your jobs", self._advice, self._service):
                    found.sort(key=lambda remote: _rank(remote.status()))
                job.id = found[0].job_id()
                self._keep(found[0])
                self._record.save()
                self._cancel_all(found[1:])

    def fetch(self, job: Job, shots: Sequence[int], wait: bool) -> list[dict[str, int]]:
        """The counts of each circuit's first ``shots`` shots."""
        record = self._record
        remote = self._remote(job)
        with explained(f"could not get job {job.id}", self._advice, self._service):
            if remote.status() not in _FINAL_STATES:
                if not wait:
                    raise JobPending(record.id)
                print(
                    f"Waiting. Ctrl-C is safe: the record {record.id} can be resumed.",
                    file=sys.stderr,
                )
                remote.wait_for_final_state()
            if (status := remote.status()) in ("ERROR", "CANCELLED"):
                record.set_status("failed" if status == "ERROR" else "cancelled")
                # The client keeps the reason for a cancellation, and has no public way to it.
                reason = remote.error_message() or getattr(remote, "_reason", None)
                reason = without_token(reason or "no reason given", self._service)
                ending = "failed" if status == "ERROR" else "was cancelled"
                raise BackendError(
                    f"job {job.id} {ending} ({reason}); "
                    "nothing is resubmitted, so run the command again, "
                    "with fewer shots or words if the job ran out of time"
                )
            counts = [
                counts_of_pub(result, own_shots)
                for result, own_shots in zip(remote.result(), shots, strict=True)
            ]
        return [{hex(outcome): count for outcome, count in one.items()} for one in counts]

    def cancel(self) -> bool:
        """Cancel what has not finished. False if every job has a result, paid for and waiting."""
        is_lost = False
        for tag, job in self._tagged_jobs():
            if job.counts is None:
                remotes = {remote.job_id(): remote for remote in self._with_tag(tag)}
                if job.id and job.id not in remotes:
                    remotes[job.id] = self._remote(job)
                is_lost |= "DONE" not in self._cancel_all(remotes.values())
        return is_lost

    def instance(self) -> Instance | None:
        """Where the jobs went. Format 1 does not say, so there an earlier job is looked up."""
        if self._account and self._record.plan is None:
            for _, job in self._tagged_jobs():
                if job.id and self._record.plan is None:
                    with suppress(BackendError) if job.counts else nullcontext():
                        self._remote(job)
        return self._instances()[0] if self._account and self._record.plan else None

    @property
    def _advice(self) -> str:
        return f"pick up with `rmq.resume_job('{self._record.id}')`"

    @contextmanager
    def _reporting_a_rejection(self) -> Iterator[None]:
        """Tell the failures in which IBM has certainly not taken the job from a lost reply."""
        try:
            with warnings.catch_warnings():  # the proposal has said this already
                warnings.filterwarnings("ignore", "(?s).*Workloads will not run")
                yield
        except Exception as error:
            if _arose_in_preparing(error):
                self._record.set_status("stopped")
                raise BackendError(self._why_it_was_not_prepared(error)) from None
            if isinstance(error, runtime().exceptions.IBMNotAuthorizedError):
                self._record.set_status("stopped")
                raise BackendError(
                    "IBM says that you are not authorised, so nothing was sent; renew your token "
                    f"or your access to the instance, and {self._advice}"
                ) from None
            reply = getattr(error.__context__, "status_code", getattr(error, "status_code", 0))
            if not 400 <= reply < 500:
                raise
            self._record.set_status("stopped")
            cause = without_token(getattr(error.__context__, "message", error), self._service)
            raise BackendError(
                f"IBM rejected the job ({cause}), so it costs nothing; "
                f"once the cause is fixed, {self._advice}"
            ) from None

    def _why_it_was_not_prepared(self, error: Exception) -> str:
        cause = without_token(getattr(error, "message", error), self._service)
        options = self._record.options
        changes = {"`decoupling=False`": options.decoupling, "`twirling=False`": options.twirling}
        remedy = " or ".join(change for change, is_on in changes.items() if is_on)
        return (
            f"IBM's client could not prepare the job ({cause}), so nothing was sent; "
            f"start again with {remedy or 'another device'}"
        )

    def _tagged_jobs(self) -> Iterator[tuple[str, Job]]:
        for number, entry in enumerate(self._record.rounds):
            for index, job in enumerate(entry.jobs):
                yield f"rmq-{self._record.id}-{number}-{index}", job

    def _instances(self) -> list[Instance]:
        if self._account is None:
            return []
        if self._record.plan is None:
            return self._account.instances
        return [self._account.named(str(self._record.instance))]

    def _with_tag(self, tag: str) -> list[Any]:
        if self._account is None:
            return []
        searches = (self._account.tagged(one, tag, self._advice) for one in self._instances())
        return [remote for found in searches for remote in found]

    def _remote(self, job: Job) -> Any:
        if job.id not in self._live:
            if self._account is None:
                raise BackendError(f"job {job.id} ran locally and is gone; run the command again")
            self._keep(self._account.job(self._instances(), str(job.id), self._advice))
        return self._live[job.id]

    def _keep(self, remote: Any) -> None:
        self._live[remote.job_id()] = remote
        if self._account and self._record.plan is None:
            crn = (
                getattr(remote.backend(), "_instance", None)
                or self._account.service.active_instance()
            )
            self._record.belongs_to(self._account.named(crn))

    def _cancel_all(self, remotes: Iterable[Any]) -> list[str]:
        """Their states afterwards."""
        states = []
        for remote in remotes:
            with explained(f"could not cancel job {remote.job_id()}", "try again", self._service):
                if remote.status() not in _FINAL_STATES:
                    try:
                        remote.cancel()
                    except runtime().exceptions.RuntimeInvalidStateError:
                        if remote.status() not in _FINAL_STATES:  # else it has just finished
                            raise
                states.append(remote.status())
        return states


def _arose_in_preparing(error: Exception) -> bool:
    """The client adds decoupling and twirling in its function ``prepare``, before any request."""
    return any(frame.f_code.co_name == "prepare" for frame, _ in walk_tb(error.__traceback__))


def _rank(status: str) -> int:
    return _BEST_FIRST.index(status if status in _BEST_FIRST else "QUEUED")
