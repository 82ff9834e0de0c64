"""The methods among which the adaptive roulette chooses. Those of one wheel compete with each other."""

NAMES = (
    "strings",
    "long-strings",
    "tail-exchange",
    "close-station",
    "open-station",
    "move-station",
    "regroup-stations",
    "route-random",
    "route-length",
    "route-length-per-demand",
    "route-swaps-per-customer",
    "route-swap-detour",
    "run-random",
    "run-near-centroid",
    "run-long-ties",
)

STRINGS, LONG_STRINGS, TAIL_EXCHANGE = range(3)
CLOSE_STATION, OPEN_STATION, MOVE_STATION, REGROUP_STATIONS = range(3, 7)
ROUTE_RANDOM, ROUTE_LENGTH, ROUTE_LENGTH_PER_DEMAND, ROUTE_SWAPS, ROUTE_DETOUR = range(7, 12)
RUN_RANDOM, RUN_NEAR_CENTROID, RUN_LONG_TIES = range(12, 15)

ROUTING_WHEEL = (0, 3)  # half-open ranges of methods
STATION_WHEEL = (3, 7)
ROUTE_WHEEL = (7, 12)
RUN_WHEEL = (12, 15)
