"""An instance's sites, vehicles and days as the tables that read back to the same values."""

import math
from collections.abc import Sequence

import numpy as np

from bsslrp.formats.tables.clock import clock_text
from bsslrp.model.instance import Instance
from bsslrp.model.parts import VEHICLE_NUMBERS

Written = tuple[list[str], list[Sequence[object]]]  # a header and its rows

GUIDE: Written = (
    ["sheet", "column", "meaning"],
    [
        ("sites", "type", "One of depot, customer and station. There may be several depots."),
        ("sites", "x, y", "Flat coordinates. For a map, call them lon and lat; distances are then in km."),
        ("sites", "demand", "What a customer gets. For several days: demand Mon, demand Tue and so on."),
        ("sites", "service_time", "Minutes at a customer."),
        ("sites", "cost", "What it costs to build a station."),
        ("sites", "existing", "Yes for a station that stands already, and so costs nothing."),
        ("sites", "earliest, latest", "The hours of a customer or a depot, such as 8:00 and 14:30."),
        ("sites", "swap_time", "Minutes for a stop at this station, if not the vehicle's."),
        ("sites", "charge_time", "For a charger, the minutes for each unit of range that it puts in."),
        ("vehicles", "id, depot", "A row for each kind of vehicle: its name, and the id of its depot."),
        ("vehicles", "capacity, range", "Its load, and the distance that a full battery lasts."),
        ("vehicles", "reserve", "The share of the battery that is never used, such as 0.1."),
        ("vehicles", "fixed_cost", "The cost of using one for a day, on top of cost_per_distance."),
        ("vehicles", "max_count", "How many there are. Empty means as many as needed."),
        ("vehicles", "speed", "Distance per hour. max_duration and swap_time are minutes."),
        ("days", "id, weight", "A row for each kind of day, and how often it occurs. No rows means one day."),
        (
            "days",
            "range_factor",
            "The share of the range that is left on such a day, such as 0.75 in the cold.",
        ),
    ],
)


def site_table(instance: Instance, *, whole: bool) -> Written:
    """The sites. Columns that no row needs are left out, unless the table is to be `whole`."""
    everyone, customers = range(instance.num_sites), instance.customers

    def only(values: np.ndarray, sites: Sequence[int]) -> list[object]:
        return [value if site in sites else None for site, value in enumerate(values.tolist())]

    kinds = (
        ["depot"] * instance.num_depots + ["customer"] * len(customers) + ["station"] * len(instance.stations)
    )
    columns: dict[str, Sequence[object]] = {"id": instance.ids, "type": kinds}
    if (points := instance.coordinates) is not None:
        axes = {"lat": 1, "lon": 0} if instance.geographic else {"x": 0, "y": 1}
        columns |= {name: only(points[:, axis], everyone) for name, axis in axes.items()}
    if instance.demand.any() or any(day.demand is None for day in instance.calendar):
        columns["demand"] = only(instance.demand, customers)
    for day in instance.days:
        if day.demand is not None:
            columns[f"demand {day.id}"] = [day.demand.get(site_id) for site_id in instance.ids]
    columns["service_time"] = only(instance.service_time, customers)
    columns["cost"] = only(instance.station_cost, instance.stations)
    optional: dict[str, Sequence[object]] = {
        "existing": [None] * instance.num_sites,
        **_hours(instance),
        "swap_time": [None if math.isnan(value) else value for value in instance.swap_time.tolist()],
        "charge_time": [value or None for value in instance.charge_time.tolist()],
    }
    if not instance.swaps[: instance.num_depots].all():
        optional["swaps"] = only(np.where(instance.swaps, "yes", "no"), instance.depots)
    columns |= {
        name: cells for name, cells in optional.items() if whole or any(cell is not None for cell in cells)
    }
    return list(columns), list(zip(*columns.values(), strict=True))


def _hours(instance: Instance) -> dict[str, Sequence[object]]:
    """Clock times where they are exact, and otherwise minutes."""
    ends = {
        "earliest": [value or None for value in instance.earliest.tolist()],
        "latest": [None if math.isinf(value) else value for value in instance.latest.tolist()],
    }
    given = [value for values in ends.values() for value in values if value is not None]
    if any(value % 1 or not 0 < value < 6000 for value in given):
        return {f"{name} (min)": values for name, values in ends.items()}
    return {name: [value and clock_text(value) for value in values] for name, values in ends.items()}


def vehicle_table(instance: Instance) -> Written:
    rows: list[Sequence[object]] = []
    for kind in instance.vehicles:
        numbers = {name: getattr(kind, name) for name in (*VEHICLE_NUMBERS, "reserve")}
        numbers["speed"] = kind.speed or "none"  # an empty cell would get a table's default
        cells = ("inf" if value == math.inf else value for value in numbers.values())
        rows.append([kind.id, instance.ids[kind.depot] if instance.num_depots > 1 else None, *cells])
    return ["id", "depot", *VEHICLE_NUMBERS, "reserve"], rows


def day_table(instance: Instance) -> Written:
    return ["id", "weight", "range_factor"], [(day.id, day.weight, day.range_factor) for day in instance.days]
