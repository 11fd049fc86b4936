"""``rmq decode --counts``, where the outcomes' width can say what m is."""

from dataclasses import replace

from rmq.cli.options import BackendOptions
from rmq.codes import ReedMuller
from rmq.errors import InputError
from rmq.experiments.decoding.from_counts import decode_counts, decoder_of_counts
from rmq.experiments.decoding.oracle_result import OracleResult
from rmq.experiments.options import DecodingOptions
from rmq.files.counts.text import read_counts


def decode_counts_file(
    path: str,
    code: ReedMuller,
    m: int | None,
    sent: str | None,
    reverse: bool,
    options: DecodingOptions,
    where: BackendOptions,
) -> OracleResult:
    """Decode the counts in a file, at the order and in the convention of ``code``."""
    if where != BackendOptions(yes=where.yes):
        raise InputError("counts have been measured already, so leave out backends and noise")
    histogram = read_counts(path)
    strategy = None if options.strategy is None else str(options.strategy)
    if m is None:
        code = _code_of_width(code, histogram.width, strategy, options.queries)
    return decode_counts(
        code,
        histogram,
        strategy=strategy,
        queries=options.queries,
        sent=sent,
        reverse=reverse,
        shots=options.shots,
    )


def _code_of_width(
    code: ReedMuller, width: int | None, strategy: str | None, queries: int
) -> ReedMuller:
    if width is None:
        raise InputError("these outcomes are numbers, which do not say how many bits; give -m")
    if code.r == 1 and strategy is None and width % queries == 0:
        return replace(code, m=width // queries)
    for m in range(max(code.r, 1), width + 1):
        candidate = replace(code, m=m)
        measured = decoder_of_counts(candidate, strategy, queries).outcome_bits(candidate, queries)
        if measured >= width:
            return candidate  # if that is too wide, the error names both widths
    return code
