"""What a route of trips would come to with some more customers, and perhaps a reload beside them."""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.cargo import NO_CARGO, Cargo, cargo_of, stack
from bsslrp.search.core.plan import RELOAD, LinkedPlan, previous_stop, vehicle_of
from bsslrp.search.core.prefixes import Prefix, Prefixes
from bsslrp.search.core.problem import NONE, Problem, distance
from bsslrp.search.core.segment import NO_LEG, Segment, gate, join, leg_of, pause, visit, with_load
from bsslrp.search.core.trips import loading_of
from bsslrp.search.core.vehicle_type import VehicleType

NO_RELOAD, RELOAD_BEFORE, RELOAD_AFTER = range(3)  # the shapes in which a piece can enter a route


class Piece(Bundle):
    """A customer, or a run of them, that is to be inserted as a whole."""

    first: int = NONE
    last: int = NONE
    run: Segment = pause(0.0)
    cargo: Cargo = NO_CARGO


@inline
def begin_piece(problem: Problem, piece: Piece, customer: int) -> None:
    piece.first = piece.last = customer
    piece.run, piece.cargo = visit(problem, customer), cargo_of(problem, customer)


@inline
def extend_piece(problem: Problem, vehicle: VehicleType, piece: Piece, customer: int) -> None:
    piece.run = _onward(problem, vehicle, piece.run, (piece.last, customer), visit(problem, customer))
    piece.last, piece.cargo = customer, stack(piece.cargo, cargo_of(problem, customer))


@inline
def trips_with(prefix: Prefix, piece: Piece, shape: int) -> tuple[Cargo, Cargo]:
    """The trip of the prefix's node once the piece follows that node, and the new trip after it, if any."""
    if shape == RELOAD_BEFORE:
        return prefix.behind, stack(piece.cargo, prefix.ahead)
    cargo = stack(prefix.behind, piece.cargo)
    return (cargo, prefix.ahead) if shape == RELOAD_AFTER else (stack(cargo, prefix.ahead), NO_CARGO)


@inline
def _onward(
    problem: Problem, vehicle: VehicleType, run: Segment, arc: tuple[int, int], then: Segment
) -> Segment:
    return join(run, leg_of(problem, vehicle, arc[0], arc[1], distance(problem, *arc)), then)


@kernel_if("has_trips")
def run_with_piece(
    problem: Problem, plan: LinkedPlan, prefixes: Prefixes, piece: Piece, after: int, shape: int
) -> Segment:
    """The route of the node `after`, without its swaps. Only the distance and the minutes are right."""
    vehicle, prefix = vehicle_of(problem, plan, plan.route[after]), prefixes[after]
    own, new = trips_with(prefix, piece, shape)
    run, site = prefix.front, plan.site[after]
    if own.release != max(prefix.behind.release, prefix.ahead.release):
        run = _front_with_release(problem, plan, prefixes, after, own.release)
    if shape == RELOAD_BEFORE:
        run, site = _reload(problem, vehicle, run, site, new.release), vehicle.reload
    run, site = _onward(problem, vehicle, run, (site, piece.first), piece.run), piece.last
    if shape == RELOAD_AFTER:
        run, site = _reload(problem, vehicle, run, site, new.release), vehicle.reload
    return _onward(
        problem, vehicle, run, (site, plan.site[prefix.following]), prefixes[prefix.following].back
    )


@inline
def _reload(problem: Problem, vehicle: VehicleType, run: Segment, site: int, release: float) -> Segment:
    run = _onward(problem, vehicle, run, (site, vehicle.reload), visit(problem, vehicle.reload))
    return join(run, NO_LEG, gate(release))


@inline
def _front_with_release(
    problem: Problem, plan: LinkedPlan, prefixes: Prefixes, end: int, release: float
) -> Segment:
    node = loading_of(plan, end)
    run = visit(problem, plan.site[node])
    if plan.kind[node] == RELOAD:
        earlier = prefixes[previous_stop(plan, node)]
        run = join(earlier.front, earlier.leg, run)
    run = join(run, NO_LEG, gate(release))
    while node != end:
        run = join(run, prefixes[node].leg, visit(problem, prefixes[node].following))
        node = prefixes[node].following
    return run


@kernel_if("has_trips")
def run_alone(problem: Problem, vehicle: VehicleType, piece: Piece) -> Segment:
    """The piece as a route of its own."""
    home = visit(problem, vehicle.depot)
    run = join(home, NO_LEG, gate(piece.cargo.release))
    run = _onward(problem, vehicle, run, (vehicle.depot, piece.first), piece.run)
    return with_load(_onward(problem, vehicle, run, (piece.last, vehicle.depot), home), piece.cargo.peak)
