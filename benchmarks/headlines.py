"""The few figures that lead the page and the README."""

from figures import Figure, Row
from store import Group
from tables import format_table

LONG_WORD = "RM(2,16), 10 % flipped"
# What is compared, and the group, the row's key and the column that hold the ratio.
RATIOS = [
    (
        "the classical bound on queries / the sieve's, on RM(2,16) with 10 % of its bits flipped",
        ("queries", LONG_WORD, "bound / queries"),
    ),
    (
        "the same on RM(2,64), with query noise 0.1",
        ("queries", "RM(2,64), query noise 0.1", "bound / queries"),
    ),
    (
        "time of Qiskit's `PhaseOracleGate` and `transpile` / rmq's, on an RM(1,8) word",
        ("quantum", "PhaseOracleGate", "A / B"),
    ),
    (
        "the cost of rmq itself: its time on that word / that of a bare `DiagonalGate` on Aer",
        ("quantum", "DiagonalGate", "A / B"),
    ),
    (
        "time of toqito's PGM / rmq's, from the same two copies of RM(2,4)'s states",
        ("against_toqito", "general PGM", "A / B"),
    ),
    (
        "time of komm's Reed decoder / rmq's, on RM(2,8)",
        ("classical", "reed on RM(2,8)", "A / B"),
    ),
    (
        "the cost of rmq itself: time of the sieve / Aer's alone, on as many circuits",
        ("queries", "bare Aer, sieve", "A / B"),
    ),
]


def find_value(groups: dict[str, Group], name: str, key: str, column: str) -> float:
    rows = {row.key: row for row in groups[name].rows}
    return rows[key].cells[column].value


def format_ratios(groups: dict[str, Group]) -> str:
    rows = [
        Row({"compared": label, "ratio": Figure(find_value(groups, *place), "×")})
        for label, place in RATIOS
    ]
    return format_table(rows)


def format_readme_figures(groups: dict[str, Group]) -> str:
    queries = find_value(groups, "queries", LONG_WORD, "queries")
    bound = find_value(groups, "queries", LONG_WORD, "classical bound")
    perfect, calibrated, scaled = (
        find_value(groups, "devices", f"RM(2,3) on {qubits}", "success of `pgm`")
        for qubits in ("perfect qubits", "fake:fez", "fake:fez@5")
    )
    results = {
        "a second-order word of 65,536 bits, a tenth of them flipped": (
            f"{queries:.0f} queries, where a classical decoder needs about {bound:.0f}"
        ),
        "the PGM on two copies of RM(2,3)": (
            f"success {perfect:.2f} on perfect qubits, {calibrated:.2f} with the noise of IBM's"
            f" fez as calibrated, and {scaled:.2f} with"
            " [five times that](docs/how-to/backends.md#snapshots)"
        ),
    }
    return format_table([Row({"task": task, "result": text}) for task, text in results.items()])
