"""Splitting a round into jobs that a service accepts."""

#: IBM's limit on circuits × shots in one job.
MAX_EXECUTIONS = 10_000_000


def split(circuits: int, shots: int, most_circuits: int | None = None) -> list[range]:
    """The circuits of each job. All of them run for these shots."""
    size = min(max(1, MAX_EXECUTIONS // shots), most_circuits or circuits)
    return [range(start, min(start + size, circuits)) for start in range(0, circuits, size)]
