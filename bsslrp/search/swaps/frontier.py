"""The store of ways. An arc's ways stand together, shortest first, and none of them beats another."""

from bsslrp.search.compiler.bundle import Bundle, Rows
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.problem import Problem
from bsslrp.search.params import MOST_WAYS


class Way(Bundle):
    length: float  # with its tolls
    energy_in: float  # to the first station
    energy_out: float  # from the last
    minutes: float  # for a vehicle that sets off with a full battery and fills it at every station
    least_minutes: float  # a lower bound, however little it charges
    rate: float  # of its quickest station, or 0 if that may be a swap
    first: int
    last: int
    aim: int  # which chain joins them


class Frontier(Bundle):
    ways: Rows[Way]  # the row at `room` is the way on offer
    room: int
    rates: int = 0  # as of the vehicle for which an arc is being worked out
    start: int = 0  # of that arc's ways
    end: int = 0


@inline
def _beats(problem: Problem, frontier: Frontier, one: Way, other: Way) -> bool:
    if one.length > other.length or one.energy_in > other.energy_in or one.energy_out > other.energy_out:
        return False
    if problem.has_clock:  # a charger's minutes depend on the battery, so only equal rates can be compared
        rate, at = problem.charge_rate, frontier.rates
        if rate[at + one.first] != rate[at + other.first] or rate[at + one.last] != rate[at + other.last]:
            return False
    return one.minutes <= other.minutes


@inline
def is_beaten(problem: Problem, frontier: Frontier) -> bool:
    offer = frontier.ways[frontier.room]
    for index in range(frontier.start, frontier.end):
        if _beats(problem, frontier, frontier.ways[index], offer):
            return True
    return False


@kernel
def keep_offer(problem: Problem, frontier: Frontier) -> None:
    """Keep the way on offer unless it is beaten, and drop those that it beats."""
    if is_beaten(problem, frontier):
        return
    ways, offer, end = frontier.ways, frontier.ways[frontier.room], frontier.start
    for index in range(frontier.start, frontier.end):
        if not _beats(problem, frontier, offer, ways[index]):
            ways[end] = ways[index]
            end += 1
    frontier.end = min(end + 1, frontier.start + MOST_WAYS)
    while end > frontier.start and ways[end - 1].length > offer.length:
        ways[end] = ways[end - 1]
        end -= 1
    ways[end] = offer
