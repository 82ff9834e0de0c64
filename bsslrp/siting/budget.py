"""The iterations and seconds that all ranks have together."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from bsslrp.search.settings import Settings
from bsslrp.siting.jobs import Job


class Budget:
    def __init__(self, settings: Settings, ranks: int, past_iterations: int) -> None:
        self.ranks = ranks
        self.past_iterations = past_iterations  # of the run that is resumed
        self.iterations = 0  # that are spent
        self._most_iterations = ranks * (settings.iterations or math.inf)
        self._most_seconds = settings.time_limit or math.inf
        self._began: float | None = None

    def start(self) -> None:
        self._began = time.monotonic()

    @property
    def seconds(self) -> float:
        return 0.0 if self._began is None else time.monotonic() - self._began

    @property
    def seconds_left(self) -> float:
        return self._most_seconds - self.seconds

    @property
    def progress(self) -> float:
        return min(1.0, max(self.seconds / self._most_seconds, self.iterations / self._most_iterations))

    @property
    def iterations_left(self) -> float:
        """Under a time limit, as far as the speed so far tells."""
        by_time = (
            max(0.0, self.seconds_left) * self.iterations / self.seconds if self.iterations else math.inf
        )
        return min(self._most_iterations - self.iterations, by_time)

    @property
    def free_copies(self) -> int:
        """Of a lone job. Where only the time counts, the other ranks have nothing better to do."""
        return self.ranks if math.isinf(self._most_iterations) else 1

    def shortened(self, jobs: Sequence[Job], share: float) -> Sequence[Job]:
        """So that together they take at most this share of the iterations that are left."""
        ends = list(accumulate((job.iterations for job in jobs), initial=0))
        most = share * (self._most_iterations - self.iterations)
        if math.isinf(self._most_iterations) or ends[-1] <= most:
            return jobs
        ends = [end * math.ceil(most) // ends[-1] for end in ends]
        return [replace(job, iterations=b - a) for job, (a, b) in zip(jobs, pairwise(ends), strict=True)]
