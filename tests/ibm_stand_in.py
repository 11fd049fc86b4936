"""A stand-in for IBM's service. Jobs run through the real Sampler, in local mode."""

import qiskit_ibm_runtime as runtime
from qiskit.providers.exceptions import QiskitBackendNotFoundError
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

TOKEN = "not-a-real-token-0123456789"


class Service:
    def __init__(self):
        self.device, self.submitted, self.tags, self.options = FakeManilaV2(), {}, {}, None
        self.after_submitting = lambda job: None

    def connect(self, **options):
        self.options = options
        return self

    def backends(self):
        return [self.device]

    def backend(self, name):
        if name != self.device.name:
            raise QiskitBackendNotFoundError
        return self.device

    def least_busy(self, min_num_qubits):
        return self.backend(self.device.name if min_num_qubits <= 5 else None)

    def job(self, job_id):
        if job_id not in self.submitted:
            raise runtime.exceptions.RuntimeJobNotFound(f"Job not found: {job_id}")
        return self.submitted[job_id]

    def jobs(self, job_tags):
        return [self.submitted[self.tags[tag]] for tag in job_tags if tag in self.tags]


def install(monkeypatch):
    service, run = Service(), runtime.Sampler.run

    def watched_run(sampler, circuits, shots):
        sampler.options.simulator.seed_simulator = 1
        job = run(sampler, circuits, shots=shots)
        job.wait_for_final_state()
        service.submitted[job.job_id()] = job
        service.tags[sampler.options.environment.job_tags[0]] = job.job_id()
        service.after_submitting(job)
        return job

    monkeypatch.setattr(runtime, "QiskitRuntimeService", service.connect)
    monkeypatch.setattr(runtime.Sampler, "run", watched_run)
    monkeypatch.setenv("QISKIT_IBM_TOKEN", TOKEN)
    return service
