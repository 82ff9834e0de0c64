"""The tunable numbers of the search over many days. docs/method.md explains the steps that they steer."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """An effort is in iterations for each order, and a temperature in typical legs."""

    # Proposals, which anneal a few days together with their stations.
    sample_days: int = 4
    proposal_effort: float = 100.0  # of the first one
    proposal_share: float = 0.15  # of the remaining budget, at most
    # Passes over the days.
    first_effort: float = 10.0
    resumed_share: float = 0.2  # of the effort of a resumed run so far, for its first pass
    converged_gain: float = 0.003  # a pass that saves less shows that the routes are good enough to judge by
    station_share: float = 0.7  # of the budget; the rest is for the routes alone
    # Races.
    scouting_effort: float = 5.0  # of the first one; later ones have half that of the pass before them
    settling_effort: float = 45.0  # the most, until a choice has settled
    exchanges: int = 11  # the nearest candidates that are tried in place of each built station
    mending_heat: float = 1.0
    round_jobs: int = 16
    prior_days: float = 3.0  # without any change, that an estimate counts beside the days of the trial
    day_spread: float = 0.05  # how much a rival's effect on a day's cost differs from day to day
    lending_gain: float = 0.005  # on a day, from which the choice takes up a rival's routes
    least_gain: float = 0.001  # of the total; a rival that cannot save more has lost
