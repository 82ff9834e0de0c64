"""The tunable numbers of the search over many days. docs/method.md explains them."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """An effort is in iterations for each order, and a temperature in typical legs."""

    scouting_effort: float = 5.0
    fair_effort: float = 30.0
    proposal_effort: float = 100.0
    sample_days: int = 4
    proposal_share: float = 0.15  # of the budget, at most
    first_share: float = 0.3
    station_share: float = 0.7  # of the budget; the rest is for the routes alone
    exchanges: int = 11  # nearest candidates, for each built station
    mending_heat: float = 0.3
    lending_gain: float = 0.0
    round_jobs: int = 16
