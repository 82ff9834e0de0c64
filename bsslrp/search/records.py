"""What a search records as it goes. Logs, `run.h5` and plots are all made from these rows."""

from dataclasses import dataclass, field
from typing import NamedTuple


class TrajectoryRow(NamedTuple):
    """A new best or a sample. `best` is the restart's best feasible cost, inf while it has none."""

    rank: int
    restart: int
    iteration: int  # counted over all of the rank's restarts
    seconds: float
    current: float
    best: float


class RestartRow(NamedTuple):
    """One restart. `parent_rank` is -1 for a fresh start, else the rank that found its first plan."""

    rank: int
    restart: int
    parent_rank: int
    start_cost: float
    best_cost: float
    iterations: int


class WeightsRow(NamedTuple):
    """The adaptive weights, by method name."""

    rank: int
    iteration: int
    seconds: float
    weights: dict[str, float]


class OperatorRow(NamedTuple):
    """A restart that a user's operator began."""

    rank: int
    restart: int
    operator: str
    parent_cost: float
    best_cost: float


class MovesRow(NamedTuple):
    """The changes that a rank has offered to its crew in one restart, and how many of them were kept."""

    rank: int
    restart: int
    offered: int
    kept: int
    seconds: float  # of CPU time, that the exchange has taken


@dataclass
class Records:
    """Rows since they were last taken. A later row for a restart replaces the earlier one."""

    trajectory: list[TrajectoryRow] = field(default_factory=list)
    restarts: list[RestartRow] = field(default_factory=list)
    weights: list[WeightsRow] = field(default_factory=list)
    moves: list[MovesRow] = field(default_factory=list)
    operators: list[OperatorRow] = field(default_factory=list)
