"""The course of one anneal: perhaps fewer vehicles first, and then a falling temperature."""

from bsslrp.search.engine import Engine
from bsslrp.search.params import Schedule
from bsslrp.search.strategy.restarts import Restart


class Cooling:
    def __init__(self, engine: Engine, restart: Restart, schedule: Schedule) -> None:
        self._engine, self._restart, self._schedule = engine, restart, schedule
        self._shrunk_at = 0.0

    def cool(self, share: float) -> None:
        """Set the engine for this share of the restart. Cooling begins once the fleet has been lowered."""
        engine, restart = self._engine, self._restart
        if engine.is_lowering_fleet:
            self._shrunk_at = min(share, restart.fleet_share)
            if share >= restart.fleet_share:
                engine.stop_lowering_fleet()
            share = 0.0
        else:
            share = (share - self._shrunk_at) / (1 - self._shrunk_at)
        engine.cool_to(restart.temperature(share), restart.firmness(share, self._schedule))
