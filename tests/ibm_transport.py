"""A made-up IBM behind the real client: only HTTP, the token and the instance search are replaced.

The account has a free and a paid instance. Jobs are simulated without noise.
"""

import json
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import parse_qs, urlparse

import numpy as np
import qiskit_ibm_runtime as runtime
import requests
from ibm_quantum_schemas.common import CompressedTensorModel
from ibm_quantum_schemas.executor import version_2_0 as schema
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.quantum_program.params_converters import QUANTUM_PROGRAM_PARAMS_CONVERTERS

TOKEN = "not-a-real-token-0123456789"
CRNS = {
    name: f"crn:v1:bluemix:public:quantum-computing:{region}:a/1:{name}::"
    for name, region in (("paid", "us-east"), ("free", "eu-de"))
}
PLANS = {"paid": ("pay-as-you-go", "paygo"), "free": ("open", "free")}


@cache
def snapshot(device, kind):
    name = device.split("_")[1]
    folder = Path(runtime.__file__).parent / "fake_provider/backends" / name
    return json.loads((folder / f"{kind}_{name}.json").read_text()) | {"backend_name": device}


@dataclass
class Cloud:
    # The devices of each instance, with the length of their queues.
    devices: dict = field(
        default_factory=lambda: {
            "paid": {"ibm_manila": 9, "ibm_guadalupe": 0},
            "free": {"ibm_manila": 9},
        }
    )
    jobs: list = field(default_factory=list)
    # The state in which a job starts.
    status: str = "Completed"
    # Called with the method and the path, before a request is served and after.
    before: object = None
    after: object = None
    # Histograms to give in place of simulated ones, one list for each job.
    canned: list = field(default_factory=list)
    # What it says of the free instance's usage, and changes to each device's configuration.
    usage: dict = field(
        default_factory=lambda: {"usage_limit_seconds": 600, "usage_consumed_seconds": 150}
    )
    configuration: dict = field(default_factory=dict)
    # Called with a copy of a device's properties, to change them.
    revise: object = None
    # The status and body with which it turns a job down.
    refusal: tuple = ()

    def instances(self):
        return [
            {
                "crn": CRNS[name],
                "name": name,
                "tags": [f"team-{name}"],
                "plan": PLANS[name][0],
                "pricing_type": PLANS[name][1],
            }
            for name in self.devices
        ]

    def send(self, request, **_):
        url = urlparse(request.url)
        path, instance = url.path.split("/v1")[-1], request.headers["Service-CRN"].split(":")[-3]
        if self.before:
            self.before(request.method, path)
        status, body = self.serve(request, instance, path, parse_qs(url.query))
        if self.after:
            self.after(request.method, path)
        response = requests.Response()
        response.status_code, response.url, response.request = status, request.url, request
        response._content = (body if isinstance(body, str) else json.dumps(body)).encode()
        return response

    def serve(self, request, instance, path, query):
        if path == "/backends":
            return 200, {
                "devices": [self.listing(*pair) for pair in self.devices[instance].items()]
            }
        if found := re.fullmatch(r"/backends/(\w+)/(\w+)", path):
            if found[2] == "status":
                return 200, {"state": True, "status": "active", "length_queue": 0}
            if found[2] == "properties":
                return 200, self.properties(found[1])
            return 200, snapshot(found[1], "conf") | self.configuration
        if path == "/instances/usage":
            return 200, self.usage if instance == "free" else {}
        if path == "/jobs" and request.method == "POST":
            if self.refusal:
                return self.refusal
            job = self.accept(instance, json.loads(request.body))
            return 200, {"id": job.id, "backend": job.backend}
        own = [job for job in self.jobs if job.instance == instance]
        if path == "/jobs":
            found = [self.entry(job) for job in own if set(query.get("tags", [])) <= set(job.tags)]
            return 200, {"jobs": found, "count": len(found)}
        _, _, name, *rest = path.split("/")
        job = next((job for job in own if job.id == name), None)
        if job is None:
            return 404, {"errors": [{"message": "Job not found", "code": 1291}]}
        if rest == ["cancel"]:
            if job.status != "Queued":
                return 409, {"errors": [{"message": "already final", "code": 1306}]}
            job.status = "Cancelled"
            return 204, ""
        return 200, self.results(job) if rest else self.entry(job)

    def properties(self, device):
        properties = snapshot(device, "props")
        if self.revise:
            properties = json.loads(json.dumps(properties))
            self.revise(properties)
        return properties

    def accept(self, instance, posted):
        job = SimpleNamespace(
            **{"tags": []} | posted, instance=instance, status=self.status, reason=None
        )
        job.id, job.counts = f"job{len(self.jobs)}", self.canned.pop(0) if self.canned else None
        converter = QUANTUM_PROGRAM_PARAMS_CONVERTERS["v2.0"]
        job.program, _ = converter.decoder(converter.model.model_validate(job.params))
        job.passthrough = job.params["quantum_program"]["passthrough_data"]
        self.jobs.append(job)
        return job

    def plant(self, job_id, instance, backend, counts, widths, shots=None):
        """A finished job that an earlier version submitted."""
        circuits = [SimpleNamespace(circuit=QuantumCircuit(1, width)) for width in widths]
        shots = shots or sum(counts[0].values())
        options = {"version": "v0.1", "twirling": False, "meas_type": "classified", "options": {}}
        job = SimpleNamespace(id=job_id, instance=instance, backend=backend, tags=[], counts=counts)
        job.program, job.status = SimpleNamespace(items=circuits, shots=shots), "Completed"
        job.passthrough, job.reason = {"post_processor": options | {"shots": shots}}, None
        self.jobs.append(job)

    @staticmethod
    def listing(name, queue):
        qubits = snapshot(name, "conf")["n_qubits"]
        return {"name": name, "status": {"name": "online"}, "qubits": qubits, "queue_length": queue}

    @staticmethod
    def entry(job):
        state = {"status": job.status, "reason": job.reason}
        return {
            "id": job.id,
            "backend": job.backend,
            "program": {"id": "executor"},
            "state": state,
            "tags": job.tags,
        }

    @staticmethod
    def results(job):
        if job.status != "Completed":
            return ""
        items = []
        for place, item in enumerate(job.program.items):
            if job.counts:
                outcomes = [int(key, 16) for key, n in job.counts[place].items() for _ in range(n)]
                arrays = {"c": as_bits(outcomes, item.circuit.num_clbits)}
            else:
                arrays = simulate(item, job.program.shots)
            tensors = {
                name: CompressedTensorModel.from_numpy(bits) for name, bits in arrays.items()
            }
            items.append({"results": tensors, "metadata": {}})
        return schema.QuantumProgramResultModel(
            data=items,
            metadata={"chunk_timing": []},
            passthrough_data=job.passthrough,
            semantic_role="sampler_v2",
        ).model_dump_json()


def as_bits(outcomes, width):
    return (np.array(outcomes)[:, None] >> np.arange(width) & 1).astype(bool)


def simulate(item, shots):
    """A twirled item is one circuit for each of its random draws."""
    if not hasattr(item, "samplex"):
        return {"c": sample(item.circuit, shots)}
    item.samplex.finalize()
    drawn = item.samplex.sample(item.samplex_arguments, num_randomizations=item.shape[0], rng=1)
    circuits = [item.circuit.assign_parameters(values) for values in drawn["parameter_values"]]
    bits = np.array([sample(circuit, shots) for circuit in circuits])
    return {"c": bits, "measurement_flips.c": drawn["measurement_flips.c"]}


def sample(circuit, shots):
    bare = QuantumCircuit(circuit.qubits, *circuit.cregs)
    for gate in sorted(circuit.data, key=lambda gate: gate.name == "measure"):
        if gate.name not in ("delay", "barrier"):
            bare.append(gate)
    result = AerSimulator().run(bare, shots=shots, memory=True, seed_simulator=1).result()
    return as_bits([int(outcome, 2) for outcome in result.get_memory()], circuit.num_clbits)


def install(monkeypatch):
    cloud = Cloud()
    monkeypatch.setattr(
        requests.adapters.HTTPAdapter, "send", lambda _, request, **o: cloud.send(request)
    )
    monkeypatch.setattr(runtime.accounts.Account, "list_instances", lambda _: cloud.instances())
    monkeypatch.setattr(
        runtime.api.auth.CloudAuth, "get_headers", lambda auth: {"Service-CRN": auth.crn}
    )
    # The client reads the source of the whole call stack for a header, at 50 ms a request.
    monkeypatch.setattr(runtime.api.session, "inspect", SimpleNamespace(stack=list))
    monkeypatch.setenv("QISKIT_IBM_TOKEN", TOKEN)
    monkeypatch.setenv("QISKIT_IBM_CHANNEL", "ibm_quantum_platform")
    monkeypatch.delenv("QISKIT_IBM_INSTANCE", raising=False)
    return cloud
