"""A snapshot with its error rates multiplied."""

import math
from pathlib import Path

import numpy as np
import pytest
from helpers import built

import rmq
from rmq.errors import InputError


@pytest.mark.parametrize("width", [4, 9], ids=["aer", "stim"])
def test_the_loss_grows_by_the_scale(width):
    chain = [("cx", qubit, qubit + 1) for qubit in range(width - 1)]
    steps = [("h", 0), *chain, ("barrier",), *reversed(chain), ("h", 0)]
    circuit = built(width, *steps, ("measure", range(width), range(width)), clbits=width)

    def loss(scale):
        backend = rmq.open_backend("fake:guadalupe", noise_scale=scale)
        (counts,) = backend.run([(circuit, 20_000)], np.random.default_rng(1))
        assert (backend.approximation is not None) == (width == 9)
        return -math.log(counts[0] / 20_000)

    assert loss(0) == 0
    assert loss(3) / loss(1) == pytest.approx(3, rel=0.15)


def test_the_scale_is_in_the_name_and_in_a_sweep(cli):
    assert "on fake:manila@5\n" in cli("run -r 1 -m 2 --backend fake:manila --noise-scale 5").out
    options = "--method quantum --points 0.1 --max-words 2 --backend fake:manila --noise-scale 2"
    assert cli(f"sweep -r 1 -m 2 --channel bsc {options} --workers 1 -o sweep.csv").status == 0
    assert "fake:manila@2" in Path("sweep.csv").read_text()


@pytest.mark.parametrize(
    ("backend", "scale"), [("aer", 5), ("fake:manila", -1), ("fake:manila@2", 2), ("aer@5", 1)]
)
def test_refusals(backend, scale):
    with pytest.raises(InputError, match="noise_scale"):
        rmq.open_backend(backend, noise_scale=scale)
