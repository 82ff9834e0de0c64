"""What to generate."""

from dataclasses import dataclass

from bsslrp.errors import InputError

Point = tuple[float, float]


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

    def __post_init__(self) -> None:
        if self.orders is not None and not self.days:
            raise InputError("--orders counts the orders of each day, so it needs --days")
        if self.orders is not None and self.orders > self.customers:
            raise InputError(f"--orders {self.orders} is more than the {self.customers} customers")
        if self.limit == "fleet" and (self.windows or self.chargers or self.kinds > 1 or self.depots > 1):
            raise InputError(
                "--limit fleet cannot go with --windows, --chargers, --kinds or --depots, "
                "as the instance might then have no plan"
            )

    @property
    def name(self) -> str:
        parts = (
            *(self.layout, self.customers, self.battery, self.limit),
            self.windows and "windows",
            self.chargers and "chargers",
            self.reserve and "reserve",
            self.kinds > 1 and f"{self.kinds}kinds",
            self.depots > 1 and f"{self.depots}depots",
            self.days and f"{self.days}days",
            f"s{self.seed}",
        )
        return "-".join(str(part) for part in parts if part)
