"""Error-rate sweeps, whole: the plan, batches, executors and their CSV file."""

from rmq.sweeps.csv_file import read_sweeps
from rmq.sweeps.running import sweep

__all__ = ["read_sweeps", "sweep"]
