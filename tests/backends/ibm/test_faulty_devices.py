"""IBM's own client, on devices whose properties say that parts are off or lack figures."""

import pytest
import qiskit_ibm_runtime as runtime
from helpers import only_record
from ibm_transport import CRNS

import rmq
from rmq import ReedMuller
from rmq.backends.devices.targets import used_qubits
from rmq.circuit_tools.traversal import without
from rmq.errors import BackendError

pytestmark = pytest.mark.slow


def switching_off(qubits):
    def revise(properties):
        for qubit in qubits:
            entry = {"date": properties["last_update_date"], "name": "operational", "unit": ""}
            properties["qubits"][qubit].append(entry | {"value": 0})

    return revise


def leaving_out(figure, qubits):
    def revise(properties):
        lists = [properties["qubits"][qubit] for qubit in qubits]
        lists += [one["parameters"] for one in properties["gates"] if {*one["qubits"]} & {*qubits}]
        for figures in lists:
            figures[:] = [one for one in figures if figure not in one["name"]]

    return revise


def qubits_sent(cloud):
    items = (item for job in cloud.jobs for item in job.program.items)
    # Decoupling fills the time of every idle qubit with a delay.
    return {qubit for item in items for qubit in used_qubits(without(item.circuit, "delay"))}


def test_a_codeword_decodes_with_three_qubits_not_operational(cloud):
    code, message = ReedMuller(2, 6), "1100110101011101101011"
    cloud.devices = {"free": {"ibm_fez": 0}}
    rmq.run(code, message, backend=rmq.open_backend("ibm", yes=True), shots=8)
    favourites = [0, *only_record().rounds[0].measured[:2]]  # IBM's client stumbles over qubit 0
    cloud.jobs.clear()
    cloud.revise = switching_off(favourites)
    result = rmq.run(code, message, backend=rmq.open_backend("ibm", yes=True), shots=8)
    assert len(favourites) == 3 and qubits_sent(cloud).isdisjoint(favourites)
    assert result.corrected and result.placements == 2 and len(cloud.jobs) == 2


@pytest.mark.parametrize("name", ["ibm", "ibm:ibm_manila"])
@pytest.mark.parametrize("off", [0, 1, 2])
def test_a_word_decodes_on_what_is_left_of_a_small_device(cloud, cli, name, off):
    cloud.revise = switching_off([off])
    printed = cli(f"decode -r 1 00111100 --backend {name} --yes --shots 16")
    assert printed.out == "0110\n" and printed.status == 0 and off not in qubits_sent(cloud)


def test_the_proposal_names_the_parts_without_figures_that_must_be_used(cloud, cli):
    cloud.revise = leaving_out("error", [4])
    narrow, wide = (cli(f"run -r 1 -m {m} --backend ibm --yes --shots 8") for m in (1, 5))
    assert narrow.status == wide.status == 0 and "no error figures" not in narrow.err
    assert "no error figures: " in wide.err and "readout 4" in wide.err


def test_decoupling_that_fails_before_anything_is_sent_says_so(cloud, cli):
    cloud.revise = leaving_out("gate_length", range(5))
    with pytest.raises(BackendError, match=r"nothing was sent.*decoupling=False"):
        rmq.run(ReedMuller(1, 3), backend=rmq.open_backend("ibm", yes=True), shots=8)
    assert not cloud.jobs and only_record().status == "stopped"
    command = "run -r 1 -m 3 --backend ibm --yes --shots 8"
    assert "--no-decoupling" in cli(command).err
    assert cli(f"{command} --no-decoupling").status == 0


def test_a_sampler_of_ones_own_works_with_qubit_0_off(cloud):
    cloud.revise = switching_off([0])
    sampler = runtime.Sampler(
        runtime.QiskitRuntimeService(instance=CRNS["free"]).backend("ibm_manila")
    )
    assert rmq.run(ReedMuller(1, 3), backend=sampler, shots=8).corrected


@pytest.mark.parametrize(
    "damage", [switching_off([4]), leaving_out("", [3])], ids=["off", "unreadable"]
)
@pytest.mark.parametrize("queue", [0, 9])
def test_a_damaged_device_gives_way_to_a_sound_one_however_busy(cloud, damage, queue):
    cloud.devices = {"free": {"ibm_manila": queue, "ibm_guadalupe": 5}}
    cloud.revise = lambda found: damage(found) if found["backend_name"] == "ibm_manila" else None
    result = rmq.run(ReedMuller(1, 4), backend=rmq.open_backend("ibm", yes=True), shots=8)
    assert result.corrected and result.backend == "ibm:ibm_guadalupe"


@pytest.mark.parametrize(("device", "qubit"), [("guadalupe", 9), ("guadalupe", 5), ("manila", 4)])
def test_a_missing_duration_in_a_second_layout_ends_no_run(cloud, device, qubit):
    cloud.devices = {"free": {f"ibm_{device}": 0}}
    cloud.revise = leaving_out("readout_length", [qubit])
    result = rmq.run(ReedMuller(1, 3), backend=rmq.open_backend("ibm", yes=True), shots=8)
    assert result.corrected and qubit not in qubits_sent(cloud)
    assert result.placements == (2 if device == "guadalupe" else 1)
