"""Instances of version 3 that are small enough to work out by hand."""

from bsslrp.model.plan import StatedRoute
from rule_samples import at, instance_of

TWO_TRIPS = StatedRoute(["depot", "a", "depot", "b", "depot"], reloads=[2])


def shuttle(a=None, b=None, depot=None, more=(), days=None, **vehicle):
    """`a` and `b` lie 10 and 20 minutes away, and each nearly fills the van. `TWO_TRIPS` costs 160."""
    customers = [at("a", 10, demand=8) | (a or {}), at("b", 0, 20, demand=6) | (b or {}), *more]
    van = {"capacity": 10, "fixed_cost": 100, "max_trips": 2, "reload_time": 15} | vehicle
    return instance_of(depot=at("depot", 0) | (depot or {}), customers=customers, vehicle=van, days=days)


def shuttle_and_carrier(**changes):
    """A carrier takes `far` for less than the way there costs. With `TWO_TRIPS` the total is 190."""
    return shuttle(more=[at("far", -90, demand=1, carrier_cost=30)], **changes)


def all_by_carrier():
    """The cheapest plan has no route, and costs 12."""
    return shuttle({"carrier_cost": 5}, {"carrier_cost": 7})
