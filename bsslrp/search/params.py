"""Every tunable number of the search. docs/method.md explains them."""

from dataclasses import dataclass, fields
from typing import Any

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.settings import PARAMETERS, Settings


class Params(Bundle, constant=True):
    """Within a restart."""

    # Adaptive weights and acceptance.
    segment: int = 1000  # the thesis's gamma: iterations between updates of the weights
    reaction: float = 0.1  # rho
    least_weight: float = 0.5
    patience: int = 1000  # epsilon, per customer: iterations without a new best before going back to it
    # String removal and reinsertion.
    string: int = 8  # customers, at most
    short_string: int = 3
    long_string: int = 20
    stretch_rate: float = 0.75  # of the moves, in which several strings may come from one route
    split_rate: float = 0.5
    split_growth: float = 0.97
    blink_rate: float = 0.01
    drop_swaps_rate: float = 0.3
    stretch_weight: float = 10.0
    firm_range_rate: float = 0.7
    few_stations: int = 4  # open ones, the depot's included
    scan_all_routes: int = 12  # with more routes, only those of the nearest customers are looked at
    scan_neighbours: int = 20
    exact_share: float = 0.9  # of the effort on routes, for insertion with exact swaps where it is needed
    exact_places: int = 6
    # Kinds of vehicle, and their number.
    keep_vehicles_rate: float = 0.5
    bold_rate: float = 0.3
    shrink_roam_rate: float = 0.5
    shrink_tail_rate: float = 0.2
    # Penalties.
    feasible_share: float = 0.5
    penalty_step: float = 0.03
    # Station moves.
    station_share: float = 0.65
    trial_steps: float = 20.0
    trial_growth: float = 2.5
    trial_stages: int = 3
    trial_pass: float = 0.3
    slide_rate: float = 0.2
    # A crew's leader accepts a helper's changes as if it were so many times hotter.
    graft_heat: float = 5.0
    # The thesis's neighbourhoods, which replace all of the above but the first group.
    is_thesis: bool = False
    k_max: int = 8
    cycle_routes: int = 4  # Omega at k_max
    run_stops: int = 5  # Gamma at k_max
    route_radius: float = 1.0  # d_max, in mean distances from the depot to a route's centroid


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """Between restarts. Temperatures are in typical legs; lengths in n x max(n, 100) iterations."""

    fresh_share: float = 0.3  # of the budget
    fresh_length: float = 2.0
    child_length: float = 0.5
    hot: float = 2.0
    far_heat: float = 2.5  # times `hot`, for one long anneal of routes that need several swaps
    warm: tuple[float, float] = (0.15, 0.7)
    cold: float = 0.015
    crossover_rate: float = 0.7
    rival_rate: float = 0.4
    strict_rate: float = 0.4
    least_budget: float = 16.0  # of all ranks together; less goes into one long anneal
    long_share: float = 0.97
    most_child_share: float = 0.1  # of the budget
    greed: float = 2.0  # how strongly the choice of a parent favours the cheaper elites
    softness: tuple[float, float] = (0.7, 3.0)  # the most that an overload costs, in usual penalties
    soft_share: float = 0.7  # of a restart, over which that limit rises and after which it is lifted
    solo_budget: float = 0.7  # with less, a rank cannot even make a fresh start for a pool
    crew_budget: float = 3.0
    most_crew: int = 32
    least_region: int = 25  # customers for each rank of a crew
    round_length: float = 1.6  # a crew's iterations between two exchanges, for each customer
    round_limits: tuple[int, int] = (100, 1000)  # of a rank's iterations in a round
    fleet_share: float = 0.6  # of a fresh restart, at most, for lowering the number of vehicles
    fleet_rate: float = 0.3  # of the children at first, that try one vehicle less than the best plan
    without: tuple[str, ...] = ()  # methods that take no part, for ablations


_THESIS = {"is_thesis": True, "reaction": 0.3, "segment": 25, "least_weight": 0.05, "penalty_step": 0.0}
PRESET_CHANGES: dict[str, dict[str, Any]] = {
    "default": {},
    "thesis-avns": _THESIS,
    "thesis-vns": _THESIS | {"reaction": 0.0},
}
# On a very large instance a station move costs dozens of iterations, and an overloaded plan is slow to mend.
_MANY_CUSTOMERS = 5000
_LARGE = {"station_share": 0.5, "slide_rate": 0.1, "strict_rate": 1.0}


def tuning(settings: Settings, customers: int = 0, **changes: Any) -> tuple[Params, Schedule]:
    """The preset's numbers, with the user's parameters and then any `changes` by field name."""
    chosen = {PARAMETERS[name].field: value for name, value in settings.params.items()}
    for_size = _LARGE if customers > _MANY_CUSTOMERS else {}
    values: dict[str, Any] = PRESET_CHANGES[settings.preset] | for_size | chosen | changes
    between = {item.name: values.pop(item.name) for item in fields(Schedule) if item.name in values}
    return Params(**values), Schedule(**between)
