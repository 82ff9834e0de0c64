"""The tunable numbers of the search over many days. docs/method.md explains them."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """An effort is in iterations for each order, and a temperature in typical legs."""

    sample_days: int = 4
    proposal_effort: float = 100.0
    proposal_share: float = 0.15  # of the budget, at most
    first_effort: float = 10.0
    first_strict: bool = False
    scouting_effort: float = 5.0
    second_effort: float = 30.0
    trial_ratio: float = 0.5
    station_share: float = 0.7  # of the budget; the rest is for the routes alone
    exchanges: int = 11  # nearest candidates, for each built station
    mending_heat: float = 1.0
    do_focus: bool = True
    prior_days: float = 3.0
    day_spread: float = 0.05
    lending_gain: float = 0.005
    least_gain: float = 0.001
    converged_gain: float = 0.003
    round_jobs: int = 16
