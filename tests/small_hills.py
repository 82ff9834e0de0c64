"""Ten days with a hill, a rented plug, wages and one van that is bought, worked out by hand.

The van uses 0.3 kWh a km. Lifting its 3,600 kg by 1,000 m takes 9.81 kWh, or 32.7 km of range. So the climb
to the plug takes 40 + 1.32 x 32.7 = 83.164 km, which 18 kW put back in as many minutes, and the way home
takes 60 - 32.7 / 2 = 43.65 km. On the one peak day a hired van serves the town, by way of a swap station.
"""

from bsslrp.model.checker import check_stops
from bsslrp.model.plan import StatedRoute
from rule_samples import at, instance_of

PLUG = "<img src=x onerror=window.harm=1>"
VAN = {"id": "van", "capacity": 10, "range": 100, "speed": 60, "reserve": 0.1, "battery": 30, "mass": 3600}
VAN |= {"fixed_cost": 10, "cost_per_hour": 60, "purchase_cost": 3000, "max_power": 50}
HIRED = {"id": "hired", "capacity": 10, "range": 50, "speed": 60, "battery": 20, "fixed_cost": 150}


def hills_instance(**changes):
    document = {
        "currency": "EUR",
        "distance_unit": "km",
        "depot": at("depot", 0, elevation=500),
        "vehicles": [VAN, HIRED],
        "customers": [at("inn", 60, elevation=1500), at("town", 0, 30, elevation=500)],
        "stations": [
            at(PLUG, 40, elevation=1500, power=18, stop_cost=4, daily_cost=2),
            at("swap", 0, 15, elevation=500, cost=500, daily_cost=5, recharge_time=90),
        ],
        "days": [
            {"id": "usual", "weight": 9, "demand": {"inn": 8}},
            {"id": "peak", "weight": 1, "demand": {"inn": 8, "town": 8}},
        ],
    }
    return instance_of(**document | changes)


def hills_plan(instance):
    routes = [StatedRoute(["depot", PLUG, "inn", "depot"], "van", day) for day in ("usual", "peak")]
    routes.append(StatedRoute(["depot", "swap", "town", "depot"], "hired", "peak"))
    return check_stops(instance, routes).plan


def write_hills(folder):
    instance = hills_instance()
    instance.write(folder / "instance.json")
    hills_plan(instance).write(folder / "solution.json")
    return folder
