"""The pretty good measurement as a POVM: of any ensemble, and of copies of a code's states."""

from rmq.quantum.povm.base import POVM
from rmq.quantum.povm.pgm import pretty_good_measurement

__all__ = ["POVM", "pretty_good_measurement"]
