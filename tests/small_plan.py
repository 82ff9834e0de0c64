"""A plan small enough to follow by hand, whose names would do harm if they were not kept as text.

    NORTH (0, 30)
    depot (0, 0)   NEAR (30, 0)   BUILT (60, 0)   FAR (90, 0)        UNBUILT (60, 30)

With a range of 70, route 1 swaps at BUILT on the way out and on the way home. It is 180 long, and
route 2 to NORTH 60. The cost is 100 for the station + 240 + 2 x 10 for the vehicles = 360.
"""

from dataclasses import replace

from bsslrp.atomic import write_text
from bsslrp.formats.native import instance_to_json
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance, Vehicle

NAME = "</title></script><script>window.harm = 1</script> $\\bad{$"
NEAR, FAR, NORTH = "=1+1", "<img src=x onerror='window.harm=1'>", '@Zoë & "Sons" <!--'
BUILT, UNBUILT = "-$\\frac$ <b>%{x}", "+<a href='x'>東京</a>"
ROUTES = [[1, 4, 2, 4], [3]]


def small_instance(**changes):
    instance = Instance(
        name=NAME,
        ids=("depot", NEAR, FAR, NORTH, BUILT, UNBUILT),
        num_customers=3,
        vehicle=Vehicle(capacity=10, range=70, fixed_cost=10, speed=30, swap_time=5),
        demand=[0, 4, 6, 7, 0, 0],
        service_time=[0, 10, 10, 10, 0, 0],
        station_cost=[0, 0, 0, 0, 100, 500],
        coordinates=[(0, 0), (30, 0), (90, 0), (0, 30), (60, 0), (60, 30)],
    )
    return replace(instance, **changes)


def write_folder(folder, instance):
    """Lay out the plan as `baseline` and `exact` do."""
    write_text(folder / "instance.json", instance_to_json(instance))
    checked_plan(instance, ROUTES).write(folder / "solution.json")
    return folder


def on_earth(longitude, latitude):
    """The small instance at a hundredth of a degree to the unit, with its depot at this place."""
    places = small_instance().coordinates / 100 + (longitude, latitude)
    places[:, 0] = (places[:, 0] + 180) % 360 - 180
    return small_instance(coordinates=places, distance="haversine", vehicle=Vehicle())
