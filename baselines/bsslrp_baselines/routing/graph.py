"""The nodes of a routing model. The library visits a node at most once, so swaps and reloads need copies."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bsslrp.model.instance import Floats, Instance
from bsslrp_baselines.network import Ints, shortest_links, table
from bsslrp_baselines.progress import Clock, GaveUpError

MAX_NODES = 8_000  # the library is handed full matrices


@dataclass(frozen=True)
class Graph:
    """Depots and customers under their site indices, then any copies of swap sites, then any reloads."""

    sites: Ints
    lengths: Floats
    refills: list[int]  # the nodes that fill the battery
    reloads: Mapping[int, int]  # by node, the kind of vehicle that may reload there
    is_relaxed: bool  # the battery is ignored, and missing roads take no time


def customer_graph(instance: Instance, clock: Clock) -> Graph:
    """Depots and customers alone, for routing without the battery."""
    sites = _checked(np.arange(instance.stations.start))
    lengths = table(instance.distances, sites, sites, clock)
    if not instance.is_metric:
        with suppress(GaveUpError):  # given the time, ways through stations stand in for missing roads
            lengths = shortest_links(instance, clock.share(0.05))
    return Graph(sites, lengths, [], {}, is_relaxed=True)


def full_graph(instance: Instance, copies: Sequence[int], clock: Clock) -> Graph:
    """With an optional node for each entry of `copies`, under every rule."""
    sites = _checked(np.array([*instance.depots, *instance.customers, *copies]))
    lengths = table(instance.distances, sites, sites, clock)
    return Graph(sites, lengths, list(range(instance.stations.start, len(sites))), {}, is_relaxed=False)


def with_reloads(instance: Instance, graph: Graph, kinds: Sequence[int]) -> Graph:
    """The graph with an optional reload for each entry of `kinds`, at the depot of that kind."""
    if not kinds:
        return graph
    reloads = dict(enumerate(kinds, len(graph.sites)))
    nodes = _checked(np.array([*range(len(graph.sites)), *(instance.vehicles[kind].depot for kind in kinds)]))
    refills = [*graph.refills, *(node for node in reloads if instance.swaps[nodes[node]])]
    return Graph(graph.sites[nodes], graph.lengths[np.ix_(nodes, nodes)], refills, reloads, graph.is_relaxed)


def has_battery(instance: Instance) -> bool:
    """Whether any kind of vehicle has a limited range."""
    return any(math.isfinite(kind.range) for kind in instance.vehicles)


def _checked(nodes: Ints) -> Ints:
    if len(nodes) > MAX_NODES:
        raise GaveUpError(f"the routing model would have {len(nodes)} nodes, and takes at most {MAX_NODES}")
    return nodes
