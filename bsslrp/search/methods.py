"""The methods among which the adaptive roulette chooses. Those of one wheel compete with each other.

A new neighbourhood is a kernel in a file of its own, and a line in one of these two tables.
"""

from collections.abc import Callable
from itertools import accumulate, pairwise
from operator import attrgetter
from pkgutil import resolve_name
from typing import NamedTuple

from bsslrp.search.compiler.jit import one_of
from bsslrp.search.core.problem import Problem, has_kinds
from bsslrp.search.neighbourhoods.thesis.selection import ROUTE_RULES, RUN_RULES


class Method(NamedTuple):
    name: str  # in run.h5 and in reports
    kernel: str  # its module under `neighbourhoods`, and its function
    suits: Callable[[Problem], bool] = lambda problem: True


has_trips, has_carriers = attrgetter("has_trips"), attrgetter("has_carriers")

# Each takes `(state, ruin, seed)`, and takes customers out around the customer `seed`.
ROUTING = (
    Method("strings", "routing.string_removal:usual_strings"),
    Method("tail-exchange", "routing.tail_exchange:exchange_tails"),
    Method("change-vehicle", "routing.vehicle_change:change_vehicle", has_kinds),
    Method("move-trip", "routing.trip_move:move_trip", has_trips),
    Method("take-orders", "routing.carriers:take_orders", has_carriers),
    Method("leave-trip", "routing.carriers:leave_trip", has_carriers),
)
# Each takes `(state, stations)`, and opens and closes stations, or changes which of them a route needs.
STATIONS = (
    Method("close-station", "stations.moves:close_one"),
    Method("open-station", "stations.moves:open_one"),
    Method("move-station", "stations.moves:move_one"),
    Method("equip-route", "stations.moves:equip_route", has_kinds),
    Method("reach-order", "stations.moves:reach_order", has_carriers),
    Method("abandon-station", "stations.moves:abandon_station", has_carriers),
)

ruin_routes, change_stations = (
    one_of([resolve_name(f"bsslrp.search.neighbourhoods.{method.kernel}") for method in table])
    for table in (ROUTING, STATIONS)
)

NAMES = (*(method.name for method in (*ROUTING, *STATIONS)), *ROUTE_RULES, *RUN_RULES)
# A wheel is a half-open range of NAMES.
ROUTING_WHEEL, STATION_WHEEL, ROUTE_WHEEL, RUN_WHEEL = pairwise(
    accumulate(map(len, (ROUTING, STATIONS, ROUTE_RULES, RUN_RULES)), initial=0)
)


def methods_for(problem: Problem, is_thesis: bool) -> list[int]:
    if is_thesis:
        return list(range(ROUTE_WHEEL[0], RUN_WHEEL[1]))
    return [index for index, method in enumerate((*ROUTING, *STATIONS)) if method.suits(problem)]
