"""What each rank tells rank 0 about its search, and the bounded journal that rank 0 keeps of it."""

from dataclasses import dataclass, field, replace

import numpy as np

from bsslrp.search.evidence import Evidence
from bsslrp.search.records import Records
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.station_sets import StationSet, cheapest_sets, station_set
from bsslrp.storage.tables import Table, Tables, length

# These four keep rank 0's load the same for any number of ranks.
SHORTEST_REPORT_GAP = 1.0  # seconds
REPORTS_PER_SECOND = 32
SAMPLES_PER_REPORT = 100
WEIGHTS_PER_REPORT = 4

# These three keep run.h5 under 60 MB beside the instance, however long and often a run goes on.
MAX_SAMPLES = 200_000
MAX_WEIGHTS = 20_000
MAX_RESTARTS = 300_000
MAX_PARTS = 500  # reports held before they are merged


@dataclass(frozen=True, kw_only=True)
class Report:
    """A rank's records since its last report. It goes straight to rank 0, past any stalled rank."""

    tables: Tables
    iterations: int
    next_restart: int
    station_sets: tuple[StationSet, ...] = ()  # of the restarts that have ended
    evidence: Evidence = field(default_factory=Evidence)  # all that the rank has
    is_final: bool = False  # only a final report has the fields below
    best: Elite | None = None
    last_elite: Elite | None = None
    over_budget: frozenset[int] | None = None  # stations that would do, but for the budget or their limit
    interrupted: bool = False


def report_gap(ranks: int) -> float:
    """Seconds between a rank's reports."""
    return max(SHORTEST_REPORT_GAP, ranks / REPORTS_PER_SECOND)


def report_tables(records: Records) -> Tables:
    """Records in the form and number in which they are sent."""
    return Tables.of(records).thinned(SAMPLES_PER_REPORT, WEIGHTS_PER_REPORT)


class Journal:
    """The reports of all ranks. Time and iterations count on from those of the run that is resumed."""

    def __init__(self, earlier: Checkpoint | None) -> None:
        self.finals: dict[int, Report] = {}
        self.next_restart = 0 if earlier is None else earlier.next_restart
        self.evidence = Evidence() if earlier is None else earlier.evidence
        self._earlier = earlier
        self._station_sets = () if earlier is None else earlier.station_sets
        self._parts = [Tables.of(Records()) if earlier is None else earlier.tables]
        self._iterations: dict[int, int] = {}
        self._iterations_before = _last_iterations(self._parts[0].trajectory)

    @property
    def iterations(self) -> int:
        """Those reported since the search began or was resumed."""
        return sum(self._iterations.values())

    def iterations_with(self, rank: int, iterations: int) -> int:
        """The same, with a newer count for one rank."""
        return self.iterations - self._iterations.get(rank, 0) + iterations

    def add(self, rank: int, report: Report) -> None:
        """File a rank's report."""
        self._iterations[rank] = report.iterations
        self.next_restart = max(self.next_restart, report.next_restart)
        self.evidence |= report.evidence
        if report.station_sets:
            self._station_sets = cheapest_sets(self._station_sets, report.station_sets)
        if report.is_final:
            self.finals[rank] = report
        tables = report.tables
        self._parts.append(
            replace(
                tables,
                trajectory=self._shift(tables.trajectory),
                weights=self._shift(tables.weights),
            )
        )
        if len(self._parts) > MAX_PARTS:
            self.tables()

    def tables(self) -> Tables:
        """Everything so far. Thinning goes down to half the limit, so that it is seldom needed."""
        tables = Tables.joined(self._parts)
        if length(tables.restarts) > MAX_RESTARTS:
            tables = tables.with_cheapest_restarts(MAX_RESTARTS // 2)
        if length(tables.trajectory) > MAX_SAMPLES + 2 * length(tables.restarts):
            tables = tables.thinned(samples=MAX_SAMPLES // 2)
        if length(tables.weights) > MAX_WEIGHTS:
            tables = tables.thinned(weights=MAX_WEIGHTS // 2)
        self._parts = [tables]
        return tables

    def checkpoint(self, elites: list[Elite], seconds: float, state: str) -> Checkpoint:
        """The whole run, after `seconds` of this search."""
        earlier = self._earlier
        costs = [*((elite.stations, elite.cost) for elite in elites), *self.evidence.fair.items()]
        return Checkpoint(
            elites=tuple(elites),
            station_sets=cheapest_sets(
                self._station_sets, (station_set(cost, sites) for sites, cost in costs)
            ),
            evidence=self.evidence,
            tables=self.tables(),
            seconds=seconds + (earlier.seconds if earlier else 0.0),
            iterations=self.iterations + (earlier.iterations if earlier else 0),
            next_restart=self.next_restart,
            resumes=earlier.resumes + 1 if earlier else 0,
            state=state,
        )

    def _shift(self, table: Table) -> Table:
        if self._earlier is None:
            return table
        before = [self._iterations_before.get(rank, 0) for rank in table["rank"].tolist()]
        return table | {
            "seconds": table["seconds"] + self._earlier.seconds,
            "iteration": table["iteration"] + np.array(before, np.int64),
        }


def _last_iterations(trajectory: Table) -> dict[int, int]:
    last = np.zeros(trajectory["rank"].max(initial=0) + 1, np.int64)
    np.maximum.at(last, trajectory["rank"], trajectory["iteration"])
    return dict(enumerate(last.tolist()))
