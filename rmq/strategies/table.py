"""The one table of strategies. Whatever runs a circuit finds its strategy here."""

from rmq.checks import one_of, whole_number
from rmq.codes import ReedMuller
from rmq.errors import InputError, SizeError
from rmq.strategies import defaults
from rmq.strategies.base import Strategy
from rmq.strategies.bell import Bell
from rmq.strategies.derivative import Derivative
from rmq.strategies.elimination import Elimination
from rmq.strategies.hadamard import Hadamard, HadamardGuess
from rmq.strategies.one_circuit import MAX_QUERIES, OneCircuit
from rmq.strategies.optimal import Optimal
from rmq.strategies.pgm import Pgm
from rmq.strategies.separable import Separable
from rmq.strategies.sieve import Sieve
from rmq.strategies.sizes import require_size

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
        Separable(),
    )
}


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
    decoder = resolve(strategy or defaults.for_oracles(code))
    decoder.check(code, whole_number("the queries of a circuit", queries, 1, MAX_QUERIES))
    require_size(code)
    return decoder


def strategy_for_one_query(code: ReedMuller, strategy: str | Strategy) -> Strategy:
    """As :func:`strategy_for`, where the user has no way to give a circuit more queries."""
    decoder = resolve(strategy)
    if decoder.min_queries(code) > 1:
        raise InputError(
            f"{decoder.name} needs several queries in its circuit, and here it would get one; "
            "use another, such as `strategy='sieve'`"
        )
    return strategy_for(code, decoder, 1)


def strategy_for_copies(
    code: ReedMuller, strategy: str | Strategy | None, *, on_a_device: bool = False
) -> Strategy:
    """The strategy of a name, or the default for a state, once it can do with copies."""
    if code.r == 0:
        raise InputError("at order 0 there is only the constant, which no state holds; use r ≥ 1")
    decoder = resolve(strategy or defaults.for_copies(code, on_a_device))
    if code.r > 2 and not _is_meant_for(decoder, code):
        raise InputError(
            "above second order, only separable and pgm decode copies; use `strategy='separable'`"
        )
    decoder.check_copies(code)
    return decoder


def one_circuit_for(code: ReedMuller, strategy: str | Strategy, queries: int) -> OneCircuit:
    """As :func:`strategy_for`, among the strategies whose one circuit gives the answer."""
    choices = [name for name, one in STRATEGIES.items() if isinstance(one, OneCircuit)]
    if isinstance(strategy, str) and strategy not in STRATEGIES:
        one_of("strategy", strategy, choices)
    decoder = resolve(strategy)
    if not isinstance(decoder, OneCircuit):
        raise InputError(
            f"{decoder.name} is not one circuit; choose from {', '.join(choices)}, or give a "
            "subclass of rmq.strategies.OneCircuit"
        )
    decoder.check(code, whole_number("the queries of a circuit", queries, 1, MAX_QUERIES))
    return decoder


def applicable_strategies(code: ReedMuller) -> list[Strategy]:
    """The strategies that a table lists by default, if they are meant for this code's order."""
    require_size(code)
    listed = (one for one in STRATEGIES.values() if one.name not in defaults.LISTED_ON_REQUEST)
    return [strategy for strategy in listed if _is_meant_for(strategy, code)]


def _is_meant_for(strategy: Strategy, code: ReedMuller) -> bool:
    try:
        strategy.check(code, strategy.showcase_queries(code))
    except SizeError:  # it counts, so that the caller can say why it was not run
        return True
    except InputError:
        return False
    return True
