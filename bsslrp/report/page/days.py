"""Each day's routes as packed data, of which `days.js` lays out one day at a time.

Every figure is put into words here, so that the page rounds as the other files do.
"""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bsslrp.model.driving import Order
from bsslrp.model.instance import Day, Instance
from bsslrp.report import words
from bsslrp.report.decision import DayRow, Decision
from bsslrp.report.layout import MapLayout
from bsslrp.report.names import site_name
from bsslrp.report.page.map_chart import day_on_map
from bsslrp.report.page.packing import packed
from bsslrp.report.page.timeline import TimeAxis
from bsslrp.report.schedule import Carried, Stop, Timetable
from bsslrp.report.topics import topics_of

NO_BREAK = "\N{NO-BREAK SPACE}"
COLUMNS = (
    *("site", "action", "trip", "note", "wait", "time", "driven", "load", "battery", "demand"),
    *("at", "waits", "stays"),
)
PROFILE_COLUMNS = ("along", "refilled", "kwh")  # for an instance with heights or kWh


def days_data(
    instance: Instance, decision: Decision, shape: MapLayout | None, axis: TimeAxis | None, units: words.Units
) -> dict[str, Any]:
    """What all days share, and a packed text for each."""
    wording = _Wording(instance, axis, units)
    days = (
        wording.day(row) | (day_on_map(instance, shape, day, row) if shape else {})
        for day, row in enumerate(decision.days)
    )
    return {
        "ids": [site_name(instance, site) for site in range(instance.num_sites)],
        "hours": wording.hours,
        "hasClock": wording.has.clock,
        "hasKinds": len(instance.vehicles) > 1,
        "hasProfiles": wording.has_profiles,
        "heights": [round(height) for height in instance.elevation.tolist()]
        if instance.has_heights
        else None,
        "unit": wording.units.distance,
        "days": [packed(json.dumps(day, separators=(",", ":"))) for day in days],
    }


class _Wording:
    """Routes and stops in the instance's units and times."""

    def __init__(self, instance: Instance, axis: TimeAxis | None, units: words.Units) -> None:
        self.instance, self.axis, self.units = instance, axis, units
        self.has = topics_of(instance)
        self.has_profiles = self.has.heights or self.has.kwh
        self.clock = words.clock if self.has.clock else words.hours_and_minutes
        self.hours = list(map(words.hours, instance.earliest.tolist(), instance.latest.tolist()))

    def day(self, row: DayRow) -> dict[str, Any]:
        """The stops of all routes stand in columns, because like values pack best."""
        stops = [
            self._stop(table, stop, trip) for table in row.timetables for trip in table.trips for stop in trip
        ]
        names = COLUMNS + PROFILE_COLUMNS * self.has_profiles
        columns = dict(zip(names, zip(*stops, strict=True), strict=True)) if stops else {}
        return {
            "routes": [self._route(timetable) for timetable in row.timetables],
            "stops": columns,
            "hours": self._own_hours(row.day),
            "carried": [self._carried(order) for order in row.carried],
            "carriers": self.units.money(sum(order.cost for order in row.carried)),
        }

    def _own_hours(self, day: Day) -> dict[int, str]:
        """By site, the hours that the day has in place of the usual ones."""
        opens, closes = (self.instance.site_values(name, day) for name in ("earliest", "latest"))
        sites = np.flatnonzero((opens != self.instance.earliest) | (closes != self.instance.latest))
        return {site: words.hours(opens.item(site), closes.item(site)) for site in sites.tolist()}

    def _carried(self, carried: Carried) -> dict[str, Any]:
        return {
            "site": carried.site,
            "demand": words.number(carried.order.demand),
            "note": ", ".join(self._about(carried.order)),
            "cost": self.units.price(carried.cost),
        }

    def _route(self, timetable: Timetable) -> dict[str, Any]:
        vehicle = timetable.vehicle
        kind, shift = vehicle.id or "", (vehicle.earliest, vehicle.latest)
        return {
            "number": timetable.number,
            "count": len(timetable.stops),
            "kind": kind,
            "origin": f"{kind} from {timetable.route.depot}:" if kind or self.instance.num_depots > 1 else "",
            "summary": ", ".join(self._facts(timetable)),
            **({"reserve": 100 * vehicle.reserve} if self.has_profiles else {}),
        } | (
            {"shift": [self.axis.place(minute) for minute in shift]} if self.axis and self.has.shifts else {}
        )

    def _facts(self, timetable: Timetable) -> Iterator[str]:
        refills, trips = Counter(stop.refill for stop in timetable.refills), timetable.trips
        yield words.count(len(timetable.deliveries), "customer")
        if self.has.trips:
            yield words.count(len(trips), "trip")
        yield from (words.count(refills[refill], refill) for refill in ("charge", "swap") if refills[refill])
        yield f"load{NO_BREAK}{' + '.join(words.number(trip[0].load) for trip in trips)}"
        if timetable.pickup:
            yield f"collects{NO_BREAK}{words.number(timetable.pickup)}"
        yield self.units.length(timetable.route.length)
        if self.has.heights:
            rises = np.diff(self.instance.elevation[[stop.site for stop in timetable.stops]])
            yield f"climbs{NO_BREAK}{rises[rises > 0].sum():,.0f}{NO_BREAK}m"
        if (used := timetable.kwh_used) is not None:
            yield words.kwh(used)
        leaves, returns = timetable.stops[0].departure, timetable.stops[-1].arrival
        if leaves is not None and returns is not None:
            hours = f"{self.clock(leaves)}\N{EN DASH}{self.clock(returns)}"
            yield hours if self.has.clock or leaves else _duration(timetable.route.minutes)
        if shift := words.hours(timetable.vehicle.earliest, timetable.vehicle.latest):
            yield f"shift {shift}"
        if (waiting := timetable.waiting) >= 0.5:
            yield f"waits {_duration(waiting)}"
        if (lowest := timetable.lowest_battery) is not None:
            yield f"lowest battery{NO_BREAK}{lowest:.0f}{NO_BREAK}%"

    def _stop(self, timetable: Timetable, stop: Stop, trip: Sequence[Stop]) -> tuple[object, ...]:
        return (
            stop.site,
            stop.action,
            stop.trip,
            ", ".join(self._notes(timetable, stop, trip)),
            f"waits {_duration(stop.wait)}" if stop.wait >= 0.5 else "",
            "" if stop.arrival is None else self.clock(stop.arrival),
            f"{stop.distance:,.1f}",
            words.number(stop.load),
            "" if stop.battery_percent is None else f"{stop.battery_percent:.0f}",
            words.number(stop.order.demand) if stop.action == "deliver" else "",
            *(self.axis.spans(stop) if self.axis else (0, 0, 0)),
            *(_profile(timetable, stop) if self.has_profiles else ()),
        )

    def _notes(self, timetable: Timetable, stop: Stop, trip: Sequence[Stop]) -> Iterator[str]:
        if stop.action == "reload" or stop.refill:
            yield self._stay(timetable, stop)
        if stop.fee:
            yield f"fee {self.units.price(stop.fee)}"
        # A trip is loaded when the last of its goods are ready.
        is_loading = stop is trip[0]
        yield from self._about(
            Order(release=max(s.order.release for s in trip)) if is_loading else stop.order
        )

    def _stay(self, timetable: Timetable, stop: Stop) -> str:
        doings = [f"loads trip {stop.trip}"] if stop.action == "reload" else []
        if stop.refill and stop.range_added is not None:
            added = timetable.kwh(stop.range_added)
            energy = "" if added is None else f" ({words.kwh(added)})"
            doings += [stop.refill, f"+{self.units.length(stop.range_added)}{energy}"]
        if stop.arrival is None or stop.departure is None:
            return ", ".join(doings)
        return f"{', '.join(doings)} in {_duration(stop.departure - stop.arrival - stop.wait)}"

    def _about(self, order: Order) -> Iterator[str]:
        if order.pickup:
            yield f"pickup {words.number(order.pickup)}"
        if order.release:
            yield f"goods ready at {self.clock(order.release)}"


def _profile(timetable: Timetable, stop: Stop) -> tuple[int, str, str]:
    """The thousandths of the route that are driven, the per cent after a refill, and the kWh on arrival."""
    along, refilled = round(1000 * stop.distance / (timetable.route.length or 1)), ""
    if stop.battery_percent is not None and stop.range_added is not None:
        refilled = f"{stop.battery_percent + 100 * stop.range_added / timetable.vehicle.range:.0f}"
    left = timetable.kwh(stop.range_left)
    return along, refilled, "" if left is None else f"{left:,.1f}"


def _duration(minutes: float) -> str:
    return words.duration(minutes).replace(" ", NO_BREAK)
