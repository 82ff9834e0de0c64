"""The route whose swaps are being chosen: its stops, bounds on what is left of it, and the choices made."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows, floats, ints
from bsslrp.search.compiler.jit import inline, kernel, kernel_if
from bsslrp.search.core.cargo import NO_CARGO, cargo_of, stack, with_trip
from bsslrp.search.core.label import Label
from bsslrp.search.core.plan import LinkedPlan, depot_node, direct_leg, next_stop, num_arcs, vehicle_of
from bsslrp.search.core.pricing import Penalties
from bsslrp.search.core.problem import (
    NONE,
    Problem,
    distance,
    energy,
    is_customer,
)
from bsslrp.search.core.segment import Segment
from bsslrp.search.core.vehicle_type import VehicleType
from bsslrp.search.params import MOST_LABELS
from bsslrp.search.swaps.frontier import Way
from bsslrp.search.swaps.network import Network
from bsslrp.search.swaps.ways import Ways, make_ways, short_ways


class Choice(Bundle):
    """An arc that is driven with swaps."""

    position: int
    first: int
    last: int
    aim: int
    earlier: int  # the choice before it on the route


class ShortLabel(Bundle):
    """A `Label` without a clock."""

    length: float
    used: float
    choice: int


class Outlook(Bundle):
    """Lower bounds on the route from leaving one of its stops."""

    run: Segment  # without swaps; only where wages are paid
    deadline: float  # a vehicle that leaves later misses some window
    length: float  # this and `minutes` count the swaps after the next refill, but not those before it
    minutes: float
    # What a stop before the next refill adds.
    detour: float
    swapping_stop: float  # minutes
    charging_stop: float  # minutes, without the charging
    rate: float  # of the charging


class Placer(Bundle):
    problem: Problem
    penalties: Penalties
    network: Network
    ways: Ways
    # By position: the depot, the route's customers and reloads, the depot.
    stop: Ints
    arc: Floats  # the direct distance to the next stop
    direct: Floats  # the direct distance still to drive
    direct_energy: Floats  # its energy, up to the next reload that refills
    release: Floats  # where a trip begins, that of its goods
    rest: Floats  # a lower bound on the distance still to drive, since a station may be a shortcut
    outlook: Rows[Outlook]
    chosen: Ints  # the choice on the arc that starts here, or NONE
    # The labels at the present stop and those at the next take turns in the two halves.
    short_labels: Rows[ShortLabel]
    labels: Rows[Label]  # the last one is scratch
    choices: Rows[Choice]
    max_choices: int
    load: float = 0.0
    reloads: int = 0
    shortfall: float = 0.0  # without any swaps
    last_need: int = 0  # the position of the last refill after which the battery would not last
    num_choices: int = 0
    num_arcs: int = 0
    best_choice: int = NONE  # the last choice of the cheapest placement


def make_placer(problem: Problem, plan: LinkedPlan, penalties: Penalties, network: Network) -> Placer:
    stops = problem.num_customers + 2 + (plan.first_swap_node - plan.first_reload_node)
    choices = 4 * MOST_LABELS * stops
    return Placer(
        problem=problem,
        penalties=penalties,
        network=network,
        ways=make_ways(problem, network),
        stop=ints(stops + 1),
        arc=floats(stops),
        direct=floats(stops),
        direct_energy=floats(stops),
        release=floats(stops),
        rest=floats(stops),
        outlook=Rows(Outlook, stops),
        chosen=ints(stops),
        short_labels=Rows(ShortLabel, 2 * MOST_LABELS),
        labels=Rows(Label, 2 * MOST_LABELS + 1),
        choices=Rows(Choice, choices),
        max_choices=choices,
    )


@inline
def take_up(placer: Placer, plan: LinkedPlan, route: int) -> None:
    take_up_with(placer, plan, route, NONE, (NONE, NONE))


@kernel
def take_up_with(placer: Placer, plan: LinkedPlan, route: int, after: int, extra: tuple[int, int]) -> None:
    """Take up a route's stops, with up to two `extra` sites after the node `after`. NONE stands for none."""
    problem, node, count = placer.problem, depot_node(placer.problem, route), 0
    placer.load, placer.stop[0] = plan.record[route].run.load, plan.site[node]
    for _ in range(num_arcs(plan, route)):
        following = next_stop(plan, node)
        if node == after:
            for site in extra:
                if site != NONE:
                    placer.load, count = placer.load + problem.demand[site], _append(placer, count, site)
            count = _append(placer, count, plan.site[following])
        else:
            placer.arc[count], placer.stop[count + 1] = direct_leg(problem, plan, node), plan.site[following]
            count += 1
        node = following
    _end_route(placer, vehicle_of(problem, plan, route), count)


@inline
def take_up_alone(placer: Placer, vehicle: VehicleType, customer: int) -> None:
    placer.load, placer.stop[0] = placer.problem.demand[customer], vehicle.depot
    _end_route(placer, vehicle, _append(placer, _append(placer, 0, customer), vehicle.depot))


@inline
def _append(placer: Placer, count: int, site: int) -> int:
    placer.arc[count], placer.stop[count + 1] = distance(placer.problem, placer.stop[count], site), site
    return count + 1


@inline
def _end_route(placer: Placer, vehicle: VehicleType, count: int) -> None:
    placer.num_arcs = count
    if placer.problem.has_trips:
        _load_trips(placer, vehicle)


@kernel_if("has_trips")
def _load_trips(placer: Placer, vehicle: VehicleType) -> None:
    placer.load, placer.reloads, cargo = 0.0, -1, NO_CARGO
    for position in range(placer.num_arcs - 1, -1, -1):
        if is_customer(placer.problem, placer.stop[position]):
            cargo = stack(cargo_of(placer.problem, placer.stop[position]), cargo)
        else:
            placer.load, placer.release[position] = with_trip(vehicle, placer.load, cargo.peak), cargo.release
            placer.reloads, cargo = placer.reloads + 1, NO_CARGO


@inline
def refills_at(placer: Placer, vehicle: VehicleType, position: int) -> bool:
    return placer.problem.has_trips and vehicle.refills and placer.stop[position] == vehicle.reload


@inline
def arc_at(placer: Placer, position: int) -> tuple[int, int, float]:
    """Its origin, its target and its length."""
    return placer.stop[position], placer.stop[position + 1], placer.arc[position]


@kernel
def least_length(placer: Placer, vehicle: VehicleType) -> float:
    """Fill in what the direct roads come to, and `rest`. Return a length that no placement can beat."""
    problem, end = placer.problem, placer.num_arcs
    rest = direct = used = placer.rest[end] = placer.direct[end] = placer.direct_energy[end] = 0.0
    placer.shortfall, placer.last_need = 0.0, 0
    for position in range(end - 1, -1, -1):
        origin, target, least = arc_at(placer, position)
        direct += least
        used += energy(problem, vehicle, origin, target, least)
        if problem.has_swaps and not problem.is_metric:
            bucket = short_ways(problem, vehicle, placer.ways, origin, target, (least, vehicle.range))
            least = min(least, bucket.shortest)
        rest += least
        placer.rest[position], placer.direct[position], placer.direct_energy[position] = rest, direct, used
        if refills_at(placer, vehicle, position):
            placer.last_need = max(placer.last_need, position * (used > vehicle.range))
            placer.shortfall, used = placer.shortfall + max(0.0, used - vehicle.range), 0.0
    placer.shortfall += max(0.0, used - vehicle.range)
    return rest


@inline
def note_choice(placer: Placer, position: int, way: Way, earlier: int) -> int:
    choice = placer.choices[placer.num_choices]
    choice.position, choice.earlier = position, earlier
    choice.first, choice.last, choice.aim = way.first, way.last, way.aim
    placer.num_choices += 1
    return placer.num_choices - 1


@kernel
def list_choices(placer: Placer) -> None:
    """Spread the cheapest placement over `chosen`."""
    for position in range(placer.num_arcs):
        placer.chosen[position] = NONE
    choice = placer.best_choice
    while choice != NONE:
        placer.chosen[placer.choices[choice].position] = choice
        choice = placer.choices[choice].earlier
