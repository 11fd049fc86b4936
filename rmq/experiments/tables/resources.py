"""What each strategy costs on a word without errors, counted in the circuits that are built."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit

from rmq.backends.aer import Aer
from rmq.backends.base import Results
from rmq.backends.estimates import Requests
from rmq.backends.lowering import to_basis
from rmq.checks import listed, require_type, seed_value, whole_number
from rmq.circuit_tools.gate_sets import AER_GATES, DIRECTIVES
from rmq.circuit_tools.labels import QUERY_NAMES
from rmq.circuit_tools.oracle_calls import queries_in
from rmq.circuit_tools.traversal import decompose, without
from rmq.codes import Polynomial, ReedMuller
from rmq.codes.bits import Seed
from rmq.codes.display import Table
from rmq.errors import InputError, SizeError
from rmq.experiments.decoding.run import run
from rmq.quantum import basis_states
from rmq.quantum.constant import CONSTANT
from rmq.quantum.oracles import message_oracle
from rmq.strategies.base import Strategy
from rmq.strategies.one_circuit import MAX_ARITHMETIC_M
from rmq.strategies.table import applicable_strategies, resolve, strategy_for
from rmq.system import progress
from rmq.theory.success import Success, optimal_success

CHECKED_STATES = 2048
# The CX gates in each kind of Toffoli gate. The last is right up to a phase that is undone later.
_TOFFOLI_GATES = {"ccx": 6, "ccz": 6, "rccx": 3}
_TWO_QUBIT_GATES = ("cx", "cz", "ch")
_COUNTED = frozenset({*_TOFFOLI_GATES, *_TWO_QUBIT_GATES, "h", "x", "z", "s", "sdg", "u"})
_MAX_SYNTHESISED = 100_000


class Cost(NamedTuple):
    """What a strategy costs, with the oracles' own gates and the constant left aside.

    Attributes:
        queries: The oracle calls, summed over all shots.
        qubits: The width of the largest circuit.
        toffoli_gates: The Toffoli gates, summed over all shots.
        two_qubit_gates: Likewise, those inside Toffoli gates included.
        depth: The depth of the deepest circuit, with a Toffoli gate as one layer.
    """

    queries: int
    qubits: int
    toffoli_gates: int
    two_qubit_gates: int
    depth: int


@dataclass(frozen=True)
class ResourceRow:
    """One strategy's cost and success.

    Attributes:
        strategy: Its name.
        cost: Its queries, qubits and gates. None if it could not be built.
        success: Its success rate, where that is known.
        limit: The highest success rate of any algorithm with as many queries, on codewords.
        check: How its gates fared on basis states, if they were checked.
        note: Why it could not be built.
    """

    strategy: str
    cost: Cost | None = None
    success: Success | None = None
    limit: Success | None = None
    check: basis_states.Check | None = None
    note: str | None = None

    def as_json(self) -> dict[str, Any]:
        """The row as ``rmq resources --json`` prints it."""
        document: dict[str, Any] = {"strategy": self.strategy}
        document |= self.cost._asdict() if self.cost else {"note": self.note}
        if rate := self.success:
            document |= {
                "success": rate.value,
                "log2_success": rate.log2,
                "is_bound": rate.is_bound,
            }
        if self.limit:
            document |= {"limit": self.limit.value, "log2_limit": self.limit.log2}
        if self.check:
            document["check"] = self.check._asdict() | {"passed": self.check.passed}
        return document


@dataclass(frozen=True)
class ResourceTable(Table):
    """The result of :func:`rmq.resource_table`.

    Attributes:
        code: The code.
        rows: A row for each strategy.
        is_checked: Whether a check on basis states was asked for.
    """

    code: ReedMuller
    rows: list[ResourceRow]
    is_checked: bool = False

    def title(self) -> str:

        return f"{self.code}: the cost of a word without errors, oracles and the constant aside"

    def cells(self) -> list[list[str]]:

        header = [
            "strategy",
            "queries",
            "qubits",
            "Toffoli",
            "2q gates",
            "depth",
            "success",
            "limit",
        ]
        lines = [[*header, "check"]]
        for row in self.rows:
            cost = row.cost or ("not built", "", "", "", "")
            cells = row.strategy, *cost, row.success or "", row.limit or "", row.check or ""
            lines.append(list(map(str, cells)))
        return lines if self.is_checked else [line[:-1] for line in lines]


def resource_table(
    code: ReedMuller,
    strategies: str | Strategy | Sequence[str | Strategy] | None = None,
    *,
    queries: int | None = None,
    check: bool = False,
    seed: Seed = None,
    watch: Callable[[ResourceTable, float], None] | None = None,
) -> ResourceTable:
    """Build each strategy's circuits for a codeword, and count their qubits and gates.

    Args:
        code: A code with m up to 64.
        strategies: By default, all but separable that suit the code.
        queries: For the one-circuit strategies. By default 2 for pgm, m + 8 for elimination, and
            for optimal the fewest that give certainty.
        check: Also run the gates of the arithmetic circuits on random basis states.
        seed: Chooses those states, and the word of the strategies that take several circuits.
        watch: Called after each row, with the table so far and the fraction of the work done.

    Returns:
        A table with a row for each strategy. One that is too large to build has a note.

    Raises:
        InputError: If the only strategy does not suit the code or the queries.
        SizeError: If m is over 64.

    Examples:
        >>> resource_table(ReedMuller(2, 3), "optimal").rows[0].cost[:4]
        (3, 7, 6, 38)
    """
    require_type("the code", code, ReedMuller)
    if code.m > MAX_ARITHMETIC_M:
        raise SizeError(f"resources are counted up to m = {MAX_ARITHMETIC_M}, got {code}")
    chosen = (
        applicable_strategies(code)
        if strategies is None
        else [resolve(one) for one in listed(strategies)]
    )
    if queries is not None and not any(strategy.is_one_circuit for strategy in chosen):
        raise InputError("these strategies set their own queries; leave the queries out")
    rng = np.random.default_rng(seed_value(seed) or 0)
    table = ResourceTable(code, [], is_checked=check)
    with progress.watching(watch):
        for done, strategy in enumerate(chosen, 1):
            calls = strategy.showcase_queries(code)
            if queries is not None and strategy.is_one_circuit:
                calls = whole_number("queries", queries, 1)
            try:
                with progress.part((done - 1) / len(chosen), done / len(chosen)):
                    row = _row(code, strategy_for(code, strategy, calls), calls, check, rng)
            except InputError as error:
                if len(chosen) == 1:
                    raise
                row = ResourceRow(strategy.name, note=str(error))
            table.rows.append(row)
            progress.report(done / len(chosen), so_far=table)
    return table


def _row(
    code: ReedMuller, strategy: Strategy, queries: int, check: bool, rng: np.random.Generator
) -> ResourceRow:
    checked = None
    if strategy.is_one_circuit:
        circuit = strategy.circuit(code, message_oracle(code, Polynomial()), queries)
        cost = _cost([(circuit, 1)])
        checked = check_circuit(code, strategy, circuit, rng) if check else None
    else:  # its later circuits depend on the outcomes of the earlier ones
        backend = _RecordingAer()
        run(code, strategy=strategy, backend=backend, seed=int(rng.integers(2**63)))
        cost = _cost([request for request in backend.kept if request[0].name != CONSTANT])
    success = limit = None
    with suppress(InputError):  # above second order, few rates are known
        success = strategy.success(code, queries)
        limit = optimal_success(code, max(cost.queries, 1))
    return ResourceRow(strategy.name, cost, success, limit, checked)


def check_circuit(
    code: ReedMuller, strategy: Strategy, circuit: QuantumCircuit, rng: np.random.Generator
) -> basis_states.Check | None:
    """Run an arithmetic circuit on random basis states. None for a circuit of another kind."""
    width = len(basis_states.superposed_qubits(circuit))
    states = basis_states.random_states(CHECKED_STATES, max(width, 1), rng)
    must_be_exact = strategy.checkable(code, queries_in(circuit), states)
    return (
        None
        if must_be_exact is None
        else basis_states.check_on_basis_states(circuit, states[must_be_exact])
    )


def _cost(requests: Requests) -> Cost:
    queries = qubits = toffolis = two_qubit = depth = 0
    for circuit, shots in requests:
        flat = decompose(without(circuit, *QUERY_NAMES, *DIRECTIVES), AER_GATES | _COUNTED)
        if not _COUNTED.issuperset(flat.count_ops()):
            flat = to_basis(flat, _COUNTED, _MAX_SYNTHESISED)
        gates = Counter(flat.count_ops())
        queries += shots * queries_in(circuit)
        toffolis += shots * sum(gates[name] for name in _TOFFOLI_GATES)
        two_qubit += shots * sum(gates[name] for name in _TWO_QUBIT_GATES)
        two_qubit += shots * sum(gates[name] * size for name, size in _TOFFOLI_GATES.items())
        qubits = max(qubits, circuit.num_qubits)
        depth = max(depth, flat.depth())
    return Cost(queries, qubits, toffolis, two_qubit, depth)


class _RecordingAer(Aer):
    def __init__(self) -> None:
        super().__init__()
        self.kept: list[tuple[QuantumCircuit, int]] = []

    def execute(self, requests: Requests, rng: np.random.Generator) -> Results:
        self.kept += requests
        return super().execute(requests, rng)
