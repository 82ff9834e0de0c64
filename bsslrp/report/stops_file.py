"""`stops.csv` and `stops.xlsx`: a row per stop, day by day and in driving order."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import Day, Instance
from bsslrp.model.plan import Plan
from bsslrp.report.decision import DayRow, day_rows
from bsslrp.report.schedule import Carried, Stop, Timetable, timetables_of
from bsslrp.report.topics import topics_of
from bsslrp.report.words import decimals, hours_and_minutes
from bsslrp.report.workbook import write_workbook

Cells = dict[str, object]  # by column


class StopsTable:
    """The rows, which are worked out once for both files. A day's orders by carrier follow its routes."""

    def __init__(self, instance: Instance, days: Sequence[DayRow]) -> None:
        is_staggered = any(table.route.departure_minute for day in days for table in day.timetables)
        self.header = _header(instance, is_staggered)
        self.rows = [tuple(map(row.get, self.header)) for day in days for row in _rows(instance, day)]

    def write(self, path: Path) -> None:
        """Write the table, as a workbook if the name ends in `.xlsx`."""
        if path.suffix == ".xlsx":
            write_workbook(path, self.header, self.rows, "stops")
        else:
            write_csv(path, self.header, self.rows)


def write_stops(path: Path, instance: Instance, plan: Plan) -> None:
    """Write one of the two files."""
    StopsTable(instance, day_rows(instance, plan, timetables_of(instance, plan))).write(path)


def _header(instance: Instance, is_staggered: bool) -> list[str]:
    """The columns that every plan has come first, so that they keep their places. Only `day` leads them."""
    has = topics_of(instance)
    groups = {
        "day": bool(instance.days),
        "route stop id action demand load distance arrival_minute range_left battery_percent": True,
        "lon lat" if instance.geographic else "x y": instance.coordinates is not None,
        "vehicle depot": instance.vehicles[0].id is not None or instance.num_depots > 1,
        "arrival wait_minutes departure earliest latest": has.clock,
        "charge": has.chargers or has.trips,
        "trip": has.trips,
        "pickup": has.pickups,
        "release": has.releases,
        "carrier_cost": has.carriers,
        "kwh_left kwh_added": has.kwh,
        "elevation": has.heights,
        "stop_cost": has.fees,
        "arrival departure": is_staggered and not has.clock,
    }
    return [name for names, is_shown in groups.items() if is_shown for name in names.split()]


def _rows(instance: Instance, day: DayRow) -> Iterator[Cells]:
    for timetable in day.timetables:
        for stop in timetable.stops:
            yield _order_cells(instance, day.day, stop) | _stop_cells(timetable, stop)
    for carried in day.carried:
        cost = _rounded(carried.cost, 2)
        yield _order_cells(instance, day.day, carried) | {"action": "carrier", "carrier_cost": cost}


def _order_cells(instance: Instance, day: Day, visit: Stop | Carried) -> Cells:
    order = visit.order
    x, y = (None, None) if instance.coordinates is None else instance.coordinates[visit.site].tolist()
    return {
        **{"day": day.id, "id": visit.id, "x": x, "y": y, "lon": x, "lat": y},
        "elevation": _rounded(instance.elevation.item(visit.site), 1) if instance.has_heights else None,
        "demand": _rounded(order.demand, 3),
        "pickup": _rounded(order.pickup, 3),
        "earliest": _time(order.earliest or None),
        "latest": _time(order.latest),
        "release": _time(order.release or None),
    }


def _stop_cells(timetable: Timetable, stop: Stop) -> Cells:
    route, vehicle = timetable.route, timetable.vehicle
    cells: Cells = {
        "route": timetable.number,
        "vehicle": vehicle.id,
        "depot": route.depot,
        "trip": stop.trip,
        "stop": stop.number,
        "action": stop.action,
        "load": _rounded(stop.load, 3),
        "distance": _rounded(stop.distance, 2),
        "arrival_minute": _rounded(route.arrival_minutes[stop.number - 1], 1) if timetable.is_timed else None,
        "range_left": _rounded(stop.range_left, 2),
        "battery_percent": _rounded(stop.battery_percent, 1),
        "charge": _rounded(stop.range_added, 2),
        "kwh_left": _rounded(timetable.kwh(stop.range_left), 2),
        "kwh_added": _rounded(timetable.kwh(stop.range_added), 2),
        "stop_cost": _rounded(stop.fee, 2) if stop.refill else None,
        "arrival": _time(stop.arrival),
        "wait_minutes": _rounded(stop.wait, 1),
        "departure": _time(stop.departure),
    }
    if stop.action == "start":
        return cells | {"arrival": None, "earliest": _time(vehicle.earliest or None)}
    return cells | {"departure": None, "latest": _time(vehicle.latest)} if stop.action == "end" else cells


def _rounded(value: float | None, digits: int) -> float | None:
    if value is None:
        return None
    result = round(value, decimals(value, digits))
    return int(result) if result.is_integer() else result


@lru_cache(maxsize=4096)  # opening hours come again on every day
def _time(minute: float | None) -> str | None:
    return None if minute is None or math.isinf(minute) else hours_and_minutes(minute)
