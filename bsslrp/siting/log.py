"""The records of a search over many days. A restart is one rank's part in one round.

Costs are those of the whole plan, so the rounds before the first plan count as one restart.
"""

import math
from collections import Counter

from bsslrp.search.records import Records, RestartRow, TrajectoryRow, WeightsRow
from bsslrp.siting.jobs import Job, Result


class Log:
    def __init__(self, leader: int, restart: int) -> None:
        self.restart = restart
        self.records = Records()
        self.leader = leader
        self._totals: Counter[int] = Counter()  # of iterations, by rank
        self._rows: dict[int, RestartRow] = {}  # of the restart under way
        self._cost = math.inf

    def add(self, job: Job, result: Result) -> None:
        row = self._row(result.rank, job.parent_rank)
        self._rows[result.rank] = row._replace(iterations=row.iterations + result.iterations)
        self._totals[result.rank] += result.iterations

    def _row(self, rank: int, parent_rank: int) -> RestartRow:
        return self._rows.setdefault(
            rank, RestartRow(rank, self.restart, parent_rank, self._cost, math.inf, 0)
        )

    def sample(self, seconds: float, current: float, best: float, weights: dict[str, float]) -> None:
        """A later row for a restart replaces the earlier one, so this may be done at any time."""
        if math.isinf(current):
            return
        self._cost = current
        self._row(self.leader, self.leader if self.restart else -1)
        for rank, row in self._rows.items():
            start_cost = current if math.isinf(row.start_cost) else row.start_cost
            self._rows[rank] = row._replace(start_cost=start_cost, best_cost=best)
            done = self._totals[rank]
            self.records.restarts.append(self._rows[rank])
            self.records.trajectory.append(TrajectoryRow(rank, self.restart, done, seconds, current, best))
            self.records.weights.append(WeightsRow(rank, done, seconds, weights))

    def end_restart(self) -> None:
        if math.isfinite(self._cost):
            self.restart, self._rows = self.restart + 1, {}
