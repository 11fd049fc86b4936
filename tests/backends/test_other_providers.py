"""Another provider's backend or sampler: marked as hardware, failing, or with its own types."""

from types import SimpleNamespace

import numpy as np
import pytest
from faulty_device import FaultyDevice
from qiskit.primitives import DataBin, PrimitiveResult, PubResult, StatevectorSampler
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeManilaV2

import rmq
from rmq import ReedMuller
from rmq.errors import BackendError, InputError, UnreadResult

CODE = ReedMuller(1, 3)
TIED_CODE, TIED_WORD = ReedMuller(2, 4), "0000000100000001"


def finished(result):
    return SimpleNamespace(result=lambda: result)


class Sampler(StatevectorSampler):
    """Like Braket's, its results have no join_data."""

    def __init__(self):
        super().__init__(seed=np.random.default_rng(1))
        self.jobs = []

    def run(self, pubs, *, shots=None):
        if shots > 2000:
            raise ValueError("at most 2000 repetitions")
        self.jobs.append((len(pubs), shots))
        results = super().run(pubs, shots=shots).result()
        return finished(PrimitiveResult([PubResult(one.data) for one in results]))


class Provider(AerSimulator):
    def __init__(self, convert):
        super().__init__()
        self.convert = convert

    def run(self, circuits, **options):
        return finished(self.convert(super().run(circuits, **options).result()))


def with_counts(convert):
    return lambda result: SimpleNamespace(get_counts=lambda at: convert(result.get_counts(at)))


def test_marked_hardware_gets_fixed_shots_in_few_rounds():
    sampler = Sampler()
    result = rmq.decode(TIED_CODE, TIED_WORD, backend=rmq.open_backend(sampler, is_hardware=True))
    assert sampler.jobs == [(6, 1024), (4, 1024)] and result.shots == 5 * 2048


def test_a_round_of_unequal_shots_is_one_job(first_layout):
    device = FaultyDevice(4)
    backend = rmq.open_backend(device, is_hardware=True)
    (row,) = rmq.success_table(CODE, 1, "hadamard", shots=50, backend=backend, seed=1).rows
    assert len(device.jobs) == 1 and row.sampled == (50, 50)


def test_marked_hardware_takes_no_sweep():
    backend = rmq.open_backend(FakeManilaV2(), is_hardware=True)
    assert backend.is_hardware and backend.is_device
    with pytest.raises(InputError, match="simulator"):
        rmq.query_table(CODE, backend=backend)
    with pytest.raises(InputError, match="simulator"):
        rmq.sweep(CODE, "quantum", "flips", [0], max_words=1, backend=backend)
    with pytest.raises(InputError, match="marks a BackendV2 or a sampler"):
        rmq.open_backend("aer", is_hardware=True)


def test_without_a_known_device_the_answer_rests_on_one_placement():
    backend = rmq.open_backend(Sampler(), is_hardware=True)
    result = rmq.decode_state(CODE, rmq.phase_state(CODE, "x2"), backend=backend)
    assert result.corrected and result.placements == 1 and "one placement" in result.verdict


def test_a_refusal_names_the_shots():
    with pytest.raises(
        BackendError, match=r"2500 shots each.*at most 2000.*`shots=`.*halves"
    ) as refusal:
        rmq.run(CODE, backend=Sampler(), shots=5000)
    assert isinstance(refusal.value.__cause__, ValueError)


def test_a_job_that_failed():
    failed = Provider(lambda _: SimpleNamespace(success=False, status="device offline"))
    with pytest.raises(BackendError, match=r"device offline\)$"):
        rmq.run(CODE, backend=failed)


def test_a_job_that_times_out_is_named():
    def wait():
        raise TimeoutError

    sampler = Sampler()
    sampler.run = lambda pubs, shots: SimpleNamespace(result=wait, job_id=lambda: "a1b2")
    with pytest.raises(BackendError, match=r"the job a1b2 .*TimeoutError"):
        rmq.run(CODE, backend=sampler)


@pytest.mark.parametrize(
    "convert",
    [
        lambda pub: SimpleNamespace(join_data=pub.join_data),
        lambda pub: SimpleNamespace(data=SimpleNamespace(c=pub.data.c)),
        lambda pub: PubResult(DataBin(flag=pub.data.c, c=pub.data.c)),
        lambda pub: PubResult(DataBin(renamed=pub.data.c)),
    ],
)
def test_shots_of_any_type_are_read_and_counted_as_they_came(convert):
    sampler = Sampler()
    ideal = StatevectorSampler(seed=1)
    sampler.run = lambda pubs, shots: finished(map(convert, ideal.run(pubs, shots=50).result()))
    result = rmq.run(CODE, "1011", backend=sampler, seed=1)
    assert result.corrected and result.shots == 4 * 50


@pytest.mark.parametrize(
    "convert",
    [
        with_counts(dict),
        with_counts(lambda counts: counts.hex_outcomes()),
        with_counts(
            lambda counts: {np.int64(k): float(n) for k, n in counts.int_outcomes().items()}
        ),
        lambda result: SimpleNamespace(get_counts=lambda: result.get_counts()),
    ],
)
def test_counts_of_any_type_are_read(convert):
    assert rmq.run(CODE, "1011", errors=1, backend=Provider(convert), seed=1).corrected


def test_a_result_that_cannot_be_read_is_kept():
    with pytest.raises(UnreadResult, match="has run") as error:
        rmq.run(CODE, backend=Provider(lambda result: [result]))
    assert error.value.result[0].success
