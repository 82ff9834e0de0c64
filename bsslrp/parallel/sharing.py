"""Pass elite plans along the tree of ranks: as they come under a time limit, else in lock-step."""

import math
import time
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from bsslrp.parallel.world import World
from bsslrp.search.strategy.elite import Elite, ElitePool

MAX_BACKLOG = 4  # unread messages after which a rank is sent no more, until it catches up
MAX_RATE = 128  # a rank's messages of elites a second, so that short restarts cannot swamp an inner rank


@dataclass(frozen=True)
class Elites:
    """Plans for a neighbour's pool."""

    plans: list[Elite]


@dataclass(frozen=True)
class Best:
    """A plan on its way to rank 0 to be saved. It may be from the middle of a restart, so no pool gets it."""

    plan: Elite


class Sharing(Protocol):
    """Fills a rank's pool with the other ranks' elites."""

    @property
    def must_wait(self) -> bool:
        """Whether the search has to pause."""

    def end_restart(self, elite: Elite | None) -> None:
        """Offer what one of this rank's restarts ended with."""

    def exchange(self, arrivals: list[tuple[int, Elites]]) -> None:
        """Take in the neighbours' messages and send what is due, without waiting."""


class Gossip:
    """Forwards each plan that the rank's pool accepts.

    The ranks' pools are much alike, so most plans are rejected by the first rank that gets them.
    """

    must_wait = False

    def __init__(self, world: World, pool: ElitePool) -> None:
        self._world = world
        self._pool = pool
        self._unsent: dict[int, list[Elite]] = {}
        self._next_send = 0.0

    def end_restart(self, elite: Elite | None) -> None:
        if elite is not None:
            self._pool.add(elite)
            self._queue(elite, self._world.rank)

    def exchange(self, arrivals: list[tuple[int, Elites]]) -> None:
        offers = [(sender, elite) for sender, message in arrivals for elite in message.plans]
        for sender, elite in sorted(offers, key=lambda offer: offer[1].cost):
            if self._pool.add(elite):
                self._queue(elite, sender)
        if self._unsent and time.monotonic() >= self._next_send:
            self._send()

    def _queue(self, elite: Elite, sender: int) -> None:
        for rank in (*self._world.parents, *self._world.children):
            if rank != sender:
                self._unsent.setdefault(rank, []).append(elite)

    def _send(self) -> None:
        kept = set(self._pool.elites)
        receivers: defaultdict[tuple[Elite, ...], list[int]] = defaultdict(list)
        for rank in list(self._unsent):
            plans = [elite for elite in self._unsent.pop(rank) if elite in kept]
            if plans and self._world.backlog(rank) < MAX_BACKLOG:
                receivers[tuple(plans)].append(rank)
            elif plans:
                self._unsent[rank] = plans
        for bundle, ranks in receivers.items():
            self._world.send(ranks, Elites(list(bundle)))
        self._next_send = time.monotonic() + sum(map(len, receivers.values())) / MAX_RATE


class LockStep:
    """After each restart all ranks add the same plans in rank order, so timing cannot change a result."""

    def __init__(self, world: World, pool: ElitePool) -> None:
        self.must_wait = False
        self._world = world
        self._pool = pool
        self._own: list[Elite] | None = None  # this round's offer, until it has gone up the tree
        self._received: defaultdict[int, deque[list[Elite]]] = defaultdict(deque)

    def end_restart(self, elite: Elite | None) -> None:
        self._own = [] if elite is None else [elite]
        self.must_wait = True

    def exchange(self, arrivals: list[tuple[int, Elites]]) -> None:
        world, received = self._world, self._received
        for sender, message in arrivals:
            received[sender].append(message.plans)
        if self._own is not None and all(received[rank] for rank in world.children):
            chosen = _sift([*self._own, *(e for rank in world.children for e in received[rank].popleft())])
            self._own = None
            world.send(world.parents, Elites(chosen))
            if not world.parents:
                self._end_round(chosen)
        for rank in world.parents:
            if received[rank]:
                self._end_round(received[rank].popleft())

    def _end_round(self, chosen: list[Elite]) -> None:
        self._world.send(self._world.children, Elites(chosen))
        for elite in chosen:
            self._pool.add(elite)
        self.must_wait = False


class BestRelay:
    """The cheapest plan known to a rank and those below it."""

    def __init__(self, world: World, best: Elite | None) -> None:
        self.best = best
        self._world = world
        self._sent = best

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else self.best.cost

    def offer(self, plan: Elite | None) -> None:
        """Keep a plan if it is the cheapest yet."""
        if plan is not None and plan.cost < self.cost:
            self.best = plan

    def send(self) -> None:
        """Pass the best plan up the tree, unless it has been sent already."""
        for rank in self._world.parents:
            if (
                self.best is not None
                and self.best is not self._sent
                and self._world.backlog(rank) < MAX_BACKLOG
            ):
                self._world.send([rank], Best(self.best))
                self._sent = self.best


def _sift(elites: Iterable[Elite]) -> list[Elite]:
    """The plans that an empty pool would keep, in rank order."""
    pool = ElitePool()
    for elite in sorted(elites, key=lambda elite: elite.rank):
        pool.add(elite)
    return sorted(pool.elites, key=lambda elite: elite.rank)
