"""Find sets of customers that a fractional solution serves with too few vehicles."""

import numpy as np

from bsslrp.model.instance import Floats
from bsslrp_baselines.network import Bools
from bsslrp_baselines.progress import Clock

_VIOLATION = 0.02
_SEEDS = 150


def vehicles_needed(shares: Floats) -> Floats:
    """The fewest vehicles for sets of customers, from the share of each limit that a set takes.

    The last axis has an entry for each limit, such as the capacity and the duration.
    """
    needed: Floats = np.maximum(np.ceil(shares.max(axis=-1) - 1e-9), 1)
    return needed


def violated_sets(flow: Floats, shares: Floats, rng: np.random.Generator, clock: Clock) -> list[Bools]:
    """Grow a set from each seed by its best-connected neighbour, and keep its most violated stages.

    `flow` is symmetric and counts both directions. A set S holds at most |S| - vehicles(S) of it.
    """
    size = len(flow)
    seeds = rng.permutation(np.arange(1, size))[:_SEEDS]
    rows = np.arange(len(seeds))
    pull = np.zeros((len(seeds), size))  # flow between each set and each site outside it
    pull[:, 0] = -np.inf
    noise = rng.random(pull.shape) * rng.choice([1e-3, 0.3], (len(seeds), 1))
    inside, load = np.zeros(len(seeds)), np.zeros((len(seeds), shares.shape[1]))
    joined_at = np.full(pull.shape, size)
    excess = np.empty((len(seeds), size - 1))
    newest = seeds
    for step in range(size - 1):
        clock.check()
        joined_at[rows, newest] = step
        inside += pull[rows, newest]
        load += shares[newest]
        excess[:, step] = inside - (step + 1) + vehicles_needed(load)
        pull += flow[newest]
        pull[rows, newest] = -np.inf
        newest = np.argmax(pull + noise, axis=1)

    # Small sets make sparse rows, so take the best of each size class and not only the best of all.
    found: dict[bytes, tuple[float, Bools]] = {}
    for limit in {min(size, 8), size // 4 + 1, size}:
        for row, step in enumerate(np.argmax(excess[:, :limit], axis=1)):
            if excess[row, step] > _VIOLATION:
                members = joined_at[row] <= step
                found[members.tobytes()] = (excess[row, step] / np.sqrt(step + 1), members)
    return [members for _, members in sorted(found.values(), key=lambda item: -item[0])]
