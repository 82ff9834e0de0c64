"""Two kinds of day, two kinds of vehicle at two depots, opening hours and a charger, all on one line.

    west 0   near 30   old 50   plug 60   far 80   spare 100   shop 180   east 200

Both kinds drive a unit a minute. On Mon the van must be at `near` by 8:30, so it leaves at 8:00. It takes
50 at `plug` in 25 minutes, waits 35 for `far` to open at 10:30, swaps at `old` and is home at 12:05.
The truck drives 40 to `shop` and back. On Sat the van drives 160 to `far` alone, past `old` both ways.
The cost is 2,000 for `plug` + 30 x (160 + 40) + 10 x 160 + 30 x 5 + 10 x 5 for the van = 9,800.
"""

import math
from dataclasses import replace

from bsslrp.model.checker import IndexedRoute, checked_plan
from bsslrp.model.instance import Day, Instance, Vehicle

PLACES = {"west": 0, "east": 200, "near": 30, "far": 80, "shop": 180, "plug": 60, "old": 50, "spare": 100}


def week_instance(**changes):
    instance = Instance(
        name="week",
        ids=tuple(PLACES),
        num_depots=2,
        num_customers=3,
        vehicles=(
            Vehicle(id="van", capacity=10, range=80, reserve=0.1, speed=60, fixed_cost=5),
            Vehicle(id="truck", depot=1, capacity=50, range=50, speed=60, max_count=1),
        ),
        days=(Day("Mon", 30), Day("Sat", 10, demand={"far": 9})),
        coordinates=[(x, 0) for x in PLACES.values()],
        demand=[0, 0, 4, 6, 30, 0, 0, 0],
        service_time=[0, 0, 10, 10, 10, 0, 0, 0],
        earliest=[360, 0, 0, 630, 0, 0, 0, 0],
        latest=[math.inf, math.inf, 510, *[math.inf] * 5],
        station_cost=[0, 0, 0, 0, 0, 2000, 0, 2100],
        swap_time=[math.nan] * 6 + [5, 5],
        charge_time=[0, 0, 0, 0, 0, 0.5, 0, 0],
        currency="EUR",
        distance_unit="km",
    )
    return replace(instance, **changes)


def week_plan():
    """Its routes are not in the order of the days."""
    trips = [
        IndexedRoute([6, 3, 6], day=1),
        IndexedRoute([2, 5, 3, 6], charge=[None, 50, None, None]),
        IndexedRoute([4], vehicle=1),
    ]
    return checked_plan(week_instance(), trips)
