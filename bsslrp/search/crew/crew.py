"""A rank's time in a crew, which is one long anneal."""

import math

import numpy as np

from bsslrp.search.crew.host import Host
from bsslrp.search.crew.member import TEMPERATURE, Member, make_member
from bsslrp.search.crew.turns import leave_turns
from bsslrp.search.engine import Engine
from bsslrp.search.params import REGION_TURNS
from bsslrp.search.strategy.team import regions


class Crew:
    """The plan of the first rank to advance becomes that of all. `ranks` are numbered within the host."""

    def __init__(self, engine: Engine, host: Host, ranks: range, in_step: bool) -> None:
        self.size = len(ranks)
        self.member = make_member(engine.problem, host, ranks, in_step)
        self._engine, self._host, self._place = engine, host, host.rank - ranks.start
        self._regions = regions(engine.layout, np.asarray(engine.layout.orders), self.size)
        engine.search.attach("member", self.member)

    def prepare(self, progress: float) -> None:
        """For the next batch. The regions rotate, so that a slow rank leaves none of them unsearched."""
        self._host.renew_deadline()
        if not self.member.is_waiting:
            state = self._engine.state
            state.temperature = min(state.temperature, self.member.known_levels[TEMPERATURE] or math.inf)
            self._engine.focus_on(self._regions[(self._place + int(REGION_TURNS * progress)) % self.size])

    def leave(self) -> None:
        engine = self._engine
        leave_turns.compiled(engine.variant)(self.member.turns)
        engine.search.attach("member", Member.blank())
        engine.focus_on(np.asarray(engine.layout.orders))
