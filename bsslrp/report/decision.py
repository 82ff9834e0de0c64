"""What a plan asks of its owner: the stations to build, the fleet to buy, and what each day costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from bsslrp.model.checker import running_costs
from bsslrp.model.instance import Day, Instance, Vehicle
from bsslrp.model.plan import Plan
from bsslrp.report.schedule import Carried, Stop, Timetable, carried_by_day


class StationUse(NamedTuple):
    """A station or a depot where the plan swaps or charges."""

    id: str
    is_depot: bool
    is_charger: bool
    power: float | None  # kW
    cost: float  # of building it
    upkeep: float  # this and `fees` are over the period
    fees: float
    visits: int  # summed over the days, without their weights
    visits_a_day: float  # the mean over the days, by their weights
    days: tuple[str, ...]  # empty for an instance without days
    routes: tuple[int, ...]


class FleetRow(NamedTuple):
    """A kind of vehicle, and the most of them that are out on one day."""

    vehicle: Vehicle
    depot: str
    needed: int
    busiest_days: tuple[str, ...]
    most_trips: int  # of one vehicle on one day
    fullest_load: float  # on any trip

    @property
    def purchases(self) -> float:
        return self.needed * self.vehicle.purchase_cost


class CarrierUse(NamedTuple):
    """A customer whose orders a carrier takes on some days."""

    id: str
    price: float  # of one order
    days: tuple[str | None, ...]
    orders: float  # in the period, so with the days' weights


class DayRow(NamedTuple):
    """One day's routes and orders by carrier, and what they come to on one such day."""

    day: Day
    timetables: Sequence[Timetable]
    carried: Sequence[Carried]
    orders: int
    trips: int
    length: float
    refills: int
    cost: float  # with a day's upkeep of the plan's stations, so that the days add up to the running cost


@dataclass(frozen=True)
class Decision:
    """A plan as the person who pays for it sees it."""

    stations: Sequence[StationUse]  # the busiest first
    fleet: Sequence[FleetRow]  # every kind, also those that are not needed
    carriers: Sequence[CarrierUse]  # the dearest in the period first
    days: Sequence[DayRow]
    period: float  # the number of days that the running cost covers
    running_cost: float

    @property
    def to_build(self) -> list[StationUse]:
        return [station for station in self.stations if station.cost > 0]

    @property
    def existing(self) -> list[StationUse]:
        return [station for station in self.stations if station.cost == 0]

    @property
    def vehicles(self) -> int:
        return sum(row.needed for row in self.fleet)

    @property
    def bought(self) -> int:
        """How many of the vehicles have a purchase price."""
        return sum(row.needed for row in self.fleet if row.purchases)

    @property
    def length(self) -> float:
        """The distance that is driven in the period."""
        return sum(row.day.weight * row.length for row in self.days)


def decision_of(instance: Instance, plan: Plan, timetables: Sequence[Timetable]) -> Decision:
    days = day_rows(instance, plan, timetables)
    period = sum(row.day.weight for row in days)
    return Decision(
        stations=_station_uses(instance, timetables, period),
        fleet=[_fleet_row(instance, vehicle, days) for vehicle in instance.vehicles],
        carriers=_carrier_uses(days),
        days=days,
        period=period,
        running_cost=plan.cost.running,
    )


def day_rows(instance: Instance, plan: Plan, timetables: Sequence[Timetable]) -> list[DayRow]:
    by_day: dict[str | None, list[Timetable]] = {day.id: [] for day in instance.calendar}
    for timetable in timetables:
        by_day[timetable.day.id].append(timetable)
    days = zip(instance.calendar, carried_by_day(instance, plan), strict=True)
    upkeep = sum(instance.daily_cost.item(instance.index[name]) for name in plan.stations)
    return [_day_row(instance, day, by_day[day.id], carried, upkeep) for day, carried in days]


def carried_orders(instance: Instance, plan: Plan) -> float:
    """How many orders a carrier takes in the period."""
    weights = {day.id: day.weight for day in instance.calendar}
    return sum(weights[order.day] for order in plan.by_carrier)


def paid_stations(instance: Instance, stations: Sequence[str]) -> tuple[str, ...]:
    """Those of the stations that must be built. One that costs nothing counts as existing."""
    return tuple(name for name in stations if instance.station_cost[instance.index[name]] > 0)


def chosen_stations(instance: Instance, stations: Sequence[str]) -> tuple[str, ...]:
    """Those of the stations that are a choice, because using them at all has a price: building or upkeep."""
    return tuple(name for name in stations if instance.station_price[instance.index[name]] > 0)


def _day_row(
    instance: Instance, day: Day, timetables: Sequence[Timetable], carried: Sequence[Carried], upkeep: float
) -> DayRow:
    driving = sum(sum(running_costs(instance, [timetable.route])) for timetable in timetables)
    return DayRow(
        day=day,
        timetables=timetables,
        carried=carried,
        orders=sum(len(timetable.deliveries) for timetable in timetables) + len(carried),
        trips=sum(len(timetable.route.reloads) + 1 for timetable in timetables),
        length=sum(timetable.route.length for timetable in timetables),
        refills=sum(len(timetable.refills) for timetable in timetables),
        cost=driving + upkeep + sum(order.cost for order in carried),
    )


def _fleet_row(instance: Instance, vehicle: Vehicle, days: Sequence[DayRow]) -> FleetRow:
    out = {row.day.id: sum(timetable.vehicle is vehicle for timetable in row.timetables) for row in days}
    needed = max(out.values())
    busiest = tuple(day for day, routes in out.items() if day is not None and routes == needed > 0)
    routes = [timetable.route for row in days for timetable in row.timetables if timetable.vehicle is vehicle]
    trips = max((len(route.reloads) + 1 for route in routes), default=0)
    load = max((max(route.on_board) for route in routes), default=0)
    return FleetRow(vehicle, instance.ids[vehicle.depot], needed, busiest, trips, load)


def _carrier_uses(days: Sequence[DayRow]) -> list[CarrierUse]:
    taken: dict[tuple[str, float], list[Day]] = {}
    for row in days:
        for order in row.carried:
            taken.setdefault((order.id, order.cost), []).append(row.day)
    uses = [
        CarrierUse(name, price, tuple(day.id for day in when), sum(day.weight for day in when))
        for (name, price), when in taken.items()
    ]
    return sorted(uses, key=lambda use: -use.price * use.orders)


def _station_uses(instance: Instance, timetables: Sequence[Timetable], period: float) -> list[StationUse]:
    visits: dict[int, list[tuple[Timetable, Stop]]] = {}
    for timetable in timetables:
        for stop in timetable.refills:
            visits.setdefault(stop.site, []).append((timetable, stop))
    uses = [
        StationUse(
            id=instance.ids[site],
            is_depot=site in instance.depots,
            is_charger=bool(instance.is_charger[site]),
            power=instance.power.item(site) if instance.power[site] > 0 else None,
            cost=float(instance.station_cost[site]),
            upkeep=instance.upkeep.item(site),
            fees=sum(timetable.day.weight * stop.fee for timetable, stop in calls),
            visits=len(calls),
            visits_a_day=sum(timetable.day.weight for timetable, _ in calls) / (period or 1),
            days=tuple(
                dict.fromkeys(timetable.day.id for timetable, _ in calls if timetable.day.id is not None)
            ),
            routes=tuple(dict.fromkeys(timetable.number for timetable, _ in calls)),
        )
        for site, calls in sorted(visits.items())
    ]
    return sorted(uses, key=lambda use: -use.visits_a_day)
