"""Devices with qubits that are switched off, figures that are missing, and dead couplers."""

import math
import warnings

import numpy as np
import pytest
import rustworkx
from damaged_device import Damage, ExactDevice
from helpers import built
from qiskit import transpile
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import InstructionProperties, TranspilerError
from qiskit_ibm_runtime import fake_provider

import rmq
from rmq import ReedMuller
from rmq.backends.devices import passes
from rmq.backends.devices.compiler import DeviceCompiler
from rmq.backends.devices.router import Router
from rmq.backends.devices.snapshots import load_snapshot
from rmq.backends.devices.targets import measured_qubits
from rmq.backends.devices.view import DEAD_LOSS, DeviceView
from rmq.backends.generic import QiskitBackend
from rmq.circuit_tools.traversal import decompose
from rmq.errors import BackendError, InputError

pytestmark = pytest.mark.usefixtures("first_layout")

SNAPSHOTS = sorted(
    kind.backend_name.removeprefix("fake_")
    for kind in vars(fake_provider).values()
    if isinstance(getattr(kind, "backend_name", None), str)
)
# Small devices, where damage leaves little choice, and those whose couplers have directions.
AWKWARD = ["manila", "lima", "yorktown", "lagos", "guadalupe", "cairo", "hanoi", "rochester"]


class Watched(QiskitBackend):
    def execute(self, requests, rng):
        self.last_round = [circuit for circuit, _ in requests]
        return super().execute(requests, rng)


def target_of(name):
    with warnings.catch_warnings(action="ignore"):  # one snapshot says that its figures are made up
        return load_snapshot(name).target


def largest_group(target, is_good):
    """The most qubits that good instructions join, found without rmq."""
    graph = rustworkx.PyGraph()
    node_of = {
        qubit: graph.add_node(qubit)
        for (qubit,) in target.get("measure", ())
        if all(is_good(name, (qubit,)) for name in ("measure", "sx", "x") if name in target)
    }
    for name in ("cx", "cz", "ecr"):
        for a, b in target.get(name, ()):
            if a in node_of and b in node_of and is_good(name, (a, b)):
                graph.add_edge(node_of[a], node_of[b], None)
    return max(map(len, rustworkx.connected_components(graph)), default=0)


def qiskit_fits(circuit, target):
    if not (target.get("measure") and target.build_coupling_map()):
        return (
            not circuit.num_nonlocal_gates()
            and len(target.get("measure", ())) >= circuit.num_qubits
        )
    try:
        fitted = transpile(circuit, target=target, seed_transpiler=1)
    except TranspilerError:
        return False
    return DeviceView(target).loss(fitted) < math.inf


def assert_decodes_wherever_qiskit_transpiles(name, seed):
    whole = target_of(name)
    target = Damage.drawn(whole, [seed, *name.encode()]).done_to(whole)
    rng = np.random.default_rng([seed, whole.num_qubits, len(name)])
    m = min(rng.choice([2, 3, 3, 4, 8]), whole.num_qubits)
    code = ReedMuller(1 + (seed % 2 and m > 1), int(m))
    device = ExactDevice(target)
    backend = Watched(device)
    try:
        assert rmq.run(code, backend=backend, shots=8, seed=seed).corrected
    except BackendError as refusal:
        assert "switched on" in str(refusal)
        assert largest_group(target, lambda *_: True) < code.m
        assert not all(qiskit_fits(decompose(one), target) for one in backend.last_round)

    def is_alive(name, qubits):
        errors = (getattr(target[name].get(on), "error", None) for on in (qubits, qubits[::-1]))
        return all((error or 0) < (0.35 if name == "measure" else 0.5) for error in errors)

    if largest_group(target, is_alive) > code.m:
        assert all(is_alive(*operation) for used in device.used for operation in used)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "name"), list(enumerate(SNAPSHOTS)))
def test_every_snapshot_decodes_after_random_damage(seed, name):
    assert_decodes_wherever_qiskit_transpiles(name, seed)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 106))
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_snapshots_decode_after_more_damage(name, seed):
    assert_decodes_wherever_qiskit_transpiles(name, seed)


def test_the_view_tells_unusable_unknown_and_usable_parts_apart():
    whole = target_of("manila")
    damage = Damage(off={0}, unknown={(3,), (2, 3)}, dead={(4, 3)})
    device = DeviceView(damage.done_to(whole))
    assert device.switched_on == [1, 2, 3, 4] and device.most_connected == 4
    assert device.loss_of("measure", (0,)) == math.inf
    assert device.loss_of("cx", (3, 4)) == device.loss_of("cx", (4, 3)) == DEAD_LOSS
    assert {qubit: set(others) for qubit, others in device.coupler_losses.items()} == {
        1: {2},
        2: {1, 3},
        3: {2},
        4: set(),
    }
    known = [-math.log(1 - whole["measure"][qubit,].error) for qubit in (1, 2, 4)]
    assert [device.loss_of("measure", (qubit,)) for qubit in (1, 2, 4)] == pytest.approx(known)
    assert max(known) < device.loss_of("measure", (3,)) < DEAD_LOSS
    circuit = built(5, ("cx", [2, 3], [3, 4]), ("rz", 1, 3), ("measure", 3, 0), clbits=1)
    assert device.unknown_parts([circuit]) == ["coupler 2-3", "readout 3"]
    assert device.dead_parts([circuit]) == ["coupler 3-4"]


@pytest.mark.parametrize(
    ("name", "qubits", "error", "is_dead"),
    [
        ("measure", (0,), 0.349, False),
        ("measure", (0,), 0.35, True),
        ("cx", (0, 1), 0.499, False),
        ("cx", (0, 1), 0.5, True),
        ("cx", (0, 1), math.nan, False),
    ],
)
def test_from_which_error_on_a_part_is_dead(name, qubits, error, is_dead):
    target = Damage().done_to(target_of("manila"))
    target.update_instruction_properties(name, qubits, InstructionProperties(1e-7, error))
    device = DeviceView(target)
    assert device.is_dead(name, qubits) == is_dead == (device.loss_of(name, qubits) == DEAD_LOSS)
    assert device.is_unknown(name, qubits) == math.isnan(error)


@pytest.mark.parametrize(("r", "m"), [(1, 3), (1, 9), (2, 3)])
def test_qubits_without_figures_are_avoided_on_both_layouts(r, m):
    whole = target_of("torino")
    best = sorted(whole["measure"], key=lambda qubits: whole["measure"][qubits].error)[:10]
    device = ExactDevice(Damage(unknown={*best}).done_to(whole))
    result = rmq.run(ReedMuller(r, m), backend=device, shots=8, seed=1)
    used = {(qubit,) for one in device.used for _, qubits in one for qubit in qubits}
    assert result.corrected and result.placements == 2 and used.isdisjoint(best)


@pytest.mark.parametrize("m", [6, 7, 8, 32])
def test_a_wide_first_order_circuit_gets_the_best_qubits(m):
    target, code = target_of("torino"), ReedMuller(1, m)
    circuit = rmq.decoder_circuit(code, rmq.message_oracle(code, "x1"), "hadamard")
    losses = {
        qubit: -math.log((1 - readout.error) * (1 - target["sx"][qubit,].error) ** 2)
        for (qubit,), readout in target["measure"].items()
        if target["sx"][qubit,].error < 1
    }
    chosen = measured_qubits(DeviceCompiler("", target)(circuit))
    assert sum(map(losses.get, chosen)) == pytest.approx(sum(sorted(losses.values())[:m]))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "errors"), [("cairo", 0), ("cairo", 1), ("hanoi", 1)])
def test_couplers_that_work_one_way_leave_two_layouts(name, errors):
    result = rmq.run(ReedMuller(1, 3), errors=errors, backend=f"fake:{name}", seed=1)
    assert result.corrected and result.placements == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "gates", [["cz", "cp"], ["cx", "cry"], ["cx", "cz"], ["rzz"], ["iswap"]], ids=str
)
@pytest.mark.parametrize(("r", "errors"), [(1, 1), (2, 0)])
def test_other_gates_on_directed_couplers(gates, r, errors):
    line = [[qubit, qubit + 1] for qubit in range(4)]
    wiring = line if "iswap" not in gates else line + [pair[::-1] for pair in line]
    target = GenericBackendV2(5, ["rz", "sx", "x", *gates], coupling_map=wiring, seed=1).target
    device = ExactDevice(target)
    assert rmq.run(ReedMuller(r, 3), errors=errors, backend=device, seed=1).corrected


def test_a_coupler_that_must_be_used_is_used_in_its_live_direction():
    device = ExactDevice(Damage(dead={(1, 2), (3, 2)}).done_to(target_of("manila")))
    assert rmq.run(ReedMuller(2, 4), "x1*x2 + x3*x4 + x1*x4", backend=device, shots=8).corrected
    pairs = {qubits for used in device.used for name, qubits in used if name == "cx"}
    assert {(2, 1), (2, 3)} <= pairs and pairs.isdisjoint({(1, 2), (3, 2)})


def test_a_device_that_has_fallen_apart_decodes_a_first_order_codeword():
    backend = rmq.open_backend(ExactDevice(Damage(off={2}).done_to(target_of("manila"))))
    assert backend.has_qubits(2) and not backend.has_qubits(3)
    assert rmq.run(ReedMuller(1, 4), "11111", backend=backend, shots=8).corrected
    assert rmq.decode(ReedMuller(1, 3), "10010110", backend=backend, shots=8).corrected
    with pytest.raises(BackendError, match="4 that are switched on, of which 2 are connected"):
        rmq.run(ReedMuller(1, 3), errors=1, backend=backend, shots=8)


def test_the_constant_is_read_without_the_qubit_behind_a_dead_coupler():
    device = ExactDevice(Damage(dead={(3, 4), (4, 3)}).done_to(target_of("manila")))
    backend = rmq.open_backend(device)
    assert backend.has_qubits(5) and backend.can_entangle(4) and not backend.can_entangle(5)
    assert rmq.run(ReedMuller(1, 4), "11111", errors=1, backend=backend, seed=1).corrected
    assert not any({*qubits} == {3, 4} for used in device.used for _, qubits in used)


def test_a_snapshot_whose_couplers_are_all_dead_decodes_a_first_order_codeword():
    assert all(ecr.error == 1 for ecr in target_of("kyoto")["ecr"].values())
    assert rmq.run(ReedMuller(1, 3), "1111", backend="fake:kyoto", seed=1).corrected


@pytest.mark.slow
@pytest.mark.parametrize("m", [3, 8])  # on Aer, and on Stim
def test_a_damaged_snapshot_is_simulated(m):
    snapshot = fake_provider.FakeGuadalupeV2()
    everywhere = {(qubit,) for qubit in range(0, 16, 3)} | {(1, 2), (2, 1), (12, 13)}
    snapshot._target = Damage({0, 9}, everywhere, {(5, 3)}).done_to(snapshot.target)
    assert rmq.run(ReedMuller(1, m), backend=snapshot, seed=1).corrected
    with pytest.raises(InputError, match=r"qubit 0 .* is switched off"):
        rmq.run(ReedMuller(1, 2), backend=rmq.open_backend(snapshot, qubits=[0, 1, 2]))


CALLS = {
    "run": lambda code, **where: rmq.run(code, **where),
    "word": lambda code, **where: rmq.decode(code, "0110", **where),
    "list": lambda code, **where: rmq.list_decode(code, "0110", 0, **where),
    "state": lambda code, **where: rmq.decode_state(code, rmq.phase_state(code, "x1"), **where),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_second_layout_that_fails_is_done_without_and_the_report_says_so(call, monkeypatch):
    moved, code = Router.moved, ReedMuller(1, 2)

    def failing(router, routed, *, is_second):
        if is_second:
            raise TranspilerError("no way")
        return moved(router, routed, is_second=False)

    device = ExactDevice(target_of("guadalupe"))
    assert "no second layout" not in str(call(code, backend=device)) + str(call(code))
    monkeypatch.setattr(Router, "moved", failing)
    result = call(code, backend=device)
    assert result.placements == 1 and "no second layout" in str(result)


def test_the_command_says_that_words_had_no_second_layout(cli):
    printed = cli("decode -r 1 0110 --backend fake:manila --qubits 0,1 --shots 32 --seed 1")
    assert printed.out == "011\n" and "no second layout" in printed.err


def test_ctrl_c_inside_a_pass_is_not_taken_for_a_circuit_that_does_not_fit():
    class Interrupted:
        def run(self, circuit):
            raise TranspilerError("a pass failed") from KeyboardInterrupt()

    with pytest.raises(KeyboardInterrupt):
        passes.run(Interrupted(), built(1))
