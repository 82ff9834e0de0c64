"""How a rank works with the others: around a shared pool, or in a crew. Its measured speed decides."""

import math

from bsslrp.search.crew.crew import Crew
from bsslrp.search.crew.host import Connect
from bsslrp.search.crew.member import make_host
from bsslrp.search.engine import Engine
from bsslrp.search.settings import Settings
from bsslrp.search.strategy.team import crew_of, fills_pool


class Teamwork:
    def __init__(self, engine: Engine, settings: Settings, ranks: int, connect: Connect | None) -> None:
        self.ranks = ranks
        self.must_probe = settings.time_limit is not None and not engine.is_thesis
        self.has_pool: bool | None = None  # until it is decided, which happens once
        self.crew: Crew | None = None
        self._engine, self._settings, self._speed = engine, settings, math.inf
        bars = engine.search.stations.bars
        self._host = make_host(connect, engine.state.plan, len(bars)) if connect else None

    @property
    def size(self) -> int:
        """The ranks that work on this one's plan."""
        return self.crew.size if self.crew else 1

    def end_probe(self, seconds: float) -> None:
        speed = max(1, self._engine.iterations) / max(seconds, 1e-6)
        self._speed = self._host.agree_on(speed, self._engine.variant) if self._host else speed
        self.must_probe = False

    def begin_restart(self, seconds: float, least_budget: float) -> float:
        """Return the whole budget, in iterations, of all that will work on the restart. It is an estimate."""
        engine, settings, host = self._engine, self._settings, self._host
        if self.has_pool is not None and engine.iterations:
            self._speed = engine.iterations / seconds
        budget = min(settings.iterations or math.inf, (settings.time_limit or math.inf) * self._speed)
        if self.has_pool is None:
            self.has_pool = fills_pool(engine.survey, budget, self.ranks, least_budget)
            if host and not self.has_pool:
                mates = crew_of(engine.survey, budget, host.rank, host.size)
                self.crew = Crew(engine, host, mates, settings.time_limit is None) if len(mates) > 1 else None
        return budget * self.size

    def end_restart(self) -> None:
        if self.crew:
            self.crew.leave()
        self.crew = None
