"""The leader hands each round's jobs to the ranks, itself among them, and collects the results."""

import heapq
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from bsslrp.siting.jobs import Job, Result, Workshop
from bsslrp.siting.queue import JobQueue


@dataclass(frozen=True)
class Assignment:
    jobs: Sequence[Job]
    seconds: float


class Dismissal:
    """The search is over."""


class Helper:
    """Any other rank does what it is assigned. The caller carries the letters."""

    def __init__(self, shop: Workshop) -> None:
        self.outbox: list[tuple[list[int], object]] = []
        self.is_dismissed = False
        self._queue = JobQueue(shop)

    @property
    def waiting(self) -> bool:
        return not self._queue and not self.is_dismissed

    def receive(self, sender: int, letter: Assignment | Dismissal) -> None:
        if isinstance(letter, Assignment):
            self._queue.fill(letter.jobs, letter.seconds)
        else:
            self.is_dismissed = True

    def work(self) -> None:
        if self._queue and (result := self._queue.work()):
            self.outbox.append(([0], result))


class Dispatcher:
    """Under a time limit nobody waits for a slow rank: the leader does that rank's jobs too."""

    def __init__(self, shop: Workshop, ranks: Sequence[int]) -> None:
        self.outbox: list[tuple[list[int], object]] = []
        self.queue = JobQueue(shop)
        self._rank = shop.rank
        self._loads = dict.fromkeys(ranks, 0)  # the iterations that each has been assigned
        self._silent: set[int] = set()  # since their last assignment
        self._open: dict[int, Job] = {}
        self._arrived: list[Result] = []
        self._deadline = math.inf

    @property
    def is_busy(self) -> bool:
        return bool(self._open)

    @property
    def waiting(self) -> bool:
        return self.is_busy and not (self.queue or self._arrived) and math.isinf(self._deadline)

    def assign(self, jobs: Sequence[Job], seconds: float) -> None:
        """Each job goes to the rank that has least in this round, and of those, least in all."""
        self._open, self._deadline = {job.number: job for job in jobs}, time.monotonic() + seconds
        ranks = [(0, load, rank) for rank, load in self._loads.items() if rank not in self._silent]
        heapq.heapify(ranks)
        shares: dict[int, list[Job]] = {}
        for job in sorted(jobs, key=lambda job: -job.iterations):
            now, before, rank = ranks[0]
            heapq.heapreplace(ranks, (now + 1 + job.iterations, before, rank))
            shares.setdefault(rank, []).append(job)
            self._loads[rank] += job.iterations
        self.queue.fill(shares.pop(self._rank, []), seconds)
        self.outbox += [([rank], Assignment(share, seconds)) for rank, share in shares.items()]
        self._silent.update(shares)

    def dismiss(self) -> None:
        self.outbox.append(([rank for rank in self._loads if rank != self._rank], Dismissal()))

    def receive(self, sender: int, letter: Result) -> None:
        self._silent.discard(sender)
        if letter.number in self._open:
            self.queue.drop(letter.number)
            self._arrived.append(letter)

    def work(self) -> list[Result]:
        """Search for a moment, and return the results that are new."""
        if self._open and not (self.queue or self._arrived) and math.isfinite(self._deadline):
            last = min(reversed(self._open.values()), key=lambda job: job.iterations)
            self.queue.fill([last], (self._deadline - time.monotonic()) / len(self._open))
        return self.collect(self.queue.work() if self.queue else None)

    def collect(self, own: Result | None) -> list[Result]:
        results, self._arrived = [*self._arrived, *filter(None, [own])], []
        return [result for result in results if self._open.pop(result.number, None)]
