"""What the user chooses about a decoding by circuits."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from rmq.checks import seed_value, shot_count
from rmq.codes.bits import Seed

if TYPE_CHECKING:
    from rmq.backends import BackendLike
    from rmq.strategies import Strategy


@dataclass(kw_only=True)
class DecodingOptions:
    """The arguments that every way of decoding takes. None leaves the choice to rmq.

    A public function gathers them here, and they travel together to where they are used.
    """

    strategy: "str | Strategy | None" = None
    queries: int = 1
    backend: "BackendLike" = "aer"
    shots: int | None = None
    seed: Seed = None

    def __post_init__(self) -> None:
        self.shots = shot_count(self.shots)
        self.seed = seed_value(self.seed)
