"""``rmq run``."""

from dataclasses import replace

import rmq
from rmq.cli import options as o
from rmq.cli.output import (
    report,
)
from rmq.cli.progress import Progress
from rmq.experiments.options import DecodingOptions


@o.with_shared_options
def run(
    r: o.Order,
    m: o.VariablesOrFromWord = None,
    message: o.Message = None,
    received: o.Received = None,
    errors: o.Errors = 0,
    flip_probability: o.FlipProbability = 0.0,
    flip: o.Flip = None,
    convention: o.Convention = "textbook",
    query_noise: o.QueryNoise = 0.0,
    as_json: o.Json = False,
    *,
    options: DecodingOptions,
    where: o.BackendOptions,
) -> int:
    """Follow one message through a quantum decoder.

    The message is random unless one is given.

    \b
    Examples:
      rmq run -r 1 -m 3 0110 --errors 1
      rmq run -r 2 -m 10 --flip-probability 0.05 --strategy sieve
      rmq run -r 1 --received 10111100
      rmq run -r 2 -m 32 --strategy bell
      rmq run -r 2 -m 3 --strategy pgm --queries 2
      rmq run -r 1 -m 4 --gate-noise 0.01 --readout-error 0.02
    """
    code = o.code_for(r, m, convention, message, received)
    runner = where.open(query_noise)
    with Progress("circuits", backend=runner):
        result = rmq.run(
            code,
            message,
            errors=errors,
            flip_probability=flip_probability,
            flip=o.positions(flip),
            received=received,
            **vars(replace(options, backend=runner)),
        )
    return report(result, as_json, result.corrected)
