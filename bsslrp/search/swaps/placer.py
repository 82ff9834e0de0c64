"""The route whose swaps are being chosen: its stops, bounds on what is left of it, and the choices made."""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.label import Label
from bsslrp.search.core.plan import LinkedPlan, depot_node, direct_leg, next_stop
from bsslrp.search.core.pricing import Penalties
from bsslrp.search.core.problem import NONE, Problem, distance, energy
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


class Placer(Bundle):
    problem: Problem
    penalties: Penalties
    network: Network
    ways: Ways
    # By position: the depot, the route's customers, the depot.
    stop: Ints
    arc: Floats  # the direct distance to the next stop
    direct: Floats  # the direct distance still to drive
    direct_energy: Floats  # its energy
    rest: Floats  # a lower bound on the distance still to drive, since a station may be a shortcut
    rest_minutes: Floats  # a lower bound on the minutes still to spend after this stop
    deadline: Floats  # a vehicle that leaves this stop later misses some window
    chosen: Ints  # the choice on the arc that starts here, or NONE
    # The labels at the present stop and those at the next take turns in the two halves.
    short_labels: Rows[ShortLabel]
    labels: Rows[Label]  # the last one is scratch
    choices: Rows[Choice]
    max_choices: int
    load: float = 0.0
    num_choices: int = 0
    num_arcs: int = 0
    best_choice: int = NONE  # the last choice of the cheapest placement


def make_placer(problem: Problem, penalties: Penalties, network: Network) -> Placer:
    stops = problem.num_customers + 2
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
        rest=floats(stops),
        rest_minutes=floats(stops),
        deadline=floats(stops),
        chosen=ints(stops),
        short_labels=Rows(ShortLabel, 2 * MOST_LABELS),
        labels=Rows(Label, 2 * MOST_LABELS + 1),
        choices=Rows(Choice, choices),
        max_choices=choices,
    )


@kernel
def take_up(placer: Placer, plan: LinkedPlan, route: int, extra: int, after: int) -> None:
    """Take up a route's customers, with an `extra` one after the node `after` unless that is NONE."""
    problem, node, count = placer.problem, depot_node(placer.problem, route), 0
    placer.load = plan.record[route].run.load + (0.0 if extra == NONE else problem.demand[extra])
    for _ in range(plan.record[route].size + 1):
        following = next_stop(plan, node)
        placer.stop[count] = plan.site[node]
        if node == after:
            placer.arc[count] = distance(problem, plan.site[node], extra)
            count += 1
            placer.stop[count], placer.arc[count] = extra, distance(problem, extra, plan.site[following])
        else:
            placer.arc[count] = direct_leg(problem, plan, node)
        node, count = following, count + 1
    placer.stop[count], placer.num_arcs = plan.site[node], count


@inline
def take_up_alone(placer: Placer, vehicle: VehicleType, customer: int) -> None:
    problem, home = placer.problem, vehicle.depot
    placer.stop[0], placer.stop[1], placer.stop[2], placer.num_arcs = home, customer, home, 2
    placer.arc[0], placer.arc[1] = distance(problem, home, customer), distance(problem, customer, home)
    placer.load = problem.demand[customer]


@inline
def arc_at(placer: Placer, position: int) -> tuple[int, int, float]:
    """Its origin, its target and its length."""
    return placer.stop[position], placer.stop[position + 1], placer.arc[position]


@kernel
def least_length(placer: Placer, vehicle: VehicleType) -> float:
    """Fill in `direct`, `direct_energy` and `rest`, and return a length that no placement can beat."""
    problem, end = placer.problem, placer.num_arcs
    rest = direct = used = placer.rest[end] = placer.direct[end] = placer.direct_energy[end] = 0.0
    for position in range(end - 1, -1, -1):
        origin, target, least = arc_at(placer, position)
        direct += least
        used += energy(problem, vehicle, origin, target, least)
        if problem.has_swaps and not problem.is_metric:
            bucket = short_ways(problem, vehicle, placer.ways, origin, target, (least, vehicle.range))
            least = min(least, bucket.shortest)
        rest += least
        placer.rest[position], placer.direct[position], placer.direct_energy[position] = rest, direct, used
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
