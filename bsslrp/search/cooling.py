"""The course of one anneal: perhaps fewer vehicles first, and then a falling temperature."""

from bsslrp.search.engine import Engine
from bsslrp.search.params import Schedule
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
        hot = max(self._restart.hot, schedule.cold)
        engine.cool_to(0.0 if engine.is_thesis else hot * (schedule.cold / hot) ** share)
