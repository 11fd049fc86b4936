"""The part of a strategy that needs no circuit: its exact success rate.

rmq's own one-circuit strategies inherit theirs from the classes here, so that a table of exact
rates does not load Qiskit. Any other strategy overrides the same methods in its own file.
"""

from rmq.codes import ReedMuller
from rmq.theory import with_errors
from rmq.theory.elimination import elimination_success, require_case
from rmq.theory.error_model import ErrorModel
from rmq.theory.query_noise import pgm_with_query_noise, vote_with_query_noise
from rmq.theory.success import Success, optimal_success, pgm_success, vote_success


class ExactRate:
    """What is known of a strategy's success without running it. By default, nothing.

    Attributes:
        name: What results and job records call the strategy.
        improves_with_queries: Whether one more query is known never to lower the rate on codewords.
    """

    name: str
    improves_with_queries = False

    def check(self, code: ReedMuller, queries: int) -> None:
        """Raise an ``InputError`` if the strategy cannot take this code with these queries."""

    def min_queries(self, code: ReedMuller) -> int:
        """The fewest queries that the strategy can be run with."""
        return 1

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        """Give the success rate on a uniformly random codeword.

        Args:
            code: The code.
            queries: The oracle calls in a one-circuit strategy.

        Returns:
            The rate or a bound on it, or by default None where neither is known.
        """
        return None

    def success_with_errors(
        self, code: ReedMuller, queries: int, error_model: ErrorModel
    ) -> Success | None:
        """Give the success rate on a random codeword with random errors, which all queries meet.

        Args:
            code: The code.
            queries: The oracle calls in a one-circuit strategy.
            error_model: Has the number of ``errors``, or else the ``flip_probability``.

        Returns:
            The rate or a bound on it, or by default None where neither is known.
        """
        return None

    def success_with_query_noise(
        self, code: ReedMuller, queries: int, error_model: ErrorModel, query_noise: float
    ) -> Success | None:
        """Give the success rate where each query meets the received word with fresh flips.

        Args:
            code: The code.
            queries: The oracle calls in a one-circuit strategy.
            error_model: The errors of the word itself. It is false if there are none.
            query_noise: The probability that a query finds a given bit flipped.

        Returns:
            The rate or a bound on it, or by default None where neither is known.
        """
        return None

    def remark_on_noise(self, code: ReedMuller, queries: int) -> str | None:
        """What a table should say beside the rate under noise, if its name could mislead."""
        return None


class HadamardRate(ExactRate):
    """Of H gates that take the higher terms to be 0."""

    name = "hadamard"

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        return vote_success(code, queries)

    def success_with_errors(
        self, code: ReedMuller, queries: int, error_model: ErrorModel
    ) -> Success | None:
        return with_errors.vote_with_errors(code, queries, error_model)

    def success_with_query_noise(
        self, code: ReedMuller, queries: int, error_model: ErrorModel, query_noise: float
    ) -> Success | None:
        return vote_with_query_noise(code, queries, error_model, query_noise)


class HadamardGuessRate(ExactRate):
    """Of H gates with a blind guess of the higher terms."""

    name = "hadamard-guess"

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        return vote_success(code, queries, guesses=True)

    def success_with_errors(
        self, code: ReedMuller, queries: int, error_model: ErrorModel
    ) -> Success | None:
        return with_errors.vote_with_errors(code, queries, error_model, guesses=True)

    def success_with_query_noise(
        self, code: ReedMuller, queries: int, error_model: ErrorModel, query_noise: float
    ) -> Success | None:
        return vote_with_query_noise(code, queries, error_model, query_noise, guesses=True)


class PgmRate(ExactRate):
    """Of the pretty good measurement."""

    name = "pgm"
    improves_with_queries = True

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        return pgm_success(code, queries)

    def success_with_errors(
        self, code: ReedMuller, queries: int, error_model: ErrorModel
    ) -> Success | None:
        return with_errors.pgm_with_errors(code, queries, error_model)

    def success_with_query_noise(
        self, code: ReedMuller, queries: int, error_model: ErrorModel, query_noise: float
    ) -> Success | None:
        return pgm_with_query_noise(code, queries, error_model, query_noise)

    def remark_on_noise(self, code: ReedMuller, queries: int) -> str | None:
        if code.r != 1 or queries == 1:
            return None
        return (
            "at first order, pgm is H gates on each copy and a vote; under noise that beats the "
            "POVM, which is inconclusive where the copies disagree"
        )


class OptimalRate(ExactRate):
    """Of the best algorithm for words without errors."""

    name = "optimal"
    improves_with_queries = True

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        return optimal_success(code, queries)

    def success_with_errors(
        self, code: ReedMuller, queries: int, error_model: ErrorModel
    ) -> Success | None:
        return with_errors.optimal_with_errors(code, queries, error_model)

    def success_with_query_noise(
        self, code: ReedMuller, queries: int, error_model: ErrorModel, query_noise: float
    ) -> Success | None:
        if code.r > 1 and queries > 1:
            return None
        return pgm_with_query_noise(code, queries, error_model, query_noise)  # the same circuit


class EliminationRate(ExactRate):
    """Of elimination, which needs m copies. On many qubits it is a lower bound."""

    name = "elimination"

    def check(self, code: ReedMuller, queries: int) -> None:
        if code.r > 1:
            require_case(code, queries)
        super().check(code, queries)

    def min_queries(self, code: ReedMuller) -> int:
        return code.m if code.r == 2 else 1

    def success(self, code: ReedMuller, queries: int) -> Success | None:
        return elimination_success(code, queries)

    def success_with_errors(
        self, code: ReedMuller, queries: int, error_model: ErrorModel
    ) -> Success | None:
        return with_errors.elimination_with_errors(code, queries, error_model)

    def success_with_query_noise(
        self, code: ReedMuller, queries: int, error_model: ErrorModel, query_noise: float
    ) -> Success | None:
        if code.r > 1:
            return None
        return vote_with_query_noise(code, queries, error_model, query_noise)


WITHOUT_QISKIT = {
    rate.name: rate
    for rate in (HadamardRate(), HadamardGuessRate(), PgmRate(), OptimalRate(), EliminationRate())
}
