"""Where the towns, customers and sites of a month lie. The depot is at the origin, and lengths are in km."""

import math
from random import Random

from bsslrp.generate.recipe import Point

ROAD_FACTOR = 1.3
TOWNS = (0.2, 0.4, 0.6, 0.8, 1.0)  # how far up its valley each town lies
UPPER_TOWNS = slice(2, None)
TOWN_RADIUS = 2.5  # by road, as are the lengths
# The head of the first valley is too far for a round trip on a warm day, so a station is needed. On a cold
# day one battery reaches any town, and half of one leads from an upper town to the others of its valley.
LENGTHS = ((52, 64), (38, 62), (28, 58))
FORK = (0.45, 1.3)  # radians between two valleys: a site may serve both if they are close
RESORT = 0.9  # the most that the long valley's head gains in size, as a share of all towns
BEND = 0.12  # radians by which a town lies off its valley's line, at most


class Valleys:
    """Three valleys that fan out from the depot, each a chain of towns of unequal size."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.valleys: list[list[Point]] = []
        heading, turn = rng.uniform(0, math.tau), rng.choice((-1, 1))
        for shortest, longest in LENGTHS:
            length = rng.uniform(shortest, longest)
            self.valleys.append(
                [_step((0, 0), share * length, heading + rng.uniform(-BEND, BEND)) for share in TOWNS]
            )
            heading += turn * rng.uniform(*FORK)
        self.towns = [town for valley in self.valleys for town in valley]
        self.sizes = [rng.lognormvariate(0, 0.8) for _ in self.towns]
        self.sizes[len(TOWNS) - 1] += rng.uniform(0, RESORT) * sum(self.sizes)

    def customers(self, count: int) -> list[Point]:
        """The first lies at the head of the long valley, and the others in towns drawn by size."""
        towns = [self.valleys[0][-1], *self.rng.choices(self.towns, self.sizes, k=count - 1)]
        return [self._within(town) for town in towns]

    def sites(self, count: int) -> list[Point]:
        """One site in an upper town of each valley, and the others in the towns that have none yet."""
        towns = [self.rng.choice(valley[UPPER_TOWNS]) for valley in self.valleys]
        others = [town for valley in self.valleys for town in valley[1:] if town not in towns]
        self.rng.shuffle(others)
        others += towns
        towns += [others[place % len(others)] for place in range(count - len(towns))]
        return [self._within(town) for town in towns]

    def _within(self, town: Point) -> Point:
        x, y = _step(town, self.rng.uniform(0.1, TOWN_RADIUS), self.rng.uniform(0, math.tau))
        return round(x, 2), round(y, 2)


def _step(start: Point, by_road: float, heading: float) -> Point:
    straight = by_road / ROAD_FACTOR
    return start[0] + straight * math.cos(heading), start[1] + straight * math.sin(heading)
