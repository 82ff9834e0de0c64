"""What-if sweeps: one plan for each value of one parameter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bsslrp.atomic import write_text
from bsslrp.errors import InfeasibleError, InputError
from bsslrp.formats.limits import MAX_NUMBER
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.checker import check_stops
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import Plan
from bsslrp.parallel.launcher import Outcome, search
from bsslrp.parallel.world import World
from bsslrp.search.settings import Settings

PARAMETERS = ("range", "station-cost", "capacity", "max-vehicles", "fixed-cost", "max-duration")
LISTED_FAULTS = 2
COSTS = ("station-cost", "fixed-cost")
COLUMNS = (
    *("parameter", "value", "cost", "stations", "vehicles"),
    *("station_cost", "distance_cost", "vehicle_cost", "status", "folder", "note"),
)


class Value(NamedTuple):
    """A value of a parameter, or a multiple of what the base instance has."""

    parameter: str
    amount: float
    is_multiple: bool

    @property
    def text(self) -> str:
        return f"{self.amount:.12g}{'x' if self.is_multiple else ''}"

    @property
    def label(self) -> str:
        return f"{self.parameter}={self.text}"

    @property
    def folder(self) -> str:
        return f"{self.parameter}-{self.text}"


@dataclass
class Case:
    """One value's instance and what is known about it."""

    value: Value
    instance: Instance
    status: str = "not searched"  # or impossible, none found, solved
    note: str = ""
    plan: Plan | None = None
    history: Sequence[tuple[float, float]] = ()

    @property
    def short_note(self) -> str:
        """The note on one line, for a table. A reason may list many customers, each on an indented line."""
        head, *rest = self.note.split("\n")
        faults = [line.strip() for line in rest if line.startswith(" ")]
        if faults[LISTED_FAULTS:]:
            faults[LISTED_FAULTS:] = ["and more"]
        advice = [line for line in rest if not line.startswith(" ")]
        return " ".join([head, *(["; ".join(faults) + "."] if faults else []), *advice])


def parse_values(text: str) -> list[Value]:
    """Read `--vary`, such as `range=80,100,inf` or `station-cost=1x,2x`."""
    name, _, listed = text.partition("=")
    parameter = name.strip().lower().replace("_", "-")
    if parameter not in PARAMETERS or not listed.strip():
        raise InputError(
            f"--vary {text}: expected NAME=VALUE,VALUE,... with NAME one of {', '.join(PARAMETERS)}"
        )
    values: dict[str, Value] = {}
    for word in listed.split(","):
        value = _parse_value(parameter, word.strip().lower(), f"--vary {text}")
        if value.text in values:
            raise InputError(f"--vary {text}: {value.text} is listed twice")
        values[value.text] = value
    return list(values.values())


def _parse_value(parameter: str, word: str, place: str) -> Value:
    is_multiple = word.endswith("x")
    try:
        amount = float(word.removesuffix("x"))
    except ValueError:
        amount = math.nan
    if not amount >= 0:
        raise InputError(f"{place}: {word!r} is neither a number of at least 0 nor a multiple such as 2x")
    is_lifted = math.isinf(amount) and not is_multiple and parameter not in COSTS
    if amount > MAX_NUMBER and not is_lifted:
        raise InputError(f"{place}: {word!r} must be finite, and at most {MAX_NUMBER:g}")
    if parameter == "max-vehicles" and not is_multiple and amount % 1 > 0:
        raise InputError(f"{place}: {word!r} is not a whole number of vehicles")
    return Value(parameter, abs(amount), is_multiple)


def varied(base: Instance, value: Value) -> Instance:
    """The base instance with this one value changed. Whatever was derived from the old value stays."""
    if value.parameter == "station-cost":
        alike = (np.arange(base.num_sites) > base.num_customers).astype(float)
        return replace(base, station_cost=value.amount * (base.station_cost if value.is_multiple else alike))
    name = "max_count" if value.parameter == "max-vehicles" else value.parameter.replace("-", "_")
    amount = value.amount
    if value.is_multiple:
        present = getattr(base.vehicle, name)
        if present in (None, math.inf):
            raise InputError(f"--vary {value.label}: the instance sets no {value.parameter} to multiply")
        amount *= present
    change: dict[str, Any] = {name: amount}
    if name == "max_count":
        change[name] = None if math.isinf(amount) else math.floor(amount + TOLERANCE)
    try:
        return replace(base, vehicle=replace(base.vehicle, **change))
    except InputError as error:
        raise InputError(f"--vary {value.label}: {error}") from error


def run_sweep(
    world: World, cases: Sequence[Case], settings: Settings, after_each: Callable[[Case], None]
) -> None:
    """Rank 0's part: search case after case on all ranks, until the last or a signal to stop."""
    for case in cases:
        _diagnose(case)
    for case in cases:
        outcome = None
        if case.status != "impossible":
            outcome = search(world, *world.broadcast((case.instance, settings)))
            assert outcome is not None
            _take(case, outcome, cases)
        after_each(case)
        if outcome is not None and outcome.interrupted:
            break
    world.broadcast(None)


def follow_sweep(world: World) -> None:
    """The other ranks' part: search whatever rank 0 sends."""
    job: Any
    while job := world.broadcast(None):
        search(world, *job)


def _diagnose(case: Case) -> None:
    try:
        require_feasible(case.instance)
    except InfeasibleError as error:
        case.status, case.note = "impossible", str(error)
    else:
        case.note = "the sweep did not get this far"


def _take(case: Case, outcome: Outcome, cases: Sequence[Case]) -> None:
    if outcome.plan is not None:
        case.history = [*outcome.history, (outcome.seconds, outcome.plan.cost.total)]
        offer(outcome.plan, case, cases)
    elif case.plan is None:
        case.status, case.note = "none found", "none found in time; a plan may exist"


def offer(plan: Plan, finder: Case, cases: Sequence[Case]) -> None:
    """Check and cost the plan under every value, and keep it wherever it is the cheapest so far.

    Every value chooses among the same plans, so a looser limit never shows a higher cost.
    """
    stops = [route.stops for route in plan.routes]
    for case in cases:
        offered = check_stops(case.instance, stops).plan
        if offered is None:
            continue
        held = case.plan.cost.total if case.plan else math.inf
        if offered.cost.total < held or (case is finder and offered.cost.total == held):
            case.plan, case.status = offered, "solved"
            case.note = "" if case is finder else f"found under {finder.value.label}"


def write_sweep(folder: Path, cases: Sequence[Case]) -> None:
    """Write each value's plan beside its instance, then the tables that list them."""
    for case in cases:
        if case.plan is not None:
            own = folder / case.value.folder
            own.mkdir(exist_ok=True)
            write_text(own / "instance.json", instance_to_json(case.instance))
            case.plan.write(own / "solution.json")
    history = [(case.value.label, *point) for case in cases for point in case.history]
    write_csv(folder / "history.csv", ("method", "seconds", "cost"), history)
    write_csv(folder / "sweep.csv", COLUMNS, [_row(case) for case in cases])


def _row(case: Case) -> list[object]:
    value, plan = case.value, case.plan
    figures: list[object] = [None] * 6
    if plan is not None:
        cost = plan.cost
        figures = [
            cost.total,
            len(plan.stations),
            len(plan.routes),
            cost.stations,
            cost.distance,
            cost.vehicles,
        ]
    return [value.parameter, value.text, *figures, case.status, value.folder if plan else "", case.short_note]
