"""Summaries of a route's windows from either end, which price an insertion in constant time.

A span sums up a run of stops: its least duration, the earliest and the latest start that achieve it, and
its time warp (Vidal, Crainic, Gendreau and Prins, 2013). Spans pass over swaps, so they give a lower bound.
"""

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, Rows, floats, ints
from bsslrp.search.compiler.jit import inline, kernel_if
from bsslrp.search.core.plan import LinkedPlan, depot_node, direct_leg, next_stop, previous_stop, vehicle_of
from bsslrp.search.core.problem import SLACK, Problem, VehicleType, travel_minutes

Span = tuple[float, float, float, float]


class StoredSpan(Bundle):
    duration: float
    earliest: float
    latest: float
    warp: float


class Spans(Bundle):
    front: Rows[StoredSpan]  # by node: from the depot up to it
    back: Rows[StoredSpan]  # by node: from it back to the depot
    following: Ints  # by node: the next stop
    minutes: Floats  # by node: the drive to it
    ready: Floats  # by node: the earliest minute at which the vehicle can leave it
    # By route, without its swaps.
    length: Floats
    busy: Floats
    lateness: Floats


def make_spans(problem: Problem, plan: LinkedPlan) -> Spans:
    nodes, routes = plan.first_swap_node, problem.max_routes
    return Spans(
        front=Rows(StoredSpan, nodes),
        back=Rows(StoredSpan, nodes),
        following=ints(nodes),
        minutes=floats(nodes),
        ready=floats(nodes),
        length=floats(routes),
        busy=floats(routes),
        lateness=floats(routes),
    )


@inline
def span_of(problem: Problem, site: int) -> Span:
    return problem.service[site], problem.earliest[site], problem.latest[site], 0.0


@inline
def join(first: Span, minutes: float, second: Span) -> Span:
    """One run, a drive of so many minutes, and then another."""
    shift = first[0] - first[3] + minutes
    wait, warp = max(0.0, second[1] - shift - first[2]), max(0.0, first[1] + shift - second[2])
    return (
        first[0] + minutes + wait + second[0],
        max(second[1] - shift, first[1]) - wait,
        min(second[2] - shift, first[2]) + warp,
        first[3] + warp + second[3],
    )


@inline
def _load(stored: StoredSpan) -> Span:
    return stored.duration, stored.earliest, stored.latest, stored.warp


@inline
def _store(stored: StoredSpan, span: Span) -> None:
    stored.duration, stored.earliest, stored.latest, stored.warp = span


@inline
def _least_lateness(problem: Problem, vehicle: VehicleType, whole: Span, length: float, busy: float) -> float:
    """Whatever the swaps, the day must also hold the charging that this length needs."""
    late = whole[3] + max(0.0, whole[0] - vehicle.max_minutes)
    if length > vehicle.range:
        day = min(vehicle.max_minutes, problem.latest[vehicle.depot] - problem.earliest[vehicle.depot])
        late = max(late, busy + (length - vehicle.range) * vehicle.drain * problem.least_rate - day)
    return late if late > SLACK else 0.0


@inline
def route_lateness(problem: Problem, plan: LinkedPlan, spans: Spans, route: int) -> float:
    """Bring a route's spans up to date, and return the least lateness that they show."""
    if plan.is_stale[route]:
        _refresh(problem, plan, spans, route)
    return float(spans.lateness[route])


@kernel_if("has_clock")
def _refresh(problem: Problem, plan: LinkedPlan, spans: Spans, route: int) -> None:
    vehicle, head = vehicle_of(problem, plan, route), depot_node(problem, route)
    ahead = behind = span_of(problem, vehicle.depot)
    node, length, busy = head, 0.0, 0.0
    for _ in range(plan.size[route] + 1):
        _store(spans.front[node], ahead)
        spans.ready[node] = ahead[1] + ahead[0] - ahead[3]
        following = spans.following[node] = next_stop(plan, node)
        leg, site = direct_leg(problem, plan, node), plan.site[following]
        minutes = spans.minutes[node] = travel_minutes(problem, vehicle, plan.site[node], site, leg)
        ahead = join(ahead, minutes, span_of(problem, site))
        node, length, busy = following, length + leg, busy + minutes + problem.service[site]
    for _ in range(plan.size[route] + 1):
        _store(spans.back[node], behind)
        node = previous_stop(plan, node)
        behind = join(span_of(problem, plan.site[node]), spans.minutes[node], behind)
    spans.length[route], spans.busy[route], plan.is_stale[route] = length, busy, 0
    spans.lateness[route] = _least_lateness(problem, vehicle, ahead, length, busy)


@inline
def added_lateness(
    problem: Problem,
    plan: LinkedPlan,
    spans: Spans,
    customer: int,
    after: int,
    legs: tuple[float, float, float],
) -> float:
    """What a customer adds after a node that is no swap. `legs` are those to it, from it, and past it."""
    route, following = plan.route[after], next_stop(plan, after)
    vehicle, before = vehicle_of(problem, plan, route), route_lateness(problem, plan, spans, route)
    arrive = travel_minutes(problem, vehicle, plan.site[after], customer, legs[0])
    leave = travel_minutes(problem, vehicle, customer, plan.site[following], legs[1])
    whole = join(_load(spans.front[after]), arrive, span_of(problem, customer))
    whole = join(whole, leave, _load(spans.back[following]))
    length = spans.length[route] + legs[0] + legs[1] - legs[2]
    busy = spans.busy[route] + arrive + leave - spans.minutes[after] + problem.service[customer]
    return _least_lateness(problem, vehicle, whole, length, busy) - before


@inline
def open_places(
    problem: Problem, plan: LinkedPlan, spans: Spans, customer: int, route: int, late: float
) -> tuple[int, int]:
    """The first node after which a customer could be less than `late`, and how many such follow in a row."""
    done, latest = (
        problem.earliest[customer] + problem.service[customer] - late,
        problem.latest[customer] + late,
    )
    node, count, left = depot_node(problem, route), 0, plan.size[route] + 1
    while left > 0 and spans.back[spans.following[node]].latest < done:
        node, left = spans.following[node], left - 1
    first = node
    while count < left and spans.ready[node] <= latest:
        node, count = spans.following[node], count + 1
    return first, count


@inline
def lateness_alone(problem: Problem, vehicle: VehicleType, customer: int, out: float, back: float) -> float:
    """Of a route for one customer, whose two legs have these lengths."""
    home = span_of(problem, vehicle.depot)
    arrive = travel_minutes(problem, vehicle, vehicle.depot, customer, out)
    leave = travel_minutes(problem, vehicle, customer, vehicle.depot, back)
    whole = join(join(home, arrive, span_of(problem, customer)), leave, home)
    return _least_lateness(problem, vehicle, whole, out + back, arrive + leave + problem.service[customer])
