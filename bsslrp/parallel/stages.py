"""`--until-settled`: search after search, each twice as long as the last and resumed from it.

A contest ends by itself once it has settled. So once it has a plan it gets all that is left, which
spares it a race that a stage would cut short.
"""

import math
from dataclasses import replace

from bsslrp.model.instance import Instance
from bsslrp.parallel.progress import Progress
from bsslrp.search.core.layout import count_orders
from bsslrp.search.params import THOROUGH_EFFORT
from bsslrp.search.settings import DEFAULT_SECONDS, Settings
from bsslrp.siting.searchers import needs_contest


class Stages:
    """The stages of a run, and how much of its limits they have used. Without the flag there is one."""

    def __init__(self, instance: Instance, settings: Settings, ranks: int) -> None:
        self.iterations, self.seconds = 0, 0.0  # of the stages that have ended
        self._instance, self._settings, self._ranks = instance, settings, ranks
        self._length: float = math.ceil(THOROUGH_EFFORT * count_orders(instance) / ranks)

    def first(self) -> Settings:
        return self._stage() if self._settings.until_settled else self._settings

    def after(self, iterations: int, seconds: float, settled: bool | None) -> Settings | None:
        """The next stage, if there is one. `settled` is None while there is no plan."""
        settings = self._settings
        self.iterations, self.seconds = self.iterations + iterations, self.seconds + seconds
        if settled or not settings.until_settled or self._fraction(0, 0.0) >= 1:
            return None
        if (
            settled is None
            and not (settings.time_limit or settings.iterations)
            and self.seconds > DEFAULT_SECONDS
        ):
            return None  # there may be no plan at all, and then the search would never end
        self._length *= math.inf if settled is not None and needs_contest(self._instance) else 2
        return self._stage()

    def overall(self, now: Progress) -> Progress:
        """The progress of the whole run, given that of the present stage.

        Without a limit there is no whole to measure against, so the fraction remains the stage's.
        """
        if not self._settings.until_settled:
            return now
        fraction = min(1.0, self._fraction(now.iterations, now.seconds)) or now.fraction
        iterations, seconds = self.iterations + now.iterations, self.seconds + now.seconds
        return replace(now, fraction=fraction, iterations=iterations, seconds=seconds)

    def _fraction(self, iterations: int, seconds: float) -> float:
        by_iterations = (self.iterations + iterations) / self._ranks / (self._settings.iterations or math.inf)
        return max(by_iterations, (self.seconds + seconds) / (self._settings.time_limit or math.inf))

    def _stage(self) -> Settings:
        most, limit = self._settings.iterations or math.inf, self._settings.time_limit
        length = min(self._length, most - self.iterations // self._ranks)
        iterations = int(length) if math.isfinite(length) else None
        return replace(self._settings, iterations=iterations, time_limit=limit and limit - self.seconds)
