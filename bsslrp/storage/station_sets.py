"""The cheapest sets of stations that a run has come across, which show how firm its choice is."""

from collections.abc import Iterable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from bsslrp.model.instance import Instance
from bsslrp.search.evidence import MAX_SETS

StationSet = tuple[float, tuple[int, ...]]  # the cost of the best plan with these sites, in rising order


def station_set(cost: float, stations: Iterable[int]) -> StationSet:
    """The entry for one plan."""
    return float(cost), tuple(sorted(map(int, stations)))


def stations_of(instance: Instance, tour: NDArray[np.int32]) -> frozenset[int]:
    """The stations at which a stored tour stops."""
    return frozenset(site for site in np.unique(tour).tolist() if site in instance.stations)


def cheapest_sets(*groups: Iterable[StationSet]) -> tuple[StationSet, ...]:
    """Each set once, at its lowest cost, cheapest first. The order of the entries does not matter."""
    costs: dict[tuple[int, ...], float] = {}
    for cost, stations in sorted(chain(*groups)):
        costs.setdefault(stations, cost)
    return tuple((cost, stations) for stations, cost in costs.items())[:MAX_SETS]
