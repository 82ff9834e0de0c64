"""The course of one anneal: perhaps fewer vehicles first, and then a falling temperature."""

import math

from bsslrp.search.engine import Engine
from bsslrp.search.params import CEILING, Schedule
from bsslrp.search.strategy.restarts import Restart


class Cooling:
    def __init__(self, engine: Engine, restart: Restart, schedule: Schedule) -> None:
        self._engine, self._restart, self._schedule = engine, restart, schedule
        self._fleet_share = 0.0  # of the restart, that went into lowering the fleet

    def cool(self, share: float) -> None:
        """Set the engine for this share of the restart. Cooling begins once the fleet has been lowered."""
        engine, schedule = self._engine, self._schedule
        if engine.is_lowering_fleet:
            self._fleet_share = min(share, schedule.fleet_share)
            if share >= schedule.fleet_share:
                engine.stop_lowering_fleet()
            share = 0.0
        else:
            share = (share - self._fleet_share) / (1 - self._fleet_share)
        temperature = _between(max(self._restart.hot, schedule.cold), schedule.cold, share)
        has_ceiling = not self._restart.is_strict and share < schedule.soft_share
        ceiling = _between(*CEILING, share / schedule.soft_share) if has_ceiling else math.inf
        engine.cool_to(0.0 if engine.is_thesis else temperature, ceiling)


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)
