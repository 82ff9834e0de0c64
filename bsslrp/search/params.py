"""Every tunable number of the search and of the contest of stations above it.

A field can be changed for one run: by a user, by a preset, or by `scripts/measure/race.py`, which switches
parts off in that way. The race can try other values of the constants too. This module loads no Numba.

An *effort* is in iterations for each order. A temperature is in typical legs, as `Survey` measures them. A
*unit* of budget is about the iterations that one good anneal takes; see `unit_of`.
"""

from collections.abc import Container
from dataclasses import dataclass, fields
from typing import Any

from bsslrp.search.settings import PARAMETERS, Settings


@dataclass(kw_only=True)
class Params:
    """What the kernels read."""

    # The adaptive weights, with the thesis's names.
    segment: int = 1000  # gamma: the iterations between two updates
    reaction: float = 0.1  # rho: how far an update moves them
    least_weight: float = 0.5  # as a share of the greatest, so that no method dies out
    patience: int = 1000  # epsilon: the effort without a new best plan, after which the search returns to it
    penalty_step: float = 0.03  # on the logarithm of a penalty, at each update
    # Changing the routes.
    string: int = 8  # the most customers in a usual string
    split_rate: float = 0.5  # of the strings, which spare a run in their middle
    drop_stops_rate: float = 0.3  # of the moves, which also remove the swaps and reloads within their strings
    new_route_rate: float = 0.02  # of the moves, which begin a new route, in case the battery needs it
    exact_rate: float = 0.9  # of the moves, which insert with exact swaps where estimates fail
    exact_trips_rate: float = 0.03  # the same where vans reload, since such long routes are slow to price
    any_vehicle_rate: float = 0.3  # of the moves, in which a route may get a slower or shorter-ranged kind
    # Changing the stations.
    station_share: float = 0.55  # of the work
    trial_stages: int = 3
    slide_rate: float = 0.2  # of a trial's steps, which try one of its new stations at a site nearby
    # The thesis's neighbourhoods, which replace the two groups above.
    is_thesis: bool = False
    k_max: int = 8
    cycle_routes: int = 4  # Omega at k_max
    run_stops: int = 5  # Gamma at k_max
    route_radius: float = 1.0  # d_max, in mean distances from the depot to a route's centroid


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """What decides the course of the restarts."""

    hot: float = 2.0  # the first temperature of a fresh start
    far_heat: float = 2.5  # a factor on that, for one long anneal of routes that need several swaps
    heat_spread: float = 10.0  # the greatest factor on `hot` that a pool's fresh start may draw
    cold: float = 0.015  # the last one of every restart
    fleet_share: float = 0.6  # of a restart, at most, for lowering the number of vehicles
    least_budget: float = 16.0  # the units of all ranks that fill a pool; fewer go into one long anneal
    crossover_rate: float = 0.7  # of the children
    rival_period: int = 4  # one in so many restarts is a long one, and bars a station that is owed a trial
    strict_rate: float = 0.4  # of a pool's restarts, in which faults are all but forbidden
    without: tuple[str, ...] = ()  # methods that take no part


_THESIS = {"is_thesis": True, "reaction": 0.3, "segment": 25, "least_weight": 0.05, "penalty_step": 0.0}
PRESET_CHANGES: dict[str, dict[str, Any]] = {
    "default": {},
    "thesis-avns": _THESIS,
    "thesis-vns": _THESIS | {"reaction": 0.0},
}
# Where vans reload, each customer takes long to put back, so smaller moves pay.
RELOAD_CHANGES = {"string": 5, "drop_stops_rate": 0.1}

NEW_BEST, BETTER, ACCEPTED, REJECTED = 9.0, 3.0, 1.0, 0.0  # the thesis's scores for the adaptive weights

# Ruin and recreate.
ORDER_ODDS = (4, 4, 2, 1)  # of inserting at random, by demand, farthest first and nearest first
USUAL_STRINGS = (2, 3)  # the fewest and the most in a move
ABSENT_ORDERS = (1, 8)  # the fewest and the most of a carrier's orders that a usual move tries
SPLIT_GROWTH = 0.97  # the chance that a spared run grows by one more customer
NEAR_CUSTOMERS, NEAR_STATIONS = 100, 24  # that are listed for each site
SCANNED_NEIGHBOURS = 20  # whose routes an insertion looks at first
SAVINGS_NEIGHBOURS = 40  # with which the savings may join a customer, where it cannot try all pairs
EXACT_PLACES = 6  # that an exact insertion prices
FEW_CUSTOMERS = 20  # so few can afford to look for every shortcut, and fresh starts from random plans
RANDOM_MOVES = 10  # among n x n moves, for n customers, that insert almost anywhere
PLANE_TABLE_SITES, SPHERE_TABLE_SITES = 700, 2000  # with more, working out a distance beats a cache miss
MANY_PAIRS = 2**20  # with more, neighbours come from a k-d tree, which is slow to import

# Exact swaps.
CACHED_ARCS, MOST_CACHE_BITS = 64, 18  # for each customer, whose ways are kept; the cache's largest index
HOME_TREES, OTHER_TREES = 128, 127  # of chains, that are kept
ZONE_ROOM = 128  # a zone near more open stations than this looks at all of them
MOST_WAYS, MOST_LABELS = 48, 32  # that are kept for an arc, and at a customer
FEW_OPEN = 8  # with more, a chain begins and ends among this many stations near an arc's ends, or on its way
MOST_NEAR = 0.6  # zones that reach a greater share of the candidates would rule too few of them out
MOST_ZONES, SITES_PER_ZONE = 256, 8

# Station moves.
MOVE_WORK, BATCH_WORK = 1000, 2_000_000  # in distances: a plain move; the most between two looks at the clock
NEEDY_DRAWS = (1, 4)  # customers, near the neediest of whom a station is opened
MOST_OPEN = 1000  # candidates that may all be opened to mend a start
FEW_FREE = 64  # so many free stations simply stay open; more would slow every pricing
TRIAL_STEPS, TRIAL_GROWTH = 20, 2.5  # for each day in a trial's first stage, and from stage to stage
TRIAL_PASS = 0.3  # the share of the trials that enter each stage
FIRST_BAR, TRIAL_BAR_STEP = 0.2, 0.3  # the bar that keeps that share, in ranges; a step on its logarithm
REFIT_RATE = 0.3  # of the station moves that choose the routes' kinds anew, and of those that repair no cover
RESCUE_WORK = 30  # in moves on the routes, between two stations that are opened while there is no plan

# Penalties.
PENALTY_LEGS = 10  # what an order too many costs in typical legs, and a day's lateness in longest legs
LOAD_MARGIN = 1.5  # by which a soft overload begins dearer than what load is worth on the farthest route
RESCUE_RISE = 1.3  # the factor on a penalty at each update, until some plan has kept the rules
PENALTY_PERIOD = 50  # iterations between two updates
PENALTY_ORDERS = 100  # for which `penalty_step` holds; it shrinks in proportion to more
FEASIBLE_SHARE = 0.5  # of the time, for which the plan should keep each rule
STRICT = 1000.0  # times the usual penalty, where faults are all but forbidden
FLEET_PENALTY = 3.0  # times the usual penalty, while the number of vehicles is lowered
SOFT_SHARE = 0.7  # of a contest's job, after which it is strict, so that its faults are mended in time
ADAPTING_EFFORT, MOST_HASTE = 600, 20.0  # penalties adapt faster in a shorter anneal, and fastest in a job

# Restarts and their pool.
POOL_SIZE = 12
FRESH_SHARE = 0.3  # of the budget, for fresh starts
FRESH_LENGTH, CHILD_LENGTH = 2.0, 0.5  # in units
LEAST_SHARE = 0.002  # of the budget for any restart, so that a run's records stay few
WARM, REHEAT = 0.3, 0.7  # the first temperature of a child, and of a given or a resumed plan
DONOR_SHARE = (0.15, 0.6)  # of its routes, that a second parent gives to a child
FAR_BATTERIES = 2  # the length of the average route, beyond which `far_heat` applies
DOMINANCE = 2  # where vehicles cost so many times their driving, their number is lowered first
FEWER_RATE = 0.3  # of the first children there, that try to do with fewer vehicles than the best plan
HOPELESS = 2.0  # a station is indispensable if the best plan, mended without it, costs so many times more
POLISH_SHARE, POLISH_HEAT = 0.015, 0.05  # of each of the two cool children after one long anneal
MELTING_EFFORT = 300  # a shorter anneal begins cooler, since it could not undo the disorder of a hot start
THOROUGH_EFFORT = MELTING_EFFORT  # of a rematch, and of the first stage of `--until-settled`
FAIR_EFFORT = 30  # with less, routes are not yet mended for their stations
CONVERGED_GAIN = 0.003  # while the best plan still gains more, no choice of stations has settled
PROBE_SHARE = 0.01  # of a time limit, for a first restart that measures the speed
EVALUATING_SPEED = 40_000  # iterations a second, by which an evaluation chooses the heat of its jobs
BATCH_SECONDS = 0.01  # of search, between two looks at signals and messages
STEPS, THESIS_STEPS, USUAL_ROUTE = 100, 4, 100  # at one temperature; fewer if routes have more customers
COOLING_STEPS = 20  # the fewest temperatures of a contest's job
OPERATOR_REACTION, OPERATOR_LEAST_WEIGHT = 0.2, 0.15  # for the roulette of a user's operators

# Crews.
SOLO_BUDGET, CREW_BUDGET = 0.7, 3.0  # the units that a rank needs to search alone, and that a crew aims at
MOST_CREW = 32  # ranks
REGION_TURNS = 200  # how often the regions rotate, over the whole budget
STALE_ENTRIES, LONGEST_STRIDE = 6, 32  # of the log, and in iterations, between a rank's turns in lock-step
OFFERS = 3  # of one change, before it is given up

# The contest of stations.
NEAR_RIVALS = 11  # the nearest candidates, for which a rival may exchange a built station
SAMPLE_DAYS = 4  # that a proposal anneals together with their stations
PROPOSAL_EFFORT, PROPOSAL_SHARE = 100.0, 0.15  # of the first proposal; of the remaining budget, at most
FIRST_PROPOSALS = 3  # at most, while their stations exceed the limits
FIRST_EFFORT = 10.0  # for each day's first plan
SPARE_SHARE = 0.1  # of a budget that the first plans could use up: for days that fail, and for the first save
SCOUTING_EFFORT, SETTLING_EFFORT = 5.0, 45.0  # of the first race; of any race until a choice has settled
CONFIRMING_EFFORT = 600  # of the passes in a row that must gain nothing, before a race can settle the choice
RESUMED_SHARE = 0.2  # of the effort that a resumed run has had, for its first pass
CONTEST_SHARE = 0.7  # of the budget; the rest is for the routes alone
MENDING_HEAT = 1.0  # the first temperature of a rival's trial on a day
ROUND_JOBS = 16
PRIOR_DAYS = 3.0  # without any change, that a rival's estimate counts beside the days of its trial
DAY_SPREAD = 0.05  # how much a rival's effect on a day's cost differs from day to day
LENDING_GAIN = 0.005  # on a day, from which the choice takes up a rival's routes
LEAST_GAIN = 0.001  # of the total; a rival that cannot save more has lost

# Where the thesis is silent.
REACH = 100  # a move within a route spans at most so many stops
MOST_HOPS = 50  # insertions a customer, after which the battery repair has plainly lost its way
DRAWS = 10  # of an exchange that overloads no route, before the local search is left to mend one
MANY_CANDIDATES = 500  # with more, the battery repair first tries those near a leg's ends
THESIS_SHARE = 0.25  # of the budget, after each of which several ranks go on from the best plan of all


def unit_of(orders: int) -> int:
    """The iterations in a unit of budget, for a day with so many orders."""
    return orders * max(orders, 100)


def tuning(settings: Settings, rules: Container[str] = (), **changes: Any) -> tuple[Params, Schedule]:
    """The preset's numbers for an instance's rules, with the user's parameters and then any `changes`."""
    base = RELOAD_CHANGES if "vehicle.max_trips" in rules else {}
    chosen = {PARAMETERS[name].field: value for name, value in settings.params.items()}
    values: dict[str, Any] = base | PRESET_CHANGES[settings.preset] | chosen | changes
    between = {item.name: values.pop(item.name) for item in fields(Schedule) if item.name in values}
    return Params(**values), Schedule(**between)
