from .base import Strategy as Strategy
from .circuits import decoder_circuit as decoder_circuit
from .circuits import read_outcome as read_outcome
from .one_circuit import OneCircuit as OneCircuit
from .table import STRATEGIES as STRATEGIES
