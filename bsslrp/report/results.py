"""What a report shows: one shape for the results of every command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bsslrp.evaluation.verdicts import Evaluation
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report import curves
from bsslrp.report.curves import Curve, TakeUp
from bsslrp.report.firmness import quotable_sets
from bsslrp.report.payback import Payback
from bsslrp.report.words import Units, count, some, units_of
from bsslrp.sizing.sizes import NO_PRICES, Prices, Sizing, size_plan
from bsslrp.storage.run_file import Run

RUN_FACTS = ("state", "ranks", "preset", "seed", "seconds", "iterations")
NAMED_STATIONS = 6  # in one step of a sweep


@dataclass(frozen=True)
class Variant:
    """One method of a comparison, or one value of a sweep."""

    label: str
    folder: str
    instance: Instance
    plan: Plan | None
    note: str  # why there is no plan, or where it came from
    seconds: float | None = None
    status: str = ""  # as in sweep.csv
    cores: float | None = None

    @property
    def units(self) -> Units:
        return units_of(self.instance, self.plan.cost.total if self.plan else 0)

    @property
    def is_cut_short(self) -> bool:
        return self.status in ("stopped", "not searched")

    @property
    def is_unsettled(self) -> bool:
        return self.plan is not None and self.plan.settled is False

    @property
    def parameter(self) -> str:
        return self.label.rpartition("=")[0]

    @property
    def value(self) -> str:
        return self.label.rpartition("=")[2]


def sweep_remarks(variants: Sequence[Variant]) -> list[str]:
    """What a reader cannot tell from the labels of a sweep's values."""
    kinds = [kind for variant in variants for kind in variant.instance.vehicles]
    remarks = []
    if variants[0].parameter.partition(":")[0] in ("range", "battery") and any(
        kind.consumption for kind in kinds
    ):
        remarks.append(
            "Range and battery change together, at the same consumption. "
            "A vehicle's mass and price stay as they are."
        )
    if any(kind.purchase_cost for kind in kinds):
        remarks.append("Each value buys its own fleet, which is part of its investment.")
    return remarks


def unsettled_labels(variants: Sequence[Variant]) -> str:
    return ", ".join(variant.label for variant in variants if variant.is_unsettled)


class Outcome(NamedTuple):
    """What a fixed set of stations came to under one value of a sweep."""

    label: str
    status: str  # works, impossible, none found or not tested
    cost: float | None
    above_best: float | None  # in per cent of that value's own plan
    note: str
    is_best_unsettled: bool = False


class TestedSet(NamedTuple):
    """A set of stations that a sweep tried under every value that has a plan."""

    name: str  # vote or robust
    stations: str  # their ids, as one text
    outcomes: Sequence[Outcome]

    @property
    def title(self) -> str:
        return "Stations built under most values" if self.name == "vote" else "Stations to build instead"

    @property
    def failures(self) -> list[str]:
        return [row.label for row in self.outcomes if row.status in ("impossible", "none found")]

    @property
    def is_safe(self) -> bool:
        return all(row.status == "works" for row in self.outcomes)

    @property
    def is_in_doubt(self) -> bool:
        """Whether a longer search could change the verdict."""
        if self._under("impossible"):
            return False
        return not self.is_safe or any(row.is_best_unsettled for row in self.outcomes)

    @property
    def verdict(self) -> str:
        missed = self._under("none found")
        doubt = f"plan was found with only these under {missed}, although one may exist."
        if impossible := self._under("impossible"):
            proof = f"Not safe: this set is proven impossible under {impossible}."
            return f"{proof} No {doubt}" if missed else proof
        if missed:
            return f"Not shown to be safe: no {doubt}"
        if not self.is_safe:
            return "Not tested under every value, because the sweep was stopped."
        above = max(row.above_best or 0 for row in self.outcomes)
        serves = "this serves under every value that has a plan"
        if unsettled := ", ".join(row.label for row in self.outcomes if row.is_best_unsettled):
            return (
                f"Safe, but perhaps needlessly dear: {serves}, up to {above:.2f} % above the best plan found "
                f"there so far. The choice of stations has not settled under {unsettled}, so the true extra "
                "cost may be higher."
            )
        price = f"at most {above:.2f} % above the best plan there" if above >= 0.005 else "at no extra cost"
        return f"Safe: {serves}, {price}."

    def _under(self, status: str) -> str:
        return ", ".join(row.label for row in self.outcomes if row.status == status)


class Step(NamedTuple):
    """What changes from one limit on stations to the next higher."""

    lower: Variant
    higher: Variant
    added: Sequence[str]
    dropped: Sequence[str]
    investment: float  # how much more, in stations and vehicles
    running_saving: float
    saving: float  # in total, so after the investment
    settled: bool | None  # at both ends
    more_by_carrier: float  # orders in the period
    more_purchases: float  # the vehicles' share of `investment`

    @property
    def label(self) -> str:
        return f"{self.lower.label} to {self.higher.value}"

    @property
    def more_stations(self) -> int:
        return len(self.added) - len(self.dropped)

    @property
    def change(self) -> str:
        parts = (("adds", self.added), ("drops", self.dropped))
        changes = [f"{verb} {some(names, NAMED_STATIONS)}" for verb, names in parts if names]
        changes = changes or ["the same stations"]
        if more := self.more_purchases:
            amount = self.lower.units.money(abs(more))
            changes.append(f"{amount} {'more' if more > 0 else 'less'} for vehicles")
        if more := self.more_by_carrier:
            changes.append(f"{count(abs(more), 'more order' if more > 0 else 'fewer order')} by carrier")
        return "; ".join(changes)


class Savings(NamedTuple):
    """The answer of a sweep over the budget or the number of stations."""

    steps: Sequence[Step]
    enough: Variant  # the tightest limit that reaches the least total
    verdict: str


@dataclass(frozen=True, kw_only=True)
class Results:
    """The plan to show in full, and whatever else the folder holds."""

    kind: str  # run, plan, comparison, sweep or evaluation
    instance: Instance
    plan: Plan
    notices: Sequence[str] = ()  # what the reader must know about where the plan comes from
    shown: Variant | None = None  # the variant that `plan` belongs to
    variants: Sequence[Variant] = ()
    tested_sets: Sequence[TestedSet] = ()
    savings: Savings | None = None
    station_sets: Sequence[tuple[float, Sequence[str]]] = ()  # those that may be quoted, with their costs
    costs: Sequence[Curve] = ()
    take_ups: Sequence[TakeUp] = ()
    weights: Sequence[Curve] = ()
    facts: dict[str, object] = field(default_factory=dict)  # how the run was made
    evaluation: Evaluation | None = None
    sizing: Sizing | None = None
    payback: Payback | None = None

    @property
    def units(self) -> Units:
        return units_of(self.instance, self.evaluation.total if self.evaluation else self.plan.cost.total)

    def sized(self, prices: Prices = NO_PRICES, known: Mapping[int, float] | None = None) -> "Results":
        """These results with the stations' sizes, and the departures that keep to them."""
        if self.sizing:
            return self
        sizing = size_plan(self.instance, self.plan, prices, known=known)
        return replace(self, plan=sizing.plan, sizing=sizing)


def run_results(run: Run) -> Results:
    known = run.attributes["settings"] | run.attributes
    return Results(
        kind="run",
        instance=run.instance,
        plan=run.plan,
        station_sets=quotable_sets(run),
        costs=curves.rank_curves(run.trajectory),
        take_ups=curves.take_ups(run.trajectory, run.restarts),
        weights=curves.weight_curves(run.weights),
        facts={name: known[name] for name in RUN_FACTS if name in known},
    )
