"""What a run of stops on one trip asks of the van's hold, and of the goods at the depot.

The peak makes a join take constant time (Vidal, Crainic, Gendreau and Prins 2014).
"""

from typing import NamedTuple

from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.problem import Problem
from bsslrp.search.core.vehicle_type import VehicleType


class Cargo(NamedTuple):
    delivery: float
    pickup: float
    peak: float  # the most on board, if the run were the whole trip
    release: float  # when the last of its goods is ready


NO_CARGO = Cargo(0.0, 0.0, 0.0, 0.0)


@inline
def cargo_of(problem: Problem, site: int) -> Cargo:
    delivery, pickup = problem.demand[site], problem.pickup[site]
    return Cargo(delivery, pickup, max(delivery, pickup), problem.release[site])


@inline
def stack(first: Cargo, second: Cargo) -> Cargo:
    """One run, and then another on the same trip."""
    return Cargo(
        first.delivery + second.delivery,
        first.pickup + second.pickup,
        max(first.peak + second.delivery, first.pickup + second.peak),
        max(first.release, second.release),
    )


@inline
def excess(vehicle: VehicleType, load: float) -> float:
    return max(0.0, load - vehicle.capacity)


@inline
def with_trip(vehicle: VehicleType, load: float, peak: float) -> float:
    """A route's load with one more trip. That is its highest peak, plus the excess of its other trips.

    So one number tells both whether another kind could drive the route, and what its overloads cost.
    """
    return max(load, peak) + excess(vehicle, min(load, peak))
