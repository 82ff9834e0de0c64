"""A bound on what the stations cost: the cheapest connected cover, by cover cuts."""

import math
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from ortools.sat.python import cp_model

from bsslrp.model.instance import Floats, Instance
from bsslrp_baselines.exact.sat import Units, solve_model
from bsslrp_baselines.network import Bools, linked, reach, shortest_through, table
from bsslrp_baselines.progress import Clock, GaveUpError

_CUTS_PER_ROUND = 30


@dataclass
class StationBound:
    """Every plan pays at least `cost` for stations, and builds a site of each cover."""

    cost: float = 0.0
    covers: list[list[int]] = field(default_factory=list)


def station_bound(instance: Instance, clock: Clock) -> StationBound:
    """Buy the cheapest set that meets the cuts so far, and add cuts until it reaches every customer."""
    bound = StationBound()
    with suppress(GaveUpError):
        network = _Network(instance, clock)
        price = instance.station_cost[network.sites]
        units = Units.of_money(float(price.sum()))
        model = cp_model.CpModel()
        builds = [model.new_bool_var("") for _ in price]
        units.minimise(model, zip(builds, price.tolist(), strict=True))
        built = price == 0
        while cuts := network.violated_covers(built):
            for cut in cuts:
                model.add_bool_or([builds[site] for site in cut])
                bound.covers.append(network.sites[list(cut)].tolist())
            answer = solve_model(model, clock)
            bound.cost = max(bound.cost, units.original(answer.bound))
            if not (answer.has_solution and answer.is_final):
                break
            built = (price == 0) | [answer.solver.boolean_value(build) for build in builds]
    return bound


def station_sets(instance: Instance, bound: StationBound, budget: float, most: int) -> list[list[int]] | None:
    """The sets of paid stations within `budget` that meet the covers, cheapest first; None if over `most`."""
    price = instance.station_cost.tolist()
    sets: list[tuple[float, list[int]]] = [(0.0, [])]
    for site in instance.stations:
        if price[site]:
            sets += [
                (cost + price[site], [*sites, site]) for cost, sites in sets if cost + price[site] <= budget
            ]
        if len(sets) > 20 * most:
            return None
    covers = [set(cover) for cover in bound.covers]
    possible = [sites for _, sites in sorted(sets) if not any(cover.isdisjoint(sites) for cover in covers)]
    return possible if len(possible) <= most else None


class _Network:
    """How far a battery must at least last between depot, stations and customers.

    The depot counts as a station: every route starts and ends there, so that loses nothing.
    """

    def __init__(self, instance: Instance, clock: Clock) -> None:
        self.sites = np.array([0, *instance.stations])
        self._clock = clock
        self._reach = reach(instance) * (1 + 1e-12)
        customers = np.array(instance.customers)
        if instance.is_metric:
            between = table(instance.distances, self.sites, self.sites, clock)
            self._out = self._back = table(instance.distances, self.sites, customers, clock)
        else:  # the shortest stretch may pass other customers
            paths = shortest_through(instance, customers, clock)
            between = paths[np.ix_(self.sites, self.sites)]
            self._out, self._back = paths[self.sites][:, customers], paths[customers][:, self.sites].T
        self._hops = between <= self._reach

    def violated_covers(self, built: Bools) -> set[tuple[int, ...]]:
        """Sets of unbuilt sites of which every plan needs one. There are none if `built` is enough."""
        self._clock.check()
        outward, homeward = linked(self._hops, built), linked(self._hops.T, built)
        unserved = np.flatnonzero(_nearest(self._out, outward) + _nearest(self._back, homeward) > self._reach)
        if not len(unserved):
            return set()
        # A stretch through a customer has an end within half a range of it.
        near = self._reach / 2 >= np.minimum(self._out[:, unserved], self._back[:, unserved]).T
        bare = near[~(near & built).any(axis=1)]
        cuts = list(bare[np.argsort(bare.sum(axis=1))[:_CUTS_PER_ROUND]])
        if not cuts:
            cuts = [(self._hops[outward].any(axis=0) | self._hops[:, homeward].any(axis=1)) & ~built]
            cuts += self._ways_in(near[:_CUTS_PER_ROUND], built)
        return {tuple(np.flatnonzero(cut).tolist()) for cut in cuts}

    def _ways_in(self, near: Bools, built: Bools) -> list[Bools]:
        """Cuts for the customers whose nearby built stations cannot be reached from the depot.

        Each cut has the unbuilt sites that could serve the customer in their place, or link them to other
        stations.
        """
        either_way, cuts = self._hops | self._hops.T, []
        for sites in near:
            island = linked(either_way, built, sites & built)
            if not island[0]:
                cuts.append((sites | either_way[island].any(axis=0)) & ~built)
        return cuts


def _nearest(lengths: Floats, rows: Bools) -> Floats:
    nearest: Floats = lengths[rows].min(axis=0, initial=math.inf)
    return nearest
