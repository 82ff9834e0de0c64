"""All that one rank keeps as a member of a crew."""

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, ints
from bsslrp.search.core.plan import LinkedPlan, make_plan
from bsslrp.search.core.problem import Problem
from bsslrp.search.crew.host import Connect, Host
from bsslrp.search.crew.log import Log
from bsslrp.search.crew.patch import Patch, make_patch
from bsslrp.search.crew.stopwatch import Stopwatch, make_stopwatch
from bsslrp.search.crew.turns import Turns
from bsslrp.search.swaps.network import salts

TEMPERATURE, LOAD_PENALTY, MINUTE_PENALTY, BARS = range(4)  # the bars are those of the trials


class Member(Bundle):
    log: Log
    turns: Turns
    # In shared memory.
    is_plan_wanted: Ints  # one word: some rank has missed entries, and needs the whole plan
    levels: Floats  # what the ranks steer together, as the constants above number it; 0 at first
    # The crew's plan, as far as this rank has read the log.
    plan: LinkedPlan
    changed_at: Ints  # by route: the position of the last entry that changed it
    purchases_changed_at: int = 0  # the same for the stations and vehicles in use, and the carriers' orders
    salt: Ints  # by site and then by vehicle: a random number, to tell whether those have changed
    is_lost: bool = True  # it has missed entries, or read none yet
    known_levels: Floats  # as last read
    num_levels: int
    # This rank's part.
    patch: Patch  # what it has changed of that plan
    is_on: bool = True
    is_waiting: bool = False  # for its turn, in the middle of a batch
    stride: int = 1  # the iterations from one turn to the next
    next_turn: int = 0
    has_moved: bool = False  # customers, since its turn. Those changes would go stale during a trial
    recovered: float = 0.0  # the most that a trial has made up for since its turn, and won
    watch: Stopwatch
    offered: int = 0
    kept: int = 0


def make_host(connect: Connect, plan: LinkedPlan, num_bars: int) -> Host:
    """No node of a plan takes more than three words of an entry."""
    return Host(connect, largest_entry=3 * plan.num_nodes + 8, num_levels=BARS + num_bars)


def make_member(problem: Problem, host: Host, crew: range, in_step: bool) -> Member:
    plan = make_plan(problem)
    return Member(
        log=host.log(crew),
        turns=host.turns(crew, in_step),
        is_plan_wanted=host.is_plan_wanted(crew),
        levels=host.levels(crew),
        known_levels=np.zeros(host.num_levels),
        num_levels=host.num_levels,
        plan=plan,
        changed_at=ints(problem.max_routes),
        salt=salts(problem.num_sites + problem.num_vehicles, 4) >> 24,
        patch=make_patch(plan),
        watch=make_stopwatch(),
    )
