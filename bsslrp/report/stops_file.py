"""`stops.csv` and `stops.xlsx`: a row per stop, day by day and in driving order."""

import math
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.schedule import Stop, Timetable, has_clock, timetables_of
from bsslrp.report.words import decimals, hours_and_minutes
from bsslrp.report.workbook import write_workbook


class StopsTable:
    """The rows, which are worked out once for both files."""

    def __init__(self, instance: Instance, timetables: Sequence[Timetable]) -> None:
        self.header = (
            list(_row(instance, timetables[0], timetables[0].stops[0]))
            if timetables
            else ["route", "stop", "id"]
        )
        self.rows = [
            tuple(_row(instance, timetable, stop).values())
            for timetable in timetables
            for stop in timetable.stops
        ]

    def write(self, path: Path) -> None:
        """Write the table, as a workbook if the name ends in `.xlsx`."""
        if path.suffix == ".xlsx":
            write_workbook(path, self.header, self.rows, "stops")
        else:
            write_csv(path, self.header, self.rows)


def write_stops(path: Path, instance: Instance, plan: Plan) -> None:
    """Write one of the two files."""
    StopsTable(instance, timetables_of(instance, plan)).write(path)


def _row(instance: Instance, timetable: Timetable, stop: Stop) -> dict[str, object]:
    """The columns that every plan has come first, so that they keep their places. Only `day` leads them."""
    row: dict[str, object] = {"day": timetable.day.id} if instance.days else {}
    row |= {
        "route": timetable.number,
        "stop": stop.number,
        "id": stop.id,
        "action": stop.action,
        "demand": _rounded(stop.demand, 3),
        "load": _rounded(stop.load, 3),
        "distance": _rounded(stop.distance, 2),
        "arrival_minute": _rounded(timetable.route.arrival_minutes[stop.number - 1], 1)
        if timetable.is_timed
        else None,
        "range_left": _rounded(stop.range_left, 2),
        "battery_percent": _rounded(stop.battery_percent, 1),
    }
    if instance.coordinates is not None:
        axes = ("lon", "lat") if instance.geographic else ("x", "y")
        row |= dict(zip(axes, instance.coordinates[stop.site].tolist(), strict=True))
    if timetable.vehicle.id is not None or instance.num_depots > 1:
        row |= {"vehicle": timetable.vehicle.id, "depot": timetable.route.depot}
    if has_clock(instance):
        is_delivery = stop.action == "deliver"
        row |= {
            "arrival": None if stop.action == "start" else _time(stop.arrival),
            "wait_minutes": _rounded(stop.wait, 1),
            "departure": None if stop.action == "end" else _time(stop.departure),
            "earliest": _time(instance.earliest[stop.site] or None) if is_delivery else None,
            "latest": _time(instance.latest[stop.site]) if is_delivery else None,
        }
    if "chargers" in instance.rules:
        row["charge"] = _rounded(stop.range_added, 2)
    return row


def _rounded(value: float | None, digits: int) -> float | None:
    if value is None:
        return None
    result = round(value, decimals(value, digits))
    return int(result) if result.is_integer() else result


@lru_cache(maxsize=4096)  # opening hours come again on every day
def _time(minute: float | None) -> str | None:
    return None if minute is None or math.isinf(minute) else hours_and_minutes(minute)
