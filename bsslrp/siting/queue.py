"""The jobs that one rank has before it."""

import math
import time
from collections import deque
from collections.abc import Iterable

from bsslrp.search.params import BATCH_SECONDS
from bsslrp.siting.jobs import Anneal, Job, Result, Workshop


class JobQueue:
    def __init__(self, shop: Workshop) -> None:
        self._shop = shop
        self._waiting: deque[Job] = deque()
        self._anneal: Anneal | None = None
        self._deadline = math.inf

    def __bool__(self) -> bool:
        return bool(self._waiting) or self._anneal is not None

    def fill(self, jobs: Iterable[Job], seconds: float) -> None:
        """Replace the jobs. They share the seconds in proportion to their iterations."""
        self._waiting, self._anneal, self._deadline = deque(jobs), None, time.monotonic() + seconds

    def drop(self, number: int) -> None:
        """Another rank has done this job."""
        self._waiting = deque(job for job in self._waiting if job.number != number)
        if self._anneal and self._anneal.job.number == number:
            self._anneal = None

    def work(self) -> Result | None:
        """Search for a moment, and return a job's result if that ends it."""
        until = time.monotonic() + BATCH_SECONDS
        if self._anneal is None:
            share = (1 + self._waiting[0].iterations) / sum(1 + job.iterations for job in self._waiting)
            seconds = share * (self._deadline - time.monotonic())
            job = self._waiting.popleft()
            if seconds <= 0 and not job.is_needed:
                return Result(job.number, self._shop.rank, [], 0, job.weights)
            self._anneal = Anneal(self._shop, job, seconds)
        while self._anneal.share < 1:
            if time.monotonic() > until:
                return None
            self._anneal.advance()
        return self.cut_short()

    def cut_short(self) -> Result | None:
        """End the job under way, with what it has found."""
        anneal, self._anneal = self._anneal, None
        return anneal.result() if anneal else None
