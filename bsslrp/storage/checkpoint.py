"""All that a run must keep to be continued."""

from dataclasses import dataclass, field

from bsslrp.search.evidence import Evidence
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.station_sets import StationSet
from bsslrp.storage.tables import Tables


@dataclass(frozen=True, kw_only=True)
class Checkpoint:
    """The state of a run that has a plan. Counts include the runs that it was resumed from."""

    elites: tuple[Elite, ...]  # the best plan first
    station_sets: tuple[StationSet, ...]
    evidence: Evidence = field(default_factory=Evidence)
    tables: Tables
    seconds: float
    iterations: int  # over all ranks
    next_restart: int  # a number that no rank has used
    resumes: int
    state: str  # running, interrupted or finished
