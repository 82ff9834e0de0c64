"""Four vans that each serve a customer 40 away, and swap 5 beyond it.

A swap takes 10 minutes and 13.5 kWh, which a pack takes back in 25 minutes at 32.4 kW. The depot opens at
6:00, so with windows that close at 6:40 all four are there at once.
"""

import bsslrp

STATION = "=s <b>"
ROUTES = [["depot", f"c{number}", STATION, "depot"] for number in range(4)]


def four_swaps(latest=400, station=(), vehicle=(), **keys):
    van = {"capacity": 10, "range": 70, "speed": 60, "fixed_cost": 100, "swap_time": 10, "battery": 21}
    parts = {
        "depot": {"id": "depot", "x": 0, "y": 0, "earliest": 360 if latest else 0},
        "customers": [{"id": f"c{n}", "x": 40, "y": 0, "demand": 10, "latest": latest} for n in range(4)],
        "stations": [{"id": STATION, "x": 45, "y": 0, "cost": 30, "recharge_time": 25, **dict(station)}],
        "vehicle": van | dict(vehicle),
    }
    return bsslrp.build_instance(**parts | keys)


def write_result(folder, instance, routes=ROUTES):
    """Lay out a plan as `baseline` does."""
    folder.mkdir(exist_ok=True)
    instance.write(folder / "instance.json")
    bsslrp.check(instance, routes).plan.write(folder / "solution.json")
    return folder
