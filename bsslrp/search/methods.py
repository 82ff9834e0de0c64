"""The methods among which the adaptive roulette chooses. Those of one wheel compete with each other."""

NAMES = (
    "strings",
    "short-strings",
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

STRINGS, SHORT_STRINGS, LONG_STRINGS, TAIL_EXCHANGE = range(4)
CLOSE_STATION, OPEN_STATION, MOVE_STATION, REGROUP_STATIONS = range(4, 8)
ROUTE_RANDOM, ROUTE_LENGTH, ROUTE_LENGTH_PER_DEMAND, ROUTE_SWAPS, ROUTE_DETOUR = range(8, 13)
RUN_RANDOM, RUN_NEAR_CENTROID, RUN_LONG_TIES = range(13, 16)

ROUTING_WHEEL = (0, 4)  # half-open ranges of methods
STATION_WHEEL = (4, 8)
ROUTE_WHEEL = (8, 13)
RUN_WHEEL = (13, 16)

DEFAULT_METHODS = range(ROUTING_WHEEL[0], STATION_WHEEL[1])
THESIS_METHODS = range(ROUTE_WHEEL[0], RUN_WHEEL[1])
