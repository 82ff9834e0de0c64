"""What to generate."""

from dataclasses import dataclass, fields

from bsslrp.errors import InputError

Point = tuple[float, float]

MONTH_OPTIONS = ("month", "customers", "seed", "candidates", "days", "orders")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The same recipe always gives the same instance."""

    customers: int
    seed: int
    layout: str = "uniform"  # or clustered, corridor
    battery: str = "tight"  # or loose
    limit: str | None = None  # duration or fleet
    candidates: int | None = None  # drawn at random; more are added where a customer is out of reach
    area: Point | None = None  # width and height
    windows: int | None = None  # their length in minutes
    chargers: float = 0.0  # the share of the candidate sites that also offer a charger
    reserve: float = 0.0
    kinds: int = 1  # at each depot
    depots: int = 1
    days: int | None = None
    orders: int | None = None  # on each day; None for a number that changes with the weekday
    trips: int = 1  # the most that a vehicle makes in a day
    pickups: float = 0.0  # this and the next two are shares of the customers
    releases: float = 0.0
    carriers: float = 0.0
    shifts: bool = False
    month: bool = False  # real prices and both technologies; it fixes all but MONTH_OPTIONS

    def __post_init__(self) -> None:
        if self.month:
            self._check_month()
        if self.orders is not None and not (self.days or self.month):
            raise InputError("--orders counts the orders of each day, so it needs --days")
        if self.orders is not None and self.orders > self.customers:
            raise InputError(f"--orders {self.orders} is more than the {self.customers} customers")
        if self.limit == "fleet" and (self.has_times or self.pickups or self.kinds > 1 or self.depots > 1):
            raise InputError(
                "--limit fleet cannot go with --windows, --chargers, --kinds, --depots, --trips, --pickups, "
                "--releases or --shifts, as the instance might then have no plan"
            )

    @property
    def has_hours(self) -> bool:
        """Whether the depots open and close."""
        return bool(self.windows or self.releases or self.shifts)

    @property
    def has_times(self) -> bool:
        """Whether driving and stopping take minutes."""
        return self.has_hours or self.limit == "duration" or bool(self.chargers) or self.trips > 1

    def _check_month(self) -> None:
        for field in fields(self):
            if field.name not in MONTH_OPTIONS and getattr(self, field.name) != field.default:
                raise InputError(
                    f"--month has its own region, vehicles and hours, so it cannot go with --{field.name}"
                )
        if self.candidates is not None and self.candidates < 3:
            raise InputError("--month needs a site in each of its valleys, so --candidates is at least 3")

    @property
    def name(self) -> str:
        if self.month:
            days = f"-{self.days}days" if self.days else ""
            return f"month-{self.customers}{days}-s{self.seed}"
        parts = (
            *(self.layout, self.customers, self.battery, self.limit),
            self.windows and "windows",
            self.chargers and "chargers",
            self.reserve and "reserve",
            self.kinds > 1 and f"{self.kinds}kinds",
            self.depots > 1 and f"{self.depots}depots",
            self.days and f"{self.days}days",
            self.trips > 1 and f"{self.trips}trips",
            *(name for name in ("pickups", "releases", "shifts", "carriers") if getattr(self, name)),
            f"s{self.seed}",
        )
        return "-".join(str(part) for part in parts if part)
