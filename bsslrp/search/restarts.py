"""How a rank's budget is cut into restarts, and what each begins from."""

from dataclasses import dataclass

import numpy as np

from bsslrp.search.elite import Elite


@dataclass(frozen=True)
class Restart:
    end: float  # share of the budget
    hot: float
    cold: float
    parent: Elite | None


def next_restart(progress: float, effort: float, elites: list[Elite], rng: np.random.Generator) -> Restart:
    """`effort` is the whole budget in iterations per customer."""
    length = min(0.2, max(300 / effort, 0.02))
    end = 1.0 if progress + 1.5 * length > 1 else progress + length
    if not elites or progress < 0.3:
        return Restart(end, 4, 0.03, None)
    return Restart(end, 1, 0.02, elites[int(len(elites) * (1 - progress) * rng.random() ** 2)])
