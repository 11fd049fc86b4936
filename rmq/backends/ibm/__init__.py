"""All that is IBM's: its service, the confirmation before a job, and the records of jobs."""

from rmq.backends.ibm.device import IBMDevice

__all__ = ["IBMDevice"]
