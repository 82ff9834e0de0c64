"""Random instances that are feasible by construction.

Every customer lies within half a range of a station that hops of at most one range link to the depot, so
any order of customers can be driven. A limit is then set from a plan that is known to keep it.
"""

import heapq
import math
from dataclasses import dataclass, replace
from random import Random  # unlike NumPy's generators, its stream is the same in every release

import numpy as np

from bsslrp.model.instance import Floats, Instance, Vehicle

Point = tuple[float, float]

RANGE_PER_SIDE = {"tight": 0.35, "loose": 0.7}
MAX_DEMAND = 50
SPEED = 60.0  # so that a unit of distance takes a minute
SERVICE_MINUTES = 10.0
SWAP_MINUTES = 15.0


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """What to generate. The same recipe always gives the same instance."""

    customers: int
    seed: int
    layout: str = "uniform"  # or clustered, corridor
    battery: str = "tight"  # a key of RANGE_PER_SIDE
    limit: str | None = None  # duration or fleet
    candidates: int | None = None  # drawn at random; more are added where a customer is out of reach
    area: Point | None = None  # width and height

    @property
    def name(self) -> str:
        parts = (self.layout, self.customers, self.battery, self.limit, f"s{self.seed}")
        return "-".join(str(part) for part in parts if part)


def generate(recipe: Recipe) -> Instance:
    """The instance of a recipe."""
    rng, count = Random(recipe.seed), recipe.customers
    growth = math.sqrt(max(count / 100, 1))
    area = recipe.area or (200 * math.sqrt(growth),) * 2
    full_range = round(RANGE_PER_SIDE[recipe.battery] * sum(area) / 2)
    region = _Region(rng, recipe.layout, area, count)

    customers = np.round([region.draw() for _ in range(count)], 1)
    demands = [rng.randint(1, MAX_DEMAND) for _ in range(count)]
    wanted = math.ceil(2.5 * math.sqrt(count)) if recipe.candidates is None else recipe.candidates
    drawn = [_off_site(region.draw(spread=2)) for _ in range(wanted)]
    network = _Network(np.array([np.round(region.centre, 1), *drawn]), full_range)
    for customer in customers:
        network.extend_to(customer)
    depot, stations = network.points[:1], network.points[1:]
    costs = [round(full_range * rng.uniform(0.5, 2)) for _ in stations]

    vehicle = Vehicle(capacity=200 * round(growth), range=full_range, fixed_cost=50)
    service = 0.0
    if recipe.limit == "duration":
        service = SERVICE_MINUTES
        minutes = 30 * math.ceil(1.1 * max(map(network.round_trip, customers)) / 30)
        vehicle = replace(vehicle, speed=SPEED, swap_time=SWAP_MINUTES, max_duration=minutes)
    elif recipe.limit == "fleet":
        fleet = math.ceil(sum(demands) / vehicle.capacity)
        vehicle = replace(vehicle, max_count=fleet, capacity=math.ceil(1.02 * _heaviest_load(demands, fleet)))
    return Instance(
        name=recipe.name,
        ids=("depot", *(f"c{n + 1}" for n in range(count)), *(f"s{n + 1}" for n in range(len(stations)))),
        num_customers=count,
        vehicle=vehicle,
        demand=np.pad(demands, (1, len(stations))).astype(float),
        service_time=np.pad(np.full(count, service), (1, len(stations))),
        station_cost=np.concatenate([np.zeros(1 + count), costs]),
        coordinates=np.vstack([depot, customers, stations]),
    )


class _Region:
    """Where sites fall: anywhere, around towns, or along roads that leave the centre."""

    def __init__(self, rng: Random, layout: str, area: Point, customers: int) -> None:
        self.rng, self.layout, self.area = rng, layout, area
        self.centre = (area[0] / 2, area[1] / 2)
        towns = 2 + round(math.sqrt(customers) / 2)
        self.towns = [(rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9)) for _ in range(towns)]
        roads = 2 + round(math.log10(customers))
        self.headings = [(road + rng.uniform(0, 0.6)) * math.tau / roads for road in range(roads)]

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


class _Network:
    """The depot (first) and the stations, with the minutes from the depot to a full battery at each."""

    def __init__(self, points: Floats, full_range: float) -> None:
        self.points, self.range = points, full_range
        self.minutes = np.full(len(points), np.inf)
        self._link(0, 0.0)

    def round_trip(self, customer: Floats) -> float:
        """Minutes to serve this customer alone, out and back the same way; inf if it is out of reach."""
        gaps = self._gaps(customer)
        one_way = np.where(gaps <= self.range / 2, self.minutes + gaps, np.inf)
        return 2 * float(one_way.min()) + SERVICE_MINUTES

    def extend_to(self, customer: Floats) -> None:
        """Add stations towards the customer until it is within reach."""
        while math.isinf(self.round_trip(customer)):
            gaps = np.where(np.isfinite(self.minutes), self._gaps(customer), np.inf)
            last = int(gaps.argmin())
            step = min(0.9 * self.range, gaps[last] - 0.3 * self.range)
            site = _off_site(self.points[last] + (customer - self.points[last]) * step / gaps[last])
            minutes = self.minutes[last] + math.dist(site, self.points[last]) + SWAP_MINUTES
            self.points = np.vstack([self.points, site])
            self.minutes = np.append(self.minutes, np.inf)
            self._link(len(self.points) - 1, minutes)

    def _link(self, start: int, minutes: float) -> None:
        """Dijkstra's search from a newly reached site, without a matrix: there may be thousands of sites."""
        self.minutes[start] = minutes
        waiting = np.arange(len(self.points)) == start
        while waiting.any():
            site = int(np.where(waiting, self.minutes, np.inf).argmin())
            waiting[site] = False
            gaps = self._gaps(self.points[site])
            arrival = self.minutes[site] + gaps + SWAP_MINUTES
            sooner = (gaps <= self.range) & (arrival < self.minutes)
            self.minutes[sooner] = arrival[sooner]
            waiting |= sooner

    def _gaps(self, point: Floats) -> Floats:
        gaps: Floats = np.hypot(*(self.points - point).T)
        return gaps


def _off_site(point: Point | Floats) -> Point:
    """Customers lie on multiples of 0.1 and stations between those, so the two never share a site."""
    x, y = (round(math.floor(value * 10) / 10 + 0.05, 2) for value in point)
    return x, y


def _heaviest_load(demands: list[int], fleet: int) -> int:
    """The capacity that suffices when each demand, largest first, goes to the emptiest vehicle."""
    loads = [0] * fleet
    for demand in sorted(demands, reverse=True):
        heapq.heapreplace(loads, loads[0] + demand)
    return max(loads)
