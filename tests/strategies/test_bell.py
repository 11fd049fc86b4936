"""Bell sampling."""

import rmq
from rmq import ReedMuller


def test_bell_asks_again_when_its_samples_do_not_span():
    results = [rmq.run(ReedMuller(2, 6), strategy="bell", seed=seed) for seed in range(20)]
    assert all(result.corrected for result in results)
    assert len({result.queries for result in results}) > 1
