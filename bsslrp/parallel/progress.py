"""How far a search has come."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a progress callback is given."""

    seconds: float
    fraction: float  # of the limit on time or iterations, from 0 to 1
    iterations: int  # over all ranks
    cost: float | None  # of the best plan so far; None while there is none
