"""The cases of the way to the constant, and votes that stop early."""

import pytest
from helpers import built
from qiskit_aer.noise import NoiseModel

import rmq
from rmq import ReedMuller
from rmq.experiments.tactics import MAX_SMALL_M, NOISY_SHOTS, Case, InputProperties, case_of
from rmq.quantum.user_circuits.layouts import find_oracle

CODEWORD = InputProperties(has_errors=False)
NOISY = {
    "gate": lambda: rmq.open_backend(noise=rmq.Noise(gate=0.01)),
    "query": lambda: rmq.open_backend(noise=rmq.Noise(query=0.01)),
    "model": lambda: rmq.open_backend(NoiseModel()),
    "snapshot": lambda: rmq.open_backend("fake:guadalupe"),
}


@pytest.mark.parametrize("noise", NOISY)
def test_a_codeword_takes_the_cheap_way_from_one_size_on(noise):
    backend = NOISY[noise]()
    for m, case in ((MAX_SMALL_M, Case.VOTE), (MAX_SMALL_M + 1, Case.CODEWORD)):
        code, oracle = ReedMuller(2, m), find_oracle(built(m, ("cz", 0, 1)), m)
        assert case_of(code, CODEWORD, backend) is case
        assert case_of(code, InputProperties(oracle=oracle), backend) is case
        assert case_of(code, InputProperties(), backend) is Case.VOTE


def test_the_other_cases():
    aer, manila = rmq.open_backend(), rmq.open_backend("fake:manila")
    assert case_of(ReedMuller(2, 12), CODEWORD, aer) is Case.VOTE
    assert case_of(ReedMuller(2, 13), CODEWORD, aer) is Case.CODEWORD
    assert case_of(ReedMuller(1, 4), CODEWORD, manila) is Case.VOTE
    assert case_of(ReedMuller(1, 5), CODEWORD, manila) is Case.VOTE_ON_HALF
    assert case_of(ReedMuller(2, 3), InputProperties(), rmq.open_backend("stim")) is Case.CODEWORD


@pytest.mark.parametrize("m", [6, 8, 10])
@pytest.mark.slow
def test_middle_sizes_decode_under_noise(m):
    backend = rmq.open_backend(noise=rmq.Noise(gate=0.02))
    assert rmq.run(ReedMuller(2, m), backend=backend, seed=1).corrected


def test_shots_do_not_grow_on_pure_noise():
    backend = rmq.open_backend(noise=rmq.Noise(readout=0.5))
    result = rmq.run(ReedMuller(2, 4), errors=1, backend=backend, seed=2)
    assert result.shots == NOISY_SHOTS * result.circuits == NOISY_SHOTS * 5
    assert "counts look like noise" in str(result)
    code = ReedMuller(1, 3)
    result = rmq.decode_oracle(code, rmq.message_oracle(code, "x1"), backend=backend, seed=2)
    assert "counts look like noise" in result.verdict


@pytest.mark.slow
def test_a_weak_signal_still_gets_more_shots():
    backend = rmq.open_backend(noise=rmq.Noise(query=0.27))
    result = rmq.run(ReedMuller(2, 6), backend=backend, seed=1)
    assert result.corrected and not result.ended_in_noise
