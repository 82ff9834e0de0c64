"""The nodes of a routing model. The library visits a node at most once, so stations need copies."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp_baselines.network import Ints, shortest_links, table
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_NODES = 8_000  # the library is handed full matrices


@dataclass(frozen=True)
class Graph:
    """Depots and customers under their site indices, then any copies of swap sites."""

    sites: Ints
    lengths: Floats
    is_relaxed: bool  # the battery is ignored, and missing roads take no time
    has_battery: bool


def customer_graph(instance: Instance, clock: Clock) -> Graph:
    """Depots and customers alone, for routing without the battery."""
    sites = _nodes(instance, [])
    lengths = table(instance.distances, sites, sites, clock)
    if not instance.is_metric:
        with suppress(GaveUpError):  # given the time, ways through stations stand in for missing roads
            lengths = shortest_links(instance, clock.share(0.05))
    return Graph(sites, lengths, is_relaxed=True, has_battery=False)


def full_graph(instance: Instance, copies: Sequence[int], clock: Clock) -> Graph:
    """With an optional node for each entry of `copies`, under every rule."""
    sites = _nodes(instance, copies)
    lengths = table(instance.distances, sites, sites, clock)
    return Graph(sites, lengths, is_relaxed=False, has_battery=has_battery(instance))


def has_battery(instance: Instance) -> bool:
    """Whether any kind of vehicle has a limited range."""
    return any(math.isfinite(kind.range) for kind in instance.vehicles)


def _nodes(instance: Instance, copies: Sequence[int]) -> Ints:
    sites = np.array([*instance.depots, *instance.customers, *copies])
    if len(sites) > MAX_NODES:
        raise GaveUpError(f"the routing model would have {len(sites)} nodes, and takes at most {MAX_NODES}")
    return sites
