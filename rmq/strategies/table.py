"""The one table of strategies. A name becomes an object here, and nowhere else."""

from rmq.checks import one_of, whole_number
from rmq.codes import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.strategies.base import Strategy
from rmq.strategies.bell import Bell
from rmq.strategies.derivative import Derivative, require_size
from rmq.strategies.elimination import Elimination
from rmq.strategies.hadamard import Hadamard, HadamardGuess
from rmq.strategies.one_circuit import MAX_QUERIES, OneCircuit
from rmq.strategies.optimal import Optimal
from rmq.strategies.pgm import Pgm
from rmq.strategies.sieve import Sieve

STRATEGIES: dict[str, Strategy] = {
    strategy.name: strategy
    for strategy in (
        Hadamard(),
        HadamardGuess(),
        Pgm(),
        Optimal(),
        Elimination(),
        Derivative(),
        Bell(),
        Sieve(),
    )
}
# For truth tables, whose errors it corrects up to the radius at any order.
DEFAULT_FOR_WORDS = STRATEGIES["derivative"]


def resolve(strategy: str | Strategy) -> Strategy:
    """The object for a name. An object is returned as it is."""
    if isinstance(strategy, str):
        strategy = STRATEGIES[one_of("strategy", strategy, STRATEGIES)]
    if not isinstance(strategy, Strategy):
        raise InputError(
            f"a strategy is a name, or an instance of a subclass of rmq.Strategy, got {strategy!r}"
        )
    if not isinstance(getattr(strategy, "name", None), str):
        raise InputError(f"the strategy {type(strategy).__name__} needs a name; set name = '...'")
    return strategy


def strategy_for(code: ReedMuller, strategy: str | Strategy | None, queries: int) -> Strategy:
    """The strategy of a name, or the code's default, once it suits the code and the queries."""
    if not strategy:
        strategy = "hadamard" if code.r <= 1 and code.m else "derivative"
    strategy = resolve(strategy)
    strategy.check(code, whole_number("the queries of a circuit", queries, 1, MAX_QUERIES))
    require_size(code)
    return strategy


def one_circuit_for(code: ReedMuller, strategy: str | OneCircuit, queries: int) -> OneCircuit:
    """As :func:`strategy_for`, among the strategies whose one circuit gives the answer."""
    if not isinstance(strategy, OneCircuit):
        choices = {name: one for name, one in STRATEGIES.items() if isinstance(one, OneCircuit)}
        strategy = choices[one_of("strategy", strategy, choices)]
    strategy.check(code, whole_number("the queries of a circuit", queries, 1, MAX_QUERIES))
    return strategy


def applicable_strategies(code: ReedMuller) -> list[Strategy]:
    """The strategies that are meant for this code's order."""
    require_size(code)
    strategies = []
    for strategy in STRATEGIES.values():
        try:
            strategy.check(code, strategy.showcase_queries(code))
        except SizeError:
            pass  # it stays, so that a table can say why it was left out
        except InputError:
            continue
        strategies.append(strategy)
    return strategies
