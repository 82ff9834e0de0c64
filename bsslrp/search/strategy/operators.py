"""A user's own ways to begin a restart from an elite plan. They compete with ours by roulette."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from bsslrp.model.plan import IndexedRoute
from bsslrp.search.params import (
    ACCEPTED,
    BETTER,
    NEW_BEST,
    OPERATOR_LEAST_WEIGHT,
    OPERATOR_REACTION,
    REJECTED,
)
from bsslrp.search.strategy.elite import Elite

Operator = Callable[[Elite, np.random.Generator], Sequence[IndexedRoute]]

BUILT_IN = "built-in-restarts"


class Operators:
    def __init__(self, operators: Mapping[str, Operator], weights: Mapping[str, float]) -> None:
        self.functions = dict(operators)
        names = [*operators, BUILT_IN] if operators else []
        self.weights = {name: weights[name] if 0 < weights.get(name, 0) < math.inf else 1.0 for name in names}
        self._untried = names

    def draw(self, rng: np.random.Generator) -> str:
        """Each is tried once before chance decides."""
        if self._untried:
            return self._untried.pop(0)
        odds = np.array(list(self.weights.values()))
        odds = np.maximum(odds, OPERATOR_LEAST_WEIGHT * odds.max())
        return list(self.weights)[rng.choice(len(odds), p=odds / odds.sum())]

    def reward(self, name: str, cost: float, parent_cost: float, best_cost: float, is_elite: bool) -> None:
        """The thesis's scores and update, for a whole restart."""
        lesser = BETTER if cost < parent_cost else ACCEPTED if is_elite else REJECTED
        change = (NEW_BEST if cost < best_cost else lesser) - self.weights[name]
        self.weights[name] = max(1e-9, self.weights[name] + OPERATOR_REACTION * change)
