"""What a leg takes out of the battery among hills, counted as the flat distance that takes as much.

A climb takes more than the same descent gives back, and no leg takes less than nothing. So a way by a third
site takes at least what one leg of its whole length between its ends would. Hills therefore make the two
directions differ, but a detour is a shortcut only where it is one on flat ground too.
"""

from typing import NamedTuple

import numpy as np

from bsslrp.model.geometry import Sites
from bsslrp.model.instance import Floats, Instance, Vehicle


class Slope(NamedTuple):
    """The distance that a metre uphill adds, and that a metre downhill takes off."""

    up: float = 0.0
    down: float = 0.0

    def drain(
        self, instance: Instance, lengths: Floats, origins: Sites | int, targets: Sites | int
    ) -> Floats:
        """What ways of these lengths between site indices, which broadcast, take at least."""
        if not self.up:
            return lengths
        rise = instance.elevation[targets] - instance.elevation[origins]
        drained: Floats = np.maximum(lengths + rise * np.where(rise > 0, self.up, self.down), 0)
        return drained

    def legs(self, instance: Instance, origins: Sites | int, targets: Sites | int) -> Floats:
        """What the direct roads take."""
        return self.drain(instance, instance.distances(origins, targets), origins, targets)


FLAT = Slope()


def slope_of(instance: Instance, vehicle: Vehicle, factor: float) -> Slope:
    """A day's range factor does not change what a climb takes, so it changes the distance that equals it."""
    return Slope(vehicle.climb * factor, vehicle.descent * factor) if instance.has_heights else FLAT
