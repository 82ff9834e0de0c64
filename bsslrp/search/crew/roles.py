"""A crew's exchange after each round of search. Helpers offer their changes, and the leader answers.

The roles only read and write letters; carrying them is the caller's business. No helper has more than one
letter under way. In lock-step a role is `waiting` until its round is complete. Otherwise nobody waits: the
leader answers whoever has written, and a helper searches on until the answer comes.
"""

import math
from dataclasses import dataclass

import numpy as np

from bsslrp.search.compiler.bundle import Ints
from bsslrp.search.engine import Conditions, Engine
from bsslrp.search.params import REGION_TURNS
from bsslrp.search.strategy.team import Crew, crew_of, regions


@dataclass(frozen=True)
class Offer:
    changes: Ints  # as `difference` gives them
    rise: float  # in the helper's cost


@dataclass(frozen=True)
class Answer:
    sketch: Ints
    conditions: Conditions
    iterations: int


Letter = Offer | Answer


def difference(old: Ints, new: Ints) -> Ints:
    """Three rows: where two sketches differ, and what each has there."""
    index = np.flatnonzero(old != new)
    return np.array([index, old[index], new[index]], dtype=np.int32)


class Role:
    """A rank's part in its crew. This base class is for a rank alone, whose round never ends."""

    def __init__(self, engine: Engine, crew: Crew, rank: int, in_step: bool) -> None:
        self.crew = crew
        self.outbox: list[tuple[list[int], Letter]] = []  # with the ranks that each is for
        self.waiting = False
        self._engine, self._rank, self._in_step = engine, rank, in_step
        self._regions = regions(engine.layout, np.asarray(engine.layout.orders), len(crew.ranks))
        self._round_end = math.inf

    @property
    def leaders_iterations(self) -> int:
        return self._engine.iterations

    def begin_restart(self) -> None:
        """The first round is empty, so that the helpers get the leader's plan at once."""
        self._round_end = self._engine.iterations if len(self.crew.ranks) > 1 else math.inf

    def advance(self, last: float) -> None:
        """Search towards the end of the round, but never past `last`."""
        self._engine.advance(min(last, self._round_end) - self._engine.iterations, last)

    def is_due(self, last: float) -> bool:
        """Whether a round has ended. In a restart that ends with iteration `last`, all ranks have as many."""
        return self._round_end <= self._engine.iterations and self._round_end < last

    def end_round(self, progress: float) -> None:
        """The regions rotate, so that a slow rank leaves none of them unsearched."""
        self._round_end += self.crew.round
        self._engine.focus_on(self._regions[(self._rank + int(REGION_TURNS * progress)) % len(self._regions)])
        self._exchange()

    def receive(self, sender: int, letter: Letter) -> None:
        """A rank that is alone gets no letters."""

    def _exchange(self) -> None:
        """A rank that is alone sends no letters."""


class Leader(Role):
    """Its plan is the crew's."""

    def __init__(self, engine: Engine, crew: Crew, rank: int, in_step: bool) -> None:
        super().__init__(engine, crew, rank, in_step)
        self._offers: dict[int, Offer] = {}

    def _exchange(self) -> None:
        self.waiting = self._in_step and len(self._offers) < len(self.crew.ranks) - 1
        if self._offers and not self.waiting:
            engine, offers, self._offers = self._engine, self._offers, {}
            for rank in sorted(offers, key=lambda rank: (offers[rank].rise, rank)):
                engine.graft(offers[rank].changes)
            self.outbox.append((list(offers), Answer(engine.sketch(), engine.conditions, engine.iterations)))

    def receive(self, sender: int, letter: Letter) -> None:
        assert isinstance(letter, Offer)
        self._offers[sender] = letter
        if self.waiting:
            self._exchange()


class Helper(Role):
    def __init__(self, engine: Engine, crew: Crew, rank: int, in_step: bool) -> None:
        super().__init__(engine, crew, rank, in_step)
        self._base: Ints | None = None  # the plan before the changes that are not yet offered
        self._base_cost = 0.0
        self._answer: Answer | None = None
        self._has_written, self._heard = False, 0

    @property
    def leaders_iterations(self) -> int:
        """As last heard."""
        return self._heard or self._engine.iterations

    def begin_restart(self) -> None:
        super().begin_restart()
        self._base = None

    def _exchange(self) -> None:
        if self._has_written and not self._in_step and self._answer is None:
            return
        sketch = self._engine.sketch()
        changes = difference(sketch if self._base is None else self._base, sketch)
        self.outbox.append(([self.crew.leader], Offer(changes, self._engine.current_cost - self._base_cost)))
        self._has_written, self.waiting = True, self._in_step
        if self._answer is not None:  # it cannot hold the changes just offered, so keep those too
            self._follow(self._answer, changes)

    def receive(self, sender: int, letter: Letter) -> None:
        assert isinstance(letter, Answer)
        if self._in_step:
            self._follow(letter)
        else:
            self._answer = letter

    def _follow(self, answer: Answer, own: Ints | None = None) -> None:
        engine = self._engine
        engine.conditions, self._heard = answer.conditions, answer.iterations
        engine.graft(difference(engine.sketch(), answer.sketch), is_forced=True)
        if own is not None:
            engine.graft(own)
        self._base, self._base_cost = engine.sketch(), engine.current_cost
        self._answer, self.waiting = None, False


def role_of(
    engine: Engine, rank: int, ranks: int, iterations: float, least_budget: float, in_step: bool
) -> Role:
    crew = crew_of(rank, ranks, math.inf if engine.is_thesis else iterations, engine.survey, least_budget)
    kind = Role if len(crew.ranks) == 1 else Leader if rank == crew.leader else Helper
    return kind(engine, crew, rank, in_step)
