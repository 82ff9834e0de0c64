"""Adaptive weights: methods are drawn by roulette, and score by what their use led to."""

import numpy as np

from bsslrp.search.compiler.bundle import Bundle, Floats, Ints, floats, ints
from bsslrp.search.compiler.jit import inline, kernel
from bsslrp.search.core.rng import Rng, uniform
from bsslrp.search.methods import NAMES, RUN_WHEEL


class Roulette(Bundle):
    weight: Floats  # by method; 0 for those that take no part
    score: Floats
    uses: Ints
    reaction: float  # the thesis's rho; at 0 the weights stay equal, which is plain VNS
    least_weight: float  # as a share of the wheel's greatest, so that no method dies out


def make_roulette(methods: list[int], reaction: float, least_weight: float) -> Roulette:
    size = len(NAMES)
    return Roulette(
        weight=np.isin(np.arange(size), methods).astype(np.float64),
        score=floats(size),
        uses=ints(size),
        reaction=reaction,
        least_weight=least_weight,
    )


@kernel
def spin(roulette: Roulette, rng: Rng, wheel: tuple[int, int]) -> int:
    first, end = wheel
    floor = total = 0.0
    for method in range(first, end):
        floor = max(floor, roulette.least_weight * roulette.weight[method])
    for method in range(first, end):
        total += max(floor, roulette.weight[method]) * (roulette.weight[method] > 0)
    mark = uniform(rng) * total
    for method in range(first, end):
        mark -= max(floor, roulette.weight[method]) * (roulette.weight[method] > 0)
        if mark < 0:
            return method
    return first


@inline
def reward(roulette: Roulette, method: int, score: float) -> None:
    roulette.score[method] += score
    roulette.uses[method] += 1


@kernel
def adapt(roulette: Roulette) -> None:
    """w = (1 - rho) w + rho x score / uses, for the methods used since the last call."""
    for method in range(RUN_WHEEL[1]):
        if roulette.uses[method] > 0:
            mean_score = roulette.score[method] / roulette.uses[method]
            weight = (1 - roulette.reaction) * roulette.weight[method] + roulette.reaction * mean_score
            roulette.weight[method] = max(weight, 1e-9)
        roulette.score[method], roulette.uses[method] = 0.0, 0
