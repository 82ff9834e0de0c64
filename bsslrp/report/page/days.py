"""Each day's routes as packed data, of which `days.js` lays out one day at a time.

Every figure is put into words here, so that the page rounds as the other files do.
"""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from bsslrp.model.instance import Instance
from bsslrp.report import words
from bsslrp.report.decision import DayRow, Decision
from bsslrp.report.layout import MapLayout
from bsslrp.report.page.assumptions import opening_hours
from bsslrp.report.page.map_chart import day_on_map
from bsslrp.report.page.packing import packed
from bsslrp.report.page.timeline import TimeAxis
from bsslrp.report.schedule import Stop, Timetable, has_clock

NO_BREAK = "\N{NO-BREAK SPACE}"
COLUMNS = ("site", "action", "note", "time", "driven", "load", "battery", "demand", "at", "waits", "stays")


def days_data(
    instance: Instance, decision: Decision, shape: MapLayout | None, axis: TimeAxis | None
) -> dict[str, Any]:
    """What all days share, and a packed text for each."""
    wording = _Wording(instance, axis)
    days = (
        wording.day(row) | (day_on_map(instance, shape, day, row) if shape else {})
        for day, row in enumerate(decision.days)
    )
    return {
        "ids": instance.ids,
        "hours": [opening_hours(instance, site) for site in range(instance.num_sites)],
        "hasClock": has_clock(instance),
        "hasKinds": len(instance.vehicles) > 1,
        "unit": wording.units.distance,
        "days": [packed(json.dumps(day, separators=(",", ":"))) for day in days],
    }


class _Wording:
    """Routes and stops in the instance's units and times."""

    def __init__(self, instance: Instance, axis: TimeAxis | None) -> None:
        self.instance, self.axis, self.units = instance, axis, words.units_of(instance)
        self.clock = words.clock if has_clock(instance) else words.hours_and_minutes

    def day(self, row: DayRow) -> dict[str, Any]:
        """The stops of all routes stand in columns, because like values pack best."""
        stops = [self._stop(stop) for timetable in row.timetables for stop in timetable.stops]
        columns = dict(zip(COLUMNS, zip(*stops, strict=True), strict=True)) if stops else {}
        return {"routes": [self._route(timetable) for timetable in row.timetables], "stops": columns}

    def _route(self, timetable: Timetable) -> dict[str, Any]:
        kind = timetable.vehicle.id or ""
        return {
            "number": timetable.number,
            "count": len(timetable.stops),
            "kind": kind,
            "origin": f"{kind} from {timetable.route.depot}:" if kind or self.instance.num_depots > 1 else "",
            "summary": ", ".join(self._facts(timetable)),
        }

    def _facts(self, timetable: Timetable) -> Iterator[str]:
        actions = Counter(stop.action for stop in timetable.stops)
        yield words.count(actions["deliver"], "customer")
        yield from (words.count(actions[action], action) for action in ("charge", "swap") if actions[action])
        yield f"load{NO_BREAK}{words.number(timetable.route.load)}"
        yield self.units.length(timetable.route.length)
        leaves, returns = timetable.stops[0].departure, timetable.stops[-1].arrival
        if leaves is not None and returns is not None:
            hours = f"{self.clock(leaves)}\N{EN DASH}{self.clock(returns)}"
            yield hours if has_clock(self.instance) else _duration(timetable.route.minutes)
        if (waiting := timetable.waiting) >= 0.5:
            yield f"waits {_duration(waiting)}"
        if (lowest := timetable.lowest_battery) is not None:
            yield f"lowest battery{NO_BREAK}{lowest:.0f}{NO_BREAK}%"

    def _stop(self, stop: Stop) -> tuple[object, ...]:
        return (
            stop.site,
            stop.action,
            self._note(stop),
            "" if stop.arrival is None else self.clock(stop.arrival),
            f"{stop.distance:,.1f}",
            words.number(stop.load),
            "" if stop.battery_percent is None else f"{stop.battery_percent:.0f}",
            words.number(stop.demand) if stop.action == "deliver" else "",
            *(self.axis.spans(stop) if self.axis else (0, 0, 0)),
        )

    def _note(self, stop: Stop) -> str:
        if stop.action not in ("swap", "charge"):
            return f"waits {_duration(stop.wait)}" if stop.wait >= 0.5 else ""
        note = stop.action
        if stop.range_added is not None:
            note += f", +{self.units.length(stop.range_added)}"
        if stop.arrival is not None and stop.departure is not None:
            note += f" in {_duration(stop.departure - stop.arrival)}"
        return note


def _duration(minutes: float) -> str:
    return words.duration(minutes).replace(" ", NO_BREAK)
