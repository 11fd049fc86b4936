"""Fractional gates, a default instance, a token that has expired, and a dry run's forecast."""

import pytest
import qiskit_ibm_runtime as runtime
from ibm_transport import CRNS, snapshot

import rmq
from rmq.errors import NotSubmitted

CODE = rmq.ReedMuller(1, 3)


@pytest.mark.slow
def test_fractional_gates_on_chosen_qubits(cloud):
    cloud.devices = {"free": {"ibm_fez": 0}}
    known = snapshot("ibm_fez", "conf")
    (cz,) = (gate for gate in known["gates"] if gate["name"] == "cz")
    cloud.configuration = {
        "basis_gates": [*known["basis_gates"], "rzz"],
        "supported_instructions": [*known["supported_instructions"], "rzz"],
        "gates": [*known["gates"], cz | {"name": "rzz", "parameters": ["theta"]}],
    }
    device = runtime.QiskitRuntimeService().backend("ibm_fez", use_fractional_gates=True)
    assert device.target.gate_has_angle_bounds("rzz")
    backend = rmq.open_backend(device, qubits=range(5), yes=True)
    assert rmq.decode(CODE, "10111100", backend=backend, shots=256).corrected


@pytest.mark.parametrize("paid", [{"ibm_manila": 9, "ibm_guadalupe": 0}, {"ibm_guadalupe": 0}])
def test_the_least_busy_of_another_instance_than_the_default(cloud, paid):
    cloud.devices["paid"] = paid
    service = runtime.QiskitRuntimeService(instance=CRNS["free"])
    backend = rmq.open_backend("ibm", service=service, instance="paid", yes=True)
    rmq.decode(CODE, "10111100", backend=backend, shots=64)
    assert [(job.instance, job.backend) for job in cloud.jobs] == [("paid", "ibm_guadalupe")]


def test_a_submission_that_is_not_authorised(cloud, cli):
    cloud.refusal = 401, {"errors": [{"message": "token expired", "code": 1}]}
    said = cli("decode -r 1 0110 --backend ibm --yes").err
    assert "not authorised, so nothing was sent" in said and "may have" not in said


def test_both_ways_cost_what_was_shown(cloud):
    shown = []
    backend = rmq.open_backend("ibm", confirm=lambda proposal: shown.append(proposal) or True)
    result = rmq.decode(CODE, "10111100", backend=backend, shots=100)
    (job,) = cloud.jobs
    assert (shown[0].circuits, shown[0].shots) == (len(job.program.items), job.program.shots)
    assert (shown[0].circuits, shown[0].shots, result.shots) == (4, 50, 200)


@pytest.mark.slow
def test_a_dry_run_forecasts_at_both_scales(cloud):
    with pytest.raises(NotSubmitted, match=r"of \d runs, and in \d of \d at 5 times.*real devices"):
        rmq.run(CODE, backend=rmq.open_backend("ibm", dry_run=True), seed=1)
