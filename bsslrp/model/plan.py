"""A checked plan and its file, `solution.json`. Only the checker makes plans."""

import json
import math
import os
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from bsslrp.atomic import write_text
from bsslrp.model.parts import Skipped

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

PLAN_FORMAT = "bsslrp-solution"

# Among a solver's sites, this stands for the route's depot where it reloads. It is the largest number that a
# stored tour holds, so that using it as an index fails loudly.
RELOAD = 2**31 - 1

_VERSION_1_KEYS = ("stops", "load", "length", "minutes", "arrival_minutes", "range_left")
_VERSION_3_KEYS = ("reloads", "on_board")
_STOPS_IN_REPR = 8


class IndexedRoute(NamedTuple):
    """A solver's route, in indices. `sites` and `charge` leave out the depot at either end."""

    sites: Sequence[int]  # with RELOAD between two trips
    vehicle: int = 0
    day: int = 0
    charge: Sequence[float | None] | None = None  # None, or NaN, fills the battery


def places_of(instance: "Instance", route: IndexedRoute) -> list[int]:
    """The sites at which a route stops, from its depot to its depot."""
    depot = instance.vehicles[route.vehicle].depot
    return [depot, *(depot if site == RELOAD else site for site in route.sites), depot]


@dataclass(frozen=True)
class StatedRoute:
    """A route as a file or a user gives it, in ids and not yet checked."""

    stops: Sequence[str]
    vehicle: str | None = None
    day: str | None = None
    charge: Sequence[float | None] | None = None
    number: int | None = None  # for messages, where the file numbers its routes
    reloads: Sequence[int] = ()  # positions in `stops`
    departure: float | None = None  # in place of the best one


class CarriedOrder(NamedTuple):
    """An order that is left to a carrier."""

    id: str
    day: str | None = None  # None where the instance's day has no id


@dataclass(frozen=True)
class Cost:
    """The total and its parts. What is paid as the fleet runs is weighted over the days."""

    total: float
    stations: float  # building them
    distance: float
    vehicles: float  # their fixed_cost
    # These are no fields here, because programs unpack the four above.
    carriers = wages = fees = upkeep = purchases = 0.0

    @property
    def investment(self) -> float:
        """What is paid once: the stations, and the vehicles that are owned."""
        return self.stations + self.purchases

    @property
    def running(self) -> float:
        """All but the investment."""
        return self.distance + self.vehicles + self.carriers + self.wages + self.fees + self.upkeep


@dataclass(frozen=True)
class FullCost(Cost):
    """That of an instance of version 3, which has further parts."""

    carriers: float = 0.0
    wages: float = 0.0
    fees: float = 0.0  # for swaps and charges
    upkeep: float = 0.0  # of the stations
    purchases: float = 0.0  # of vehicles


@dataclass(frozen=True, repr=False)
class Route:
    """One vehicle's checked route from its depot and back. Each tuple has a value for every stop."""

    stops: tuple[str, ...]
    load: float  # all that it delivers
    length: float
    minutes: float  # from leaving to coming back, waiting included
    arrival_minutes: tuple[float, ...]  # counted from `departure_minute`
    range_left: tuple[float | None, ...]  # on arrival, reserve included; None where the range is unlimited
    vehicle: str | None = None  # this and `day` are None where the instance gives no id
    day: str | None = None
    depot: str | None = None
    departure_minute: float = 0.0  # since midnight: unless sized, the earliest that makes it shortest
    charge: tuple[float | None, ...] = ()  # the range that a part charge puts in, else None
    waiting_minutes: tuple[float, ...] = ()  # for the customer to open, or at a reload for the goods
    stop_minutes: tuple[float, ...] = ()  # of service, reloading, swapping or charging, after any waiting
    range_added: tuple[float | None, ...] = ()  # by any swap or charge; None where there is neither
    reloads: tuple[int, ...] = ()  # the positions in `stops`, from 0, at which a further trip begins
    on_board: tuple[float, ...] = ()  # the load on leaving; at the last stop, what it brings back

    def trip_at(self, position: int) -> int:
        """The number of the trip that a stop belongs to, from 1. A reload begins the next one."""
        return 1 + bisect_right(self.reloads, position)

    def __repr__(self) -> str:
        names = "".join(f" {name!r}" for name in (self.day, self.vehicle) if name is not None)
        return f"<Route{names}: {_shortened(self.stops, ' > ')}; load={self.load:g}, length={self.length:g}>"


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """The stations to build and the routes to drive."""

    instance: str
    cost: Cost
    stations: tuple[str, ...]
    routes: tuple[Route, ...]
    by_carrier: tuple[CarriedOrder, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    lower_bound: float | None = None  # this and `optimal` come from the exact model
    optimal: bool | None = None
    # From a search: whether the rival sets of stations had a fair trial and lost.
    settled: bool | None = field(default=None, compare=False)
    version: int = 1  # of its file, which is that of the instance

    def __repr__(self) -> str:
        sizes = f"routes={len(self.routes)}, stations=[{_shortened(self.stations, ', ')}]"
        sizes += f", by carrier={len(self.by_carrier)}" if self.by_carrier else ""
        return f"<Plan for {self.instance!r}: cost={self.cost.total:.10g}, {sizes}>"

    def table(self, instance: "Instance | None" = None) -> dict[str, list[Any]]:
        """A row for each stop, as columns that `pandas.DataFrame` takes. Minutes are since midnight.

        The plan's instance adds the kWh and the elevations, if it has them.
        """
        columns: dict[str, list[Any]] = {}
        built = set(self.stations)
        for number, route in enumerate(self.routes, 1):
            for at, stop in enumerate(route.stops):
                is_depot = stop == route.depot or route.range_added[at] is not None
                arrival = route.departure_minute + route.arrival_minutes[at]
                left = route.range_left[at]
                row = {
                    "route": number,
                    "day": route.day,
                    "vehicle": route.vehicle,
                    "depot": route.depot,
                    "stop": at + 1,
                    "id": stop,
                    "type": "station" if stop in built else "depot" if is_depot else "customer",
                    "arrival_minute": arrival,
                    "waiting_minutes": route.waiting_minutes[at],
                    "departure_minute": arrival + route.waiting_minutes[at] + route.stop_minutes[at],
                    "range_left": math.inf if left is None else left,
                    "range_added": route.range_added[at] or 0.0,
                }
                if self.version >= 3:
                    row |= {"trip": route.trip_at(at), "on_board": route.on_board[at]}
                for name, value in row.items():
                    columns.setdefault(name, []).append(value)
        return columns | _energy_columns(instance, columns) if instance and columns else columns

    def to_json(self) -> str:
        """The text of `solution.json`, with a line per route."""
        head: dict[str, Any] = {
            "format": PLAN_FORMAT,
            "version": self.version,
            "instance": self.instance,
            "cost": asdict(self.cost),
            "stations": self.stations,
        }
        if self.version >= 3:
            head["by_carrier"] = [_given(order._asdict()) for order in self.by_carrier]
        if self.skipped:
            head["skipped"] = [asdict(customer) for customer in self.skipped]
        if self.lower_bound is not None:
            head |= {"lower_bound": self.lower_bound, "optimal": bool(self.optimal)}
        if self.settled is not None:
            head["settled"] = self.settled
        lines = "".join(f' "{key}": {_dump(value)},\n' for key, value in head.items())
        has_departures = any(route.departure_minute for route in self.routes)
        routes = ",\n".join(f"  {_dump(self._route_object(route, has_departures))}" for route in self.routes)
        return f'{{\n{lines} "routes": [\n{routes}\n ]\n}}\n'

    def _route_object(self, route: Route, has_departures: bool) -> dict[str, Any]:
        if self.version == 1:
            keys = (*_VERSION_1_KEYS, "departure_minute") if has_departures else _VERSION_1_KEYS
            return {key: getattr(route, key) for key in keys}
        values = {"day": None, "vehicle": None, "depot": None} | vars(route)
        return _given(values if self.version >= 3 else values | dict.fromkeys(_VERSION_3_KEYS))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as `solution.json` lays it out."""
        write_text(path, self.to_json())


def _energy_columns(instance: "Instance", table: dict[str, list[Any]]) -> dict[str, list[float]]:
    columns = {}
    if any(kind.consumption for kind in instance.vehicles):
        rates = {kind.id: kind.consumption or math.nan for kind in instance.vehicles}
        for name in ("left", "added"):
            amounts = zip(table["vehicle"], table[f"range_{name}"], strict=True)
            columns[f"kwh_{name}"] = [rates[kind] * amount for kind, amount in amounts]
    if instance.has_heights:
        columns["elevation"] = [instance.elevation.item(instance.index[stop]) for stop in table["id"]]
    return columns


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _shortened(ids: Sequence[str], separator: str) -> str:
    if len(ids) > _STOPS_IN_REPR:
        ids = [*ids[: _STOPS_IN_REPR - 2], f"({len(ids) - _STOPS_IN_REPR + 1} more)", ids[-1]]
    return separator.join(ids)
