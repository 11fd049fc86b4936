"""IBM hardware. Every round is shown before it is sent, and recorded as soon as it is."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2

from rmq.backends.base import Backend, Footprint, Requests, Results, counts_of_pub
from rmq.backends.ibm import service as ibm_service
from rmq.backends.ibm.proposal import Proposal, ask_on_terminal, estimated_fidelity
from rmq.backends.ibm.records import Job, Record, Round
from rmq.backends.ibm.service import explained
from rmq.backends.lowering import DeviceCompiler
from rmq.errors import BackendError, JobPending, NotSubmitted

#: The service's limit on circuits × shots in one job.
MAX_EXECUTIONS = 10_000_000
_FINAL_STATES = ("DONE", "ERROR", "CANCELLED")


class IBMDevice(Backend):
    """A device by name or as an object, or else the least busy one that fits.

    Each round is printed on standard error and then put to ``confirm``, unless ``yes`` is set.
    ``dry_run`` stops there. Without ``wait``, :class:`JobPending` is raised once a round is
    submitted. Given a ``record``, its finished rounds are replayed and not submitted again.
    ``service`` takes a ``QiskitRuntimeService`` in place of the default account's.
    """

    is_hardware = True

    def __init__(
        self,
        device: str | BackendV2 | None = None,
        *,
        instance: str | None = None,
        yes: bool = False,
        dry_run: bool = False,
        wait: bool = True,
        confirm: Callable[[Proposal], bool] = ask_on_terminal,
        service: Any = None,
        record: Record | None = None,
    ) -> None:
        ibm_service.runtime()
        if record:
            device, instance = record.device, record.instance
        self._device: Any = None if isinstance(device, str) else device
        self._device_name = device if isinstance(device, str) else getattr(device, "name", None)
        self.name = f"ibm:{self._device_name}" if self._device_name else "ibm"
        self._instance, self._given_service = instance, service or getattr(device, "service", None)
        self._yes, self._dry_run, self._wait, self._confirm = yes, dry_run, wait, confirm
        self._resumed = self.record = record
        self._task: Callable[[], dict[str, Any]] = dict
        self._rounds_done = self._qubits = 0
        self._live: dict[str, Any] = {}
        self._lock = ExitStack()

    @cached_property
    def service(self) -> Any:
        """IBM's service, connected when first needed."""
        return self._given_service or ibm_service.connect(self._instance)

    @contextmanager
    def working_on(self, task: Callable[[], dict[str, Any]], qubits: int = 0) -> Iterator[None]:
        self._task, self._qubits, self._rounds_done = task, qubits, 0
        self.record, self._resumed = self._resumed, None
        with super().working_on(task), self._lock:
            if self.record:
                self._lock.enter_context(self.record.locked())
                self.record = Record.load(self.record.id)  # it may have moved on before the lock
            yield
            if self.record:
                self._set_status(self.record, "done")

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        record, current = self._submitted_round(requests)
        self._rounds_done += 1
        largest = self.footprint or Footprint()
        self.footprint = Footprint(*map(max, largest, (current.depth, current.two_qubit_gates)))
        index = 0
        for job in current.jobs:
            if job.counts is None:
                job.counts = self._fetch(record, job, requests[index : index + job.circuits])
                self._set_status(record, "waiting")
            for counts in job.counts:
                yield index, {int(outcome, 16): count for outcome, count in counts.items()}
                index += 1

    def cancel(self, record: Record) -> None:
        """Cancel the record's jobs that have not finished."""
        for job in self._open_jobs(record):
            with explained(f"could not cancel job {job.id}", "try again", self.service):
                remote = self.service.job(job.id)
                if remote.status() not in _FINAL_STATES:
                    remote.cancel()
        self._set_status(record, "cancelled")

    def _open_jobs(self, record: Record) -> list[Job]:
        self._recover_ids(record)
        jobs = (job for entry in record.rounds for job in entry.jobs)
        return [job for job in jobs if job.id and job.counts is None]

    def _submitted_round(self, requests: Requests) -> tuple[Record, Round]:
        """This round's entry in the record, once every one of its jobs is with the service."""
        digest = _digest(requests)
        if self.record and self._rounds_done < len(self.record.rounds):
            current = self.record.rounds[self._rounds_done]
            if current.digest != digest:
                raise BackendError(
                    f"the circuits of record {self.record.id} are not those that this rmq builds; "
                    f"resume with the version that wrote it, or read {self.record.path}"
                )
            self._recover_ids(self.record)
            if all(job.id for job in current.jobs):
                return self.record, current
            circuits = self._compile(requests)
        else:
            circuits = self._compile(requests)
            jobs = self._split(len(requests), max(shots for _, shots in requests))
            current = Round(digest, jobs, *Footprint().including(circuits))
        self._ask(current, circuits)
        if self.record is None:
            self.record = Record(self._task(), self._device.name, self._instance)
            self._lock.enter_context(self.record.locked())
        record = self.record
        if self._rounds_done == len(record.rounds):
            record.rounds.append(current)
        self._submit(record, current, circuits)
        return record, current

    def _compile(self, requests: Requests) -> list[QuantumCircuit]:
        # Later rounds count too, so that no round is paid for in vain.
        width = max(self._qubits, *(circuit.num_qubits for circuit, _ in requests))
        if self._device is None:
            self._device = ibm_service.find_device(self.service, self._device_name, width)
            self._device_name = self._device.name
            self.name = f"ibm:{self._device_name}"
        compile_circuit = DeviceCompiler(self._device.name, self._device.target)
        compile_circuit.require_qubits(width)
        circuits = [compile_circuit(circuit) for circuit, _ in requests]
        with explained("a transpiled circuit does not fit the device", "try another device"):
            ibm_service.runtime().utils.validate_isa_circuits(circuits, self._device.target)
        return circuits

    def _split(self, circuits: int, shots: int) -> list[Job]:
        """All circuits of a job share their shots, so each gets the most that any needs."""
        most_shots = getattr(self._device, "max_shots", None) or MAX_EXECUTIONS
        if shots > most_shots:
            raise BackendError(f"{self.name} takes up to {most_shots} shots a circuit, got {shots}")
        size = min(MAX_EXECUTIONS // shots, getattr(self._device, "max_circuits", None) or circuits)
        return [Job(min(size, circuits - start), shots) for start in range(0, circuits, size)]

    def _ask(self, current: Round, circuits: list[QuantumCircuit]) -> None:
        unsent = [job for job in current.jobs if not job.id]
        proposal = Proposal(
            device=self._device.name,
            instance=self._instance,
            round=self._rounds_done + 1,
            jobs=len(unsent),
            circuits=sum(job.circuits for job in unsent),
            shots=unsent[0].shots,
            depth=current.depth,
            two_qubit_gates=current.two_qubit_gates,
            fidelity=min(estimated_fidelity(circuit, self._device.target) for circuit in circuits),
        )
        print(proposal, file=sys.stderr)
        later = f"; go on with: rmq jobs resume {self.record.id}" if self.record else ""
        if self._dry_run:
            raise NotSubmitted(f"dry run: nothing was submitted{later}", dry_run=True)
        if not (self._yes or self._confirm(proposal)):
            raise NotSubmitted(f"nothing was submitted{later}")

    def _submit(self, record: Record, current: Round, circuits: list[QuantumCircuit]) -> None:
        # Saved first: an unwritable folder then costs nothing, and a crash in the middle of a
        # submission leaves the tag by which to find the job.
        self._set_status(record, "waiting")
        start = 0
        for place, job in enumerate(current.jobs):
            if not job.id:
                with explained("IBM did not accept the job", _resume_advice(record), self.service):
                    sampler = ibm_service.runtime().Sampler(mode=self._device)
                    sampler.options.environment.job_tags = [_tag(record, self._rounds_done, place)]
                    remote = sampler.run(circuits[start : start + job.circuits], shots=job.shots)
                job.id = remote.job_id()
                record.save()
                self._live[job.id] = remote
                print(f"Submitted job {job.id}, saved as record {record.id}.", file=sys.stderr)
            start += job.circuits
        if not self._wait:
            raise JobPending(record.id)

    def _recover_ids(self, record: Record) -> None:
        """Look by its tag for each job that was being submitted when rmq stopped."""
        for number, entry in enumerate(record.rounds):
            for place, job in enumerate(entry.jobs):
                if not job.id:
                    with explained(
                        "could not list your jobs", _resume_advice(record), self.service
                    ):
                        found = self.service.jobs(job_tags=[_tag(record, number, place)])
                    if found:
                        job.id = found[0].job_id()
                        record.save()

    def _fetch(self, record: Record, job: Job, requests: Requests) -> list[dict[str, int]]:
        with explained(f"could not get job {job.id}", _resume_advice(record), self.service):
            remote = self._live.get(str(job.id)) or self.service.job(job.id)
            if remote.status() not in _FINAL_STATES:
                if not self._wait:
                    raise JobPending(record.id)
                print(f"Waiting. Ctrl-C is safe: {_resume_advice(record)}", file=sys.stderr)
                remote.wait_for_final_state()
            if (status := remote.status()) in ("ERROR", "CANCELLED"):
                self._set_status(record, "failed" if status == "ERROR" else "cancelled")
                fate = "was cancelled"
                if status == "ERROR":
                    reason = ibm_service.without_token(remote.error_message(), self.service)
                    fate = f"failed ({reason or 'no reason given'})"
                raise BackendError(
                    f"job {job.id} {fate}; nothing is resubmitted, so run the command again, "
                    "with fewer shots or words if the job ran out of time"
                )
            results = zip(remote.result(), requests, strict=True)
            counts = [counts_of_pub(result, shots) for result, (_, shots) in results]
        return [{hex(outcome): count for outcome, count in one.items()} for one in counts]

    @staticmethod
    def _set_status(record: Record, status: str) -> None:
        record.status = status
        record.save()


def _digest(requests: Requests) -> str:
    """Tells whether a replay asks for the circuits that were run. The task fixes the oracles."""
    digest = hashlib.sha256()
    for circuit, shots in requests:
        gates = [
            (gate.name, [circuit.find_bit(qubit).index for qubit in gate.qubits])
            for gate in circuit.data
            if gate.name != "barrier"
        ]
        digest.update(repr((gates, shots)).encode())
    return digest.hexdigest()[:16]


def _tag(record: Record, round_number: int, place: int) -> str:
    return f"rmq-{record.id}-{round_number}-{place}"


def _resume_advice(record: Record) -> str:
    return f"pick up with: rmq jobs resume {record.id}"
