"""A checked plan and its file, `solution.json`. Only the checker makes plans."""

import json
import os
from dataclasses import asdict, dataclass
from typing import Any

from bsslrp.atomic import write_text
from bsslrp.model.instance import Skipped

PLAN_FORMAT = "bsslrp-solution"
PLAN_VERSION = 1


@dataclass(frozen=True)
class Cost:
    """The total and its three parts."""

    total: float
    stations: float
    distance: float
    vehicles: float


@dataclass(frozen=True)
class Route:
    """One vehicle's trip from the depot and back, with a value per stop on arrival there."""

    stops: tuple[str, ...]
    load: float
    length: float
    minutes: float
    arrival_minutes: tuple[float, ...]
    range_left: tuple[float | None, ...]  # None where the range is unlimited


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The stations to build and the routes to drive."""

    instance: str
    cost: Cost
    stations: tuple[str, ...]
    routes: tuple[Route, ...]
    skipped: tuple[Skipped, ...] = ()
    lower_bound: float | None = None  # this and `optimal` come from the exact model
    optimal: bool | None = None

    def to_json(self) -> str:
        """The text of `solution.json`, with a line per route."""
        head: dict[str, Any] = {
            "format": PLAN_FORMAT,
            "version": PLAN_VERSION,
            "instance": self.instance,
            "cost": asdict(self.cost),
            "stations": self.stations,
        }
        if self.skipped:
            head["skipped"] = [asdict(customer) for customer in self.skipped]
        if self.lower_bound is not None:
            head |= {"lower_bound": self.lower_bound, "optimal": bool(self.optimal)}
        lines = "".join(f' "{key}": {_dump(value)},\n' for key, value in head.items())
        routes = ",\n".join(f"  {_dump(vars(route))}" for route in self.routes)
        return f'{{\n{lines} "routes": [\n{routes}\n ]\n}}\n'

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the plan as `solution.json` lays it out."""
        write_text(path, self.to_json())


def _dump(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)
