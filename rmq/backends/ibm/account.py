"""An IBM account: which instance pays, and that instance's devices, quota and jobs.

IBM's client sends each request to whichever instance it used last. Every call here names its own.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from qiskit.providers import BackendV2
from qiskit.providers.exceptions import QiskitBackendNotFoundError

from rmq.backends.ibm.service import explained, runtime
from rmq.errors import BackendError, InputError

_FREE = ("free", "trial")
_PREFERENCES = ("tags", "region", "plans_preference")
_LOGIN = ("channel", "token", "url", "proxies", "verify", "private_endpoint")
_LISTING = "could not list IBM's devices", "check the network, and try again"


class Instance(NamedTuple):
    """One of an account's instances. Its CRN is the name that IBM's service knows it by."""

    crn: str
    name: str
    plan: str
    pricing: str
    tags: tuple[str, ...] = ()

    @property
    def terms(self) -> str:
        """The plan, and whether it costs money."""
        return f"{self.plan} plan, {self.pricing if self.pricing in _FREE else 'PAID'}"

    def matches(self, tags: Sequence[str], region: str) -> bool:
        """Whether it has all these tags, and lies in this region."""
        return region in self.crn and all(tag.lower() in self.tags for tag in tags)


def _free_if_any(instances: list[Instance]) -> list[Instance]:
    return [instance for instance in instances if instance.pricing in _FREE] or instances


class Account:
    """A ``QiskitRuntimeService``, with its failures put into words."""

    def __init__(self, service: Any) -> None:
        self.service = service
        with explained("could not list your IBM instances", "try again", service):
            listed = service.instances()
        instances = (
            Instance(
                one["crn"],
                one.get("name") or one["crn"],
                one.get("plan", "unknown"),
                one.get("pricing_type", "unknown"),
                tuple(one.get("tags") or ()),
            )
            for one in listed
        )
        self.instances = sorted(instances, key=lambda instance: instance.pricing not in _FREE)
        self._devices: dict[Instance, list[BackendV2]] = {}
        self._bound: dict[Instance, BackendV2] = {}
        self._services: dict[Instance, Any] = {}

    def named(self, name: str) -> Instance:
        """The instance with this name or CRN."""
        found = [one for one in self.instances if name in (one.name, one.crn)]
        if not found:
            names = ", ".join(one.name for one in self.instances)
            raise InputError(f"no instance is called {name!r}; choose from {names}")
        if len(found) > 1:
            crns = ", ".join(one.crn for one in found)
            raise InputError(f"several instances are called {name!r}; choose from {crns}")
        return found[0]

    def candidates(self, name: str | None) -> list[Instance]:
        """The named instance, else the saved one, else those that the preferences leave."""
        name = name or self.service.active_account().get("instance")
        if name and name != "auto":
            return [self.named(name)]
        # These are IBM's own filters, which its list of instances does not apply.
        tags, region, plans = (getattr(self.service, f"_{key}", None) for key in _PREFERENCES)
        kept = [
            instance for instance in self.instances if instance.matches(tags or (), region or "")
        ]
        if plans:
            kept = [
                instance for plan in plans for instance in kept if instance.plan == plan.lower()
            ]
        else:
            kept = _free_if_any(kept)
        if not kept:
            raise BackendError(
                "no instance matches the plans_preference, region and tags of your IBM account; "
                "change those, or name one with `instance=`"
            )
        return kept

    def devices(self, instance: Instance) -> list[BackendV2]:
        """The devices that an instance may use."""
        if instance not in self._devices:
            with explained(*_LISTING, self.service) as swallowed:
                devices = self.service.backends(instance=instance.crn)
                # A retired device fails alone, with a status; a lost connection has none.
                for error in swallowed:
                    if not devices or getattr(error, "status_code", 0) < 0:
                        raise error
            self._devices[instance] = devices
        return self._devices[instance]

    def find_device(
        self,
        instances: list[Instance],
        name: str | None,
        qubits: int,
        has_room: Callable[[BackendV2], bool],
    ) -> tuple[Instance, BackendV2]:
        """The named device, or else the least busy with enough working qubits, and its instance."""
        for instance in instances:
            devices = {device.name: device for device in self.devices(instance)}
            if name is None:
                wanted = self._least_busy(instance, qubits)
                # Asking every device is slow, so that is done only if the first choice fails.
                if wanted in devices and not has_room(devices[wanted]):
                    wanted = self._least_busy(instance, qubits, has_room) or wanted
            else:
                wanted = name if "_" in name else f"ibm_{name}"
            if wanted in devices:
                return instance, devices[wanted]
        problem = f"is called {name!r}" if name else f"is online with {qubits} qubits"
        raise BackendError(f"no device {problem} {self._what_there_is(instances)}")

    def _least_busy(
        self, instance: Instance, qubits: int, suits: Callable[[BackendV2], bool] | None = None
    ) -> str | None:
        with explained(*_LISTING, self.service), suppress(QiskitBackendNotFoundError):
            # A service with a default instance looks devices up in that one, whichever is named.
            has_default = self.service.active_account().get("instance") not in (None, "auto")
            service = self._service_of(instance) if has_default else self.service
            return str(service.least_busy(qubits, instance.crn, filters=suits).name)
        return None

    def _what_there_is(self, instances: list[Instance]) -> str:
        names = ", ".join(instance.name for instance in instances)
        devices = ", ".join(device.name for one in instances for device in self.devices(one))
        text = (
            f"in the instance {names}, where your account has {devices or 'none'}; "
            "name one, or use a smaller code"
        )
        others = [f"{one.name} ({one.terms})" for one in self.instances if one not in instances]
        if others:
            text += f"; `instance=` can name {' or '.join(others)}"
        return text

    def paid_by(self, instance: Instance, device: BackendV2) -> BackendV2:
        """Get the same device from a service that knows no other instance.

        IBM's Sampler hands on only a device's name. The service looks that up afresh, and the first
        instance that has it pays, whichever the backend object came from.

        Returns:
            A backend whose jobs this instance pays for.

        Raises:
            QiskitBackendNotFoundError: Turned into a ``BackendError``, if the instance lacks the
                device.
        """
        account = self.service.active_account()
        if account.get("instance") == instance.crn:
            return device
        if instance not in self._bound:
            with explained("could not connect to IBM", "try again", self.service) as swallowed:
                service = self._service_of(instance)
                fractional = device.options.use_fractional_gates
                found = service.backends(
                    device.name,
                    use_fractional_gates=fractional,
                    calibration_id=device.calibration_id,
                    include_mocks=True,
                )
                if not found:
                    raise swallowed[0] if swallowed else QiskitBackendNotFoundError(device.name)
            self._bound[instance] = found[0]
        return self._bound[instance]

    def _service_of(self, instance: Instance) -> Any:
        """A service whose default instance this is."""
        account = self.service.active_account()
        if account.get("instance") == instance.crn:
            return self.service
        if instance not in self._services:
            login = {key: account[key] for key in _LOGIN if key in account}
            self._services[instance] = runtime().QiskitRuntimeService(
                instance=instance.crn, **login
            )
        return self._services[instance]

    def quota(self, instance: Instance) -> dict[str, Any]:
        """What IBM says is left, by the names that a proposal has for it."""
        usage = {}
        with suppress(BackendError), explained("could not read the quota", "", self.service):
            self._turn_to(instance)
            usage = self.service.usage()
        return {
            "quota_seconds": usage.get("usage_remaining_seconds"),
            "quota_units": usage.get("usage_remaining_ru"),
            "is_limit_reached": bool(usage.get("usage_limit_reached")),
        }

    def tagged(self, instance: Instance, tag: str, advice: str) -> list[Any]:
        """The jobs with this tag. There are several where the client repeated a submission."""
        with explained("could not list your jobs", advice, self.service):
            return list(self.service.jobs(instance=instance.crn, job_tags=[tag]))

    def job(self, instances: list[Instance], job_id: str, advice: str) -> Any:
        """The job with this id, from the first of these instances that has it."""
        with explained(f"could not get job {job_id}", advice, self.service):
            for instance in instances[:-1]:
                self._turn_to(instance)
                with suppress(runtime().exceptions.RuntimeJobNotFound):
                    return self.service.job(job_id)
            self._turn_to(instances[-1])
            return self.service.job(job_id)

    def _turn_to(self, instance: Instance) -> None:
        if self.service.active_instance() != instance.crn:
            self.service.backends(instance=instance.crn)  # the public way to make it active
