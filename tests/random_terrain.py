"""Hills and plugs in kW, drawn at random onto a tiny instance."""

import math
from dataclasses import replace

import numpy as np

from random_rules import each_kind


def with_energy(instance, rng):
    """Climbs that take up to a third of a battery, descents that take nothing, and plugs of all speeds."""

    def change(kind):
        reach = kind.range * 1.15
        return {
            "range": reach,
            "battery": min(reach, 200) * float(rng.choice([0.2, 0.3, 0.6])),
            "mass": float(rng.choice([0, 2000, 3500, 3500])),
            "recovery": float(rng.choice([0, 0.5, 1])),
            "max_power": float(rng.choice([22, 50, math.inf])),
        }

    size = instance.num_sites
    is_plug = instance.swaps & (instance.charge_time == 0) & (rng.random(size) < 0.6)
    return replace(
        each_kind(instance, change),
        elevation=rng.uniform(-50, rng.choice([300, 1500]), size).round(),
        power=np.where(is_plug, rng.choice([22, 50, 150], size), math.nan),
    )
