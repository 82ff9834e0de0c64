"""A plan as rows: its stops, its stations, and the stations that several plans share."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan, Route
from bsslrp.report.results import Variant


class Stop(NamedTuple):
    """One stop. The last three values are those on arrival, and None where the instance lacks them."""

    route: int
    stop: int
    id: str
    action: str  # start, deliver, swap or end
    demand: float
    load: float  # on board when leaving
    distance: float  # since the start of the route
    arrival_minute: float | None
    range_left: float | None
    battery_percent: float | None


class Station(NamedTuple):
    """A place where the plan swaps: a built station, or the depot."""

    id: str
    cost: float
    swaps: int
    routes: tuple[int, ...]


class Choice(NamedTuple):
    """A station, and for each variant whether it is built there; None where the variant has no plan."""

    id: str
    built: tuple[bool | None, ...]

    @property
    def times_built(self) -> int:
        return self.built.count(True)

    @property
    def plans(self) -> int:
        return len(self.built) - self.built.count(None)

    @property
    def is_safe(self) -> bool:
        """Whether most plans build it."""
        return 2 * self.times_built > self.plans


def route_stops(instance: Instance, plan: Plan) -> list[list[Stop]]:
    """The stops of each route."""
    return [_stops(instance, number, route) for number, route in enumerate(plan.routes, 1)]


def _stops(instance: Instance, number: int, route: Route) -> list[Stop]:
    sites = [instance.index[stop] for stop in route.stops]
    driven = [0.0, *instance.distances(sites[:-1], sites[1:]).cumsum().tolist()]
    ends = {0: "start", len(sites) - 1: "end"}
    load, full, rows = route.load, instance.vehicle.range, []
    for position, site in enumerate(sites):
        is_customer = site in instance.customers
        demand = float(instance.demand[site]) if is_customer else 0.0
        load = max(load - demand, 0.0)
        left = route.range_left[position]
        rows.append(
            Stop(
                route=number,
                stop=position + 1,
                id=instance.ids[site],
                action=ends.get(position, "deliver" if is_customer else "swap"),
                demand=demand,
                load=load,
                distance=driven[position],
                arrival_minute=route.arrival_minutes[position] if instance.has_times else None,
                range_left=left,
                battery_percent=100 * left / full if left is not None and full > 0 else None,
            )
        )
    return rows


def swap_stations(instance: Instance, routes: Sequence[Sequence[Stop]]) -> list[Station]:
    """Where the routes swap, busiest first."""
    visits: dict[str, list[int]] = {}
    for stop in (stop for route in routes for stop in route if stop.action == "swap"):
        visits.setdefault(stop.id, []).append(stop.route)
    stations = [
        Station(name, float(instance.station_cost[instance.index[name]]), len(by), tuple(dict.fromkeys(by)))
        for name, by in visits.items()
    ]
    return sorted(stations, key=lambda station: (-station.swaps, instance.index[station.id]))


def station_choices(variants: Sequence[Variant]) -> list[Choice]:
    """Every station that some variant builds, the most often built first."""
    counts = Counter(name for variant in variants if variant.plan for name in variant.plan.stations)
    return [
        Choice(name, tuple(name in variant.plan.stations if variant.plan else None for variant in variants))
        for name, _ in counts.most_common()
    ]


def write_stops(path: Path, instance: Instance, plan: Plan) -> None:
    """Write `stops.csv`: a row per stop, in driving order."""
    places = instance.coordinates
    axes = () if places is None else ("lon", "lat") if instance.geographic else ("x", "y")
    rows = [
        [
            *(round(value, 6) if isinstance(value, float) else value for value in stop),
            *(() if places is None else places[instance.index[stop.id]].tolist()),
        ]
        for route in route_stops(instance, plan)
        for stop in route
    ]
    write_csv(path, [*Stop._fields, *axes], rows)


def write_choices(path: Path, variants: Sequence[Variant]) -> None:
    """Write a sweep's `sweep-stations.csv`: a row per station, and a column of 1 or 0 per value."""
    rows = [
        [choice.id, choice.times_built, *(None if built is None else int(built) for built in choice.built)]
        for choice in station_choices(variants)
    ]
    write_csv(path, ["station", "times_built", *(variant.label for variant in variants)], rows)
