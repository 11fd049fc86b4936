"""One message from the encoder to its score."""

import pytest
from helpers import CONVENTIONS, is_plausible

import rmq
from rmq import ReedMuller
from rmq.errors import InputError


def test_a_seed_repeats_a_run():
    first, again, other = (rmq.run(ReedMuller(1, 4), errors=2, seed=s).as_json() for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.slow
@pytest.mark.parametrize(
    ("r", "m", "strategy"), [(1, 1000, None), (2, 64, None), (2, 32, "bell"), (3, 13, None)]
)
def test_words_that_are_without_a_truth_table(r, m, strategy):
    code = ReedMuller(r, m)
    message = "1 + x1 + x2*x3*x13" if r == 3 else None
    result = rmq.run(code, message, strategy=strategy, shots=1 if r != 2 else None, seed=1)
    assert result.codeword is None and (result.decoded == result.sent).all()
    assert result.constant_queries == 1
    if r == 2:
        others = result.queries - 1
        assert 2 * (m + 2) + 1 <= others <= 2 * (m + 16) + 1 if strategy else others == 2 * m - 1


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(
    ("strategy", "queries", "errors"),
    [("bell", 1, 1), ("derivative", 1, 1), ("pgm", 1, 0), ("optimal", 3, 0)],
)
def test_every_strategy_runs_in_every_convention(convention, strategy, queries, errors):
    code = ReedMuller(2, 4, convention)
    result = rmq.run(code, errors=errors, strategy=strategy, queries=queries, seed=3)
    assert result.corrected and (result.decoded == result.sent).all()


def test_the_sampled_rate_stands_beside_the_exact_one():
    result = rmq.run(ReedMuller(1, 5), errors=5, shots=5000, seed=1)
    assert result.exact == (1 - 10 / 32) ** 2
    assert is_plausible(*result.sampled, result.exact)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("r", "m", "strategy"),
    [(1, 4, "derivative"), (2, 5, "derivative"), (3, 6, "derivative"), (2, 5, "bell")],
)
def test_several_circuit_decoders_show_their_first_circuits_rate(r, m, strategy):
    result = rmq.run(ReedMuller(r, m), errors=3, strategy=strategy, shots=20_000, seed=1)
    assert result.exact < 0.7 and is_plausible(*result.sampled, result.exact)


def test_a_received_word_is_scored_against_the_nearest_codeword(cli):
    result = rmq.run(ReedMuller(1, 3), received="10111100", seed=1)
    assert rmq.bit_string(result.sent) == "0110" and result.error_positions == [0]
    assert result.corrected and result.exact == 9 / 16 and not result.sent_is_known
    assert "sent message is unknown" in str(result) and "nearest" in result.verdict
    assert cli("run -r 1 --received 10111100 --seed 1").out == f"{result}\n"
    tie = rmq.run(ReedMuller(2, 3), received="00000001", seed=1)
    assert not tie.corrected and "that was found" in str(tie)


def test_a_received_word_with_its_message_is_scored_against_that():
    result = rmq.run(ReedMuller(1, 3), "0000", received="10111100", seed=1)
    assert result.sent_is_known and len(result.error_positions) == 5 and not result.came_back
    with pytest.raises(InputError, match="has its errors already"):
        rmq.run(ReedMuller(1, 3), received="10111100", errors=1)


def test_a_word_in_place_of_a_message_is_pointed_to_its_argument(cli):
    for function in (rmq.run, rmq.draw):
        with pytest.raises(InputError, match="`received=`"):
            function(ReedMuller(1, 3), "10111100")
    assert "--received 10111100" in cli("draw -r 1 10111100").err
    assert "--received" in cli("run -r 1 -m 3 10111100").err


def test_the_report_says_when_the_decoder_was_told_that_there_are_no_errors():
    code = ReedMuller(2, 6)
    told = rmq.run(code, seed=1)
    not_told = rmq.run(code, received=told.codeword, seed=1)
    assert (told.queries, not_told.queries) == (12, 3072)
    assert not_told.queries == rmq.decode(code, told.codeword).queries
    assert "told that there are no errors" in str(told) and "told" not in str(not_told)


def test_a_run_claims_no_saving_and_no_promise_that_it_did_not_have():
    noisy = rmq.open_backend("stim", noise=rmq.Noise(readout=0.01))
    told = rmq.run(ReedMuller(2, 8), backend=noisy, seed=1)
    assert told.assumed_no_errors and told.queries > 256 and "saves" not in str(told)
    assert not rmq.run(ReedMuller(1, 3), backend=noisy, shots=1, seed=1).assumed_no_errors
