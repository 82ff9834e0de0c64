"""Two days with every rule of trips, and a plan that is small enough to work out by hand."""

from bsslrp.model.checker import check_stops
from bsslrp.model.plan import StatedRoute
from rule_samples import at, instance_of

REMOTE = "=<img src=x onerror='window.harm=1'>"


def shifts_instance(**changes):
    """A unit of distance takes a minute. On Saturday `bar` opens late, and `mill` has no order."""
    van = {"capacity": 10, "range": 100, "fixed_cost": 100, "swap_time": 5, "max_trips": 3, "reload_time": 20}
    document = {
        "currency": "EUR",
        "customers": [
            at("bar", 30, demand=8, pickup=9, service_time=10, latest=510),
            at("mill", 0, 40, demand=7, release=600),
            at(REMOTE, -90, 20, demand=2, carrier_cost=45),
        ],
        "vehicle": van | {"earliest": 480, "latest": 700},
        "days": [
            {"id": "Mon", "weight": 3},
            {"id": "Sat", "demand": {"bar": 4, REMOTE: 1}, "earliest": {"bar": 630}, "latest": {"bar": 720}},
        ],
    }
    return instance_of(**document | changes)


def shifts_plan(instance):
    """On Monday the van is back at 09:10, as `bar` closes early, and waits for the goods of `mill`."""
    routes = [
        StatedRoute(["depot", "bar", "depot", "mill", "depot"], day="Mon", reloads=[2]),
        StatedRoute(["depot", "bar", "depot"], day="Sat"),
    ]
    verdict = check_stops(instance, routes)
    assert verdict.plan is not None, verdict.faults
    return verdict.plan
