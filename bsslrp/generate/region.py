"""Where the sites of a random instance lie."""

import math
from random import Random

from bsslrp.generate.recipe import Point


class Region:
    """Where sites fall: anywhere, around towns, or along roads that leave the centre."""

    def __init__(self, rng: Random, layout: str, area: Point, customers: int) -> None:
        self.rng, self.layout, self.area = rng, layout, area
        towns = 2 + round(math.sqrt(customers) / 2)
        self.towns = [(rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9)) for _ in range(towns)]
        roads = 2 + round(math.log10(customers))
        self.headings = [(road + rng.uniform(0, 0.6)) * math.tau / roads for road in range(roads)]

    def depots(self, count: int) -> list[Point]:
        """One depot lies in the centre, and several lie on a ring around it."""
        radius = 0.28 if count > 1 else 0.0
        angles = (self.headings[0] + depot * math.tau / count for depot in range(count))
        width, height = self.area
        return [((0.5 + radius * math.cos(a)) * width, (0.5 + radius * math.sin(a)) * height) for a in angles]

    def draw(self, spread: float = 1) -> Point:
        """A point of the area; `spread` widens the towns and roads."""
        while True:
            x, y = self._in_unit_square(spread)
            if 0 <= x <= 1 and 0 <= y <= 1:
                return x * self.area[0], y * self.area[1]

    def _in_unit_square(self, spread: float) -> Point:
        rng = self.rng
        if self.layout == "uniform":
            return rng.random(), rng.random()
        if self.layout == "clustered":
            (x, y), scatter = rng.choice(self.towns), 0.1 / math.sqrt(len(self.towns))
        else:
            heading, along, scatter = rng.choice(self.headings), rng.uniform(0.05, 0.7), 0.02
            x, y = 0.5 + along * math.cos(heading), 0.5 + along * math.sin(heading)
        return rng.gauss(x, scatter * spread), rng.gauss(y, scatter * spread)
