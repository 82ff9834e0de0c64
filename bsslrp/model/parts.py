"""The small records that an instance is made of: kinds of vehicle, days, and customers left out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from bsslrp.errors import InputError

# The numbers that describe a vehicle in a file of version 1, in the order in which they are written.
VEHICLE_NUMBERS = (
    *("capacity", "range", "fixed_cost", "cost_per_distance"),
    *("max_count", "speed", "max_duration", "swap_time"),
)


@dataclass(frozen=True, kw_only=True)
class Vehicle:
    """A kind of vehicle. A limit that does not apply is infinite, or None for `max_count`."""

    capacity: float = math.inf
    range: float = math.inf
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    max_count: int | None = None  # on each day
    speed: float | None = None  # distance per hour
    max_duration: float = math.inf  # minutes
    swap_time: float = 0.0  # minutes
    reserve: float = 0.0  # the share of the range that stays in the battery
    id: str | None = None  # the only kind needs none
    depot: int = 0  # a site index
    # The numbers of these vehicles in a file with a line for each, by which a `.sol` file names them.
    serials: tuple[int, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in VEHICLE_NUMBERS:
            value = getattr(self, name)
            is_limit = name in ("capacity", "range", "max_duration")
            if value is not None and not (value >= 0 and (is_limit or math.isfinite(value))):
                raise InputError(f"{self.label} {name} must be a number of at least 0, not {value}")
        if self.speed == 0:
            raise InputError(f"{self.label} speed must be above 0")
        if self.max_count is not None and self.max_count % 1:
            raise InputError(f"{self.label} max_count must be a whole number, not {self.max_count}")
        if not 0 <= self.reserve < 1:
            raise InputError(
                f"{self.label} reserve must be a share of the range from 0 to below 1, "
                f"such as 0.1 for a tenth, not {self.reserve:.10g}"
            )

    @property
    def label(self) -> str:
        """What messages call this kind."""
        return "vehicle" if self.id is None else f"vehicle {self.id!r}"

    @property
    def usable_range(self) -> float:
        """The range less the reserve."""
        return self.range * (1 - self.reserve) if self.reserve else self.range

    @property
    def numbers(self) -> dict[str, float | None]:
        """The limits and prices by name. The reserve is among them only if there is one."""
        names = (*VEHICLE_NUMBERS, "reserve") if self.reserve else VEHICLE_NUMBERS
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class Day:
    """A kind of day. The one day of an instance that lists none has no id."""

    id: str | None = None
    weight: float = 1.0  # how often it occurs in the period that the stations' costs cover
    range_factor: float = 1.0  # a leg takes distance / range_factor out of the battery
    # Who is visited, by id, and with what. None means everyone, with their own demand.
    demand: Mapping[str, float] | None = field(default=None, hash=False, repr=False)

    def __post_init__(self) -> None:
        if not 0 <= self.weight < math.inf:
            raise InputError(f"day {self.id!r}: weight must be a number of at least 0, not {self.weight}")
        if not 0 < self.range_factor < math.inf:
            raise InputError(f"day {self.id!r}: range_factor must be above 0, not {self.range_factor}")
        if self.demand is not None:
            orders = {customer: float(amount) for customer, amount in self.demand.items()}
            for customer, amount in orders.items():
                if not 0 <= amount < math.inf:
                    raise InputError(
                        f"day {self.id!r}: demand of {customer!r} must be a number of at least 0"
                    )
            object.__setattr__(self, "demand", orders)


@dataclass(frozen=True)
class Skipped:
    """A customer left out because no route could serve it."""

    id: str
    reason: str
