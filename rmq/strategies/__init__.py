"""The quantum decoders, one to a file. They ask for circuits and run nothing."""

from rmq.strategies.base import Strategy
from rmq.strategies.circuits import decoder_circuit, read_outcome
from rmq.strategies.table import STRATEGIES

__all__ = ["STRATEGIES", "Strategy", "decoder_circuit", "read_outcome"]
