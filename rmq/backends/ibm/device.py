"""IBM hardware. Every round is shown before it is sent, and recorded as soon as it is."""

import hashlib
import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import Target

from rmq.backends.base import Backend, Results
from rmq.backends.devices.compiler import DeviceCompiler, Transpiled, checked_qubits
from rmq.backends.devices.jobs import estimated_seconds, split, time_limit
from rmq.backends.devices.snapshots import FakeDevice
from rmq.backends.devices.targets import (
    estimated_fidelity,
    measured_qubits,
    used_qubits,
)
from rmq.backends.devices.view import DeviceView
from rmq.backends.estimates import Requests
from rmq.backends.ibm.account import Account, Instance
from rmq.backends.ibm.jobs import Jobs
from rmq.backends.ibm.proposal import Proposal, ask_on_terminal
from rmq.backends.ibm.records import Job, Options, Record, Round
from rmq.backends.ibm.service import connect, explained, load_target, runtime
from rmq.backends.task_state import Footprint, task_on
from rmq.circuit_tools.traversal import walk
from rmq.errors import BackendError, InputError, JobPending, NotSubmitted


class _UnsentJob(NamedTuple):
    job: Job
    circuits: list[QuantumCircuit]
    seconds: float


class IBMDevice(Backend):
    """A device at IBM. Each round is printed on standard error, and sent only once it is confirmed.

    Args:
        device: A name or a backend object. By default the least busy device that fits.
        instance: The name or CRN of the instance that pays. By default that of the backend
            object or of the saved account, and else a free one if the account has any.
        yes: Submit without asking.
        dry_run: Show the first round, and raise :class:`~rmq.errors.NotSubmitted`.
        wait: If false, raise :class:`~rmq.errors.JobPending` once a round is submitted.
        confirm: Asked about each round in place of the terminal.
        service: A ``QiskitRuntimeService`` in place of the default account's.
        record: A job record to go on with. Its finished rounds are replayed and not sent again.
        decoupling: Use dynamical decoupling on idle qubits.
        twirling: Use Pauli twirling of gates and measurements.
        qubits: Use only these qubits of the device.

    Attributes:
        record: The job record of the latest task, once a round has been confirmed.

    Raises:
        BackendError: If the ibm extra is not installed.
        InputError: If qubits are chosen on a device that is not named.
    """

    is_hardware = is_device = True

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
        decoupling: bool = True,
        twirling: bool = False,
        qubits: Sequence[int] | None = None,
    ) -> None:
        runtime()
        chosen = None if qubits is None else checked_qubits(qubits)
        self._options = Options(bool(decoupling), bool(twirling), chosen)
        if record:
            device, instance, self._options = record.device, record.instance, record.options
        elif chosen and device is None:
            raise InputError("qubits can be chosen on a named device only; use ibm:NAME")
        self._device: Any = None if isinstance(device, str) else device
        self._device_name: str | None = getattr(device, "name", device)
        self.name = f"ibm:{self._device_name}" if self._device_name else "ibm"
        self._named_instance = instance
        self._instance: Instance | None = None
        self._given_service = getattr(device, "service", None) or service
        self._is_local = self._device is not None and not hasattr(device, "service")
        self._yes, self._dry_run, self._wait, self._confirm = yes, dry_run, wait, confirm
        self._resumed = self.record = record
        self._task: Callable[[], dict[str, Any]] = dict
        self._rounds_done = self._qubits = 0
        self._jobs_of: dict[str, Jobs] = {}
        self._lock = ExitStack()

    @cached_property
    def service(self) -> Any:
        """IBM's service, connected when first needed."""
        return self._given_service or connect(self._named_instance)

    @contextmanager
    def working_on(self, task: Callable[[], dict[str, Any]], qubits: int = 0) -> Iterator[None]:
        self._task = task
        self._qubits = qubits
        self._rounds_done = 0
        self._jobs_of = {}
        self.record, self._resumed = self._resumed, None
        with super().working_on(task), self._lock:
            if self.record:
                self._lock.enter_context(self.record.locked())
                self.record = Record.load(self.record.id)  # it may have moved on before the lock
                self.record.cancel_marker.unlink(
                    missing_ok=True
                )  # resuming overrides a past cancel
            yield
            if self.record:
                self.record.set_status("done")

    def conclude(self, answer: Callable[[], dict[str, Any]]) -> None:
        if self.record:
            stored_result = task_on(self).stored_result or answer
            self.record.answer = stored_result()

    def has_qubits(self, count: int) -> bool:
        return any(compiler.has_qubits(count) for compiler in self._possible_compilers(count))

    def can_entangle(self, count: int) -> bool:
        return any(compiler.can_entangle(count) for compiler in self._possible_compilers(count))

    def simulator(self) -> Backend | None:
        return self._device and FakeDevice(self._device, self._options.qubits)

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        record, current = self._submitted_round(requests)
        self._rounds_done += 1
        task = task_on(self)
        largest = task.footprint or Footprint()
        task.footprint = Footprint(*map(max, largest, (current.depth, current.two_qubit_gates)))
        task.note_measured(current.measured)
        task.note_placements(current.placements, current.overlap)
        index = 0
        for job in current.jobs:
            if job.counts is None:
                shots = [shots for _, shots in requests[index : index + job.circuits]]
                job.counts = self._jobs(record).fetch(job, shots, self._wait)
                record.set_status("waiting")
            for counts in job.counts:
                yield index, {int(outcome, 16): count for outcome, count in counts.items()}
                index += 1

    def cancel(self, record: Record) -> bool:
        """Cancel a record's unfinished jobs, and submit no more for it.

        Args:
            record: The job record.

        Returns:
            Whether any job was unfinished.

        Raises:
            BackendError: If IBM cannot be reached.
        """
        record.cancel_marker.touch()
        was_unfinished = self._jobs(record).cancel()
        with ExitStack() as stack:
            try:
                stack.enter_context(record.locked())
            except InputError:  # the waiting process sees the job's state or the marker, and saves
                return was_unfinished
            if (latest := Record.load(record.id)).status in ("waiting", "stopped"):
                latest.set_status("cancelled" if was_unfinished else "stopped")
        return was_unfinished

    @cached_property
    def _real_account(self) -> Account:
        return Account(self.service)

    @property
    def _account(self) -> Account | None:
        return None if self._is_local else self._real_account

    def _jobs(self, record: Record) -> Jobs:
        if record.id not in self._jobs_of:
            self._jobs_of[record.id] = Jobs(record, self._account)
        return self._jobs_of[record.id]

    def _submitted_round(self, requests: Requests) -> tuple[Record, Round]:
        """This round's entry in the record, once every one of its jobs is with the service."""
        if self.record and self._rounds_done < len(self.record.rounds):
            current = self._recorded_round(self.record, requests)
            if current.is_submitted:
                return self.record, current
            circuits, placements, current.overlap = self._compile(requests)
            # A new calibration may have moved the circuits since the round's first jobs were sent.
            current.placements = 1 if any(job.id for job in current.jobs) else placements
        else:
            self._raise_if_cancelled()
            circuits, placements, overlap = self._compile(requests)
            size = Footprint().including(circuits)
            measured = measured_qubits(circuits[0])
            current = Round(_digest(requests), [], *size, measured, placements, overlap)
        # All circuits of a job share their shots, so each gets the most that any needs.
        unsent = self._unsent_jobs(current, circuits, max(shots for _, shots in requests))
        self._ask(unsent)
        record = self._submit(current, unsent)
        if not self._wait:
            raise JobPending(record.id)
        return record, current

    def _recorded_round(self, record: Record, requests: Requests) -> Round:
        """The round that a replay has reached, with the ids of any jobs whose reply was lost."""
        current = record.rounds[self._rounds_done]
        if current.digest != _digest(requests):
            raise BackendError(
                f"the circuits of record {record.id} are not those that this rmq builds; "
                f"resume with the version that wrote it, or read {record.path}"
            )
        if not current.is_submitted:
            self._jobs(record).recover_ids()
        return current

    def _submit(self, current: Round, unsent: list[_UnsentJob]) -> Record:
        """Save the round in the record, and then send its jobs."""
        device = self._device
        if self._instance:
            device = self._real_account.paid_by(self._instance, device)
            self._target_of(device)  # the Sampler reads it, and cannot always load it by itself
        self._raise_if_cancelled()
        if self.record is None:
            self.record = Record(self._task(), self._device.name, None, options=self._options)
            self._lock.enter_context(self.record.locked())
        record = self.record
        if self._instance:
            record.belongs_to(self._instance)
        if self._rounds_done == len(record.rounds):
            record.rounds.append(current)
        record.set_status("waiting")  # first, so that an unwritable folder costs nothing
        for job, circuits, seconds in unsent:
            self._jobs(record).submit(job, circuits, device, time_limit(seconds))
            if (
                record.cancel_marker.exists() and self._jobs(record).cancel()
            ):  # a cancel came just now
                record.set_status("cancelled")
                raise NotSubmitted(f"record {record.id} was cancelled")
        return record

    def _raise_if_cancelled(self) -> None:
        if self.record and self.record.cancel_marker.exists():
            self.record.set_status("stopped")
            raise NotSubmitted(
                f"record {self.record.id} was cancelled, so no further round was submitted; "
                f"to go on after all, use `rmq.resume_job('{self.record.id}')`"
            )

    def _compiler(self, width: int) -> DeviceCompiler:
        """Settles the instance and the device, once for all rounds."""
        account = self._account
        if account and self._instance is None:
            self._instance, self._device = self._find(account, width)
            self._device_name = self._device.name
            self.name = f"ibm:{self._device_name}"
        target = self._target_of(self._device)
        return DeviceCompiler(self._device.name, target, self._options.qubits)

    def _possible_compilers(self, width: int) -> Iterator[DeviceCompiler]:
        """That of the device or, until one is settled, those of all that are wide enough."""
        if self._device_name:
            yield self._compiler(width)
            return
        account = self._real_account
        for instance in account.candidates(self._named_instance):
            for device in account.devices(instance):
                if compiler := self._candidate(device, width):
                    yield compiler

    def _candidate(self, device: BackendV2, width: int) -> DeviceCompiler | None:
        """A device that rmq may choose is passed over if it is too small or cannot be loaded."""
        if width <= device.configuration().n_qubits:
            with suppress(BackendError):
                return DeviceCompiler(device.name, self._target_of(device))
        return None

    def _target_of(self, device: BackendV2) -> Target:
        account = self._account
        what = f"could not load the properties of {device.name}"
        with explained(what, "try again", account and account.service):
            return load_target(device)

    def _find(self, account: Account, width: int) -> tuple[Instance, BackendV2]:
        if self._device is None:
            earlier = self.record and self._jobs(self.record).instance()
            instances = [earlier] if earlier else account.candidates(self._named_instance)

            def has_room(device: BackendV2) -> bool:
                compiler = self._candidate(device, width)
                return compiler is not None and compiler.can_entangle(width)

            return account.find_device(instances, self._device_name, width, has_room)
        own = account.named(self._device._instance)
        if self._named_instance and account.named(self._named_instance) != own:
            raise InputError(
                f"this backend object belongs to the instance {own.name}, and not "
                f"to {self._named_instance}; leave the instance out, or name the device instead"
            )
        return own, self._device

    def _compile(self, requests: Requests) -> Transpiled:
        # Later rounds count too, so that no round is paid for in vain.
        width = max(self._qubits, *(circuit.num_qubits for circuit, _ in requests))
        compiler = self._compiler(width)
        compiler.require_qubits(width)
        transpiled = compiler.each([circuit for circuit, _ in requests])
        with explained("a transpiled circuit does not fit the device", "try another device"):
            runtime().utils.validate_isa_circuits(transpiled.circuits, self._device.target)
        return transpiled

    def _unsent_jobs(
        self, current: Round, circuits: list[QuantumCircuit], shots: int
    ) -> list[_UnsentJob]:
        """Split what is left of a round into jobs."""
        is_for_ibm = self._account or self._dry_run
        if self._options.twirling and is_for_ibm:  # IBM runs whole blocks of shots
            block = max(64, math.ceil(shots / 32))
            shots = block * math.ceil(shots / block)
        sent = list(takewhile(lambda job: job.id, current.jobs))
        rest = circuits[sum(job.circuits for job in sent) :]
        parts = [rest[part.start : part.stop] for part in split(rest, shots, self._device)]
        jobs = [Job(len(part), shots) for part in parts]
        current.jobs = sent + jobs
        return [
            _UnsentJob(job, part, estimated_seconds(part, shots, self._device))
            for job, part in zip(jobs, parts, strict=True)
        ]

    def _ask(self, unsent: list[_UnsentJob]) -> None:
        """Show what would be sent, and get a yes."""
        proposal = self._proposal(unsent)
        print(proposal, file=sys.stderr)
        later = f"; go on with `rmq.resume_job('{self.record.id}')`" if self.record else ""
        if self._dry_run:
            raise NotSubmitted(f"dry run: nothing was submitted{later}", dry_run=True)
        if not (self._yes or self._confirm(proposal)):
            raise NotSubmitted(f"nothing was submitted{later}")

    def _proposal(self, unsent: list[_UnsentJob]) -> Proposal:
        circuits = [circuit for one in unsent for circuit in one.circuits]
        target = self._device.target
        device = DeviceView(target)
        size = Footprint().including(circuits)
        proposal = Proposal(
            device=self._device.name,
            instance=None,
            round=self._rounds_done + 1,
            jobs=len(unsent),
            circuits=len(circuits),
            shots=unsent[0].job.shots,
            depth=size.depth,
            two_qubit_gates=size.two_qubit_gates,
            fidelity=min(estimated_fidelity(circuit, target) for circuit in circuits),
            options=self._options,
            seconds=sum(one.seconds for one in unsent),
            most_seconds=sum(time_limit(one.seconds) for one in unsent),
            qubits=sorted({qubit for circuit in circuits for qubit in used_qubits(circuit)}),
            dead_parts=device.dead_parts(circuits),
            unknown_parts=device.unknown_parts(circuits),
        )
        if self._instance is None:
            return proposal
        quota = self._real_account.quota(self._instance)
        return replace(proposal, instance=self._instance.name, plan=self._instance.terms, **quota)


def _digest(requests: Requests) -> str:
    """Tells whether a replay asks for the circuits that were run. The task fixes the oracles."""
    digest = hashlib.sha256()
    for circuit, shots in requests:
        gates = [(gate.name, gate.qubits) for gate in walk(circuit) if gate.name != "barrier"]
        digest.update(repr((gates, shots)).encode())
    return digest.hexdigest()[:16]
