"""Two results for the same orders side by side, and when the greater investment has paid back."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.faults import shown
from bsslrp.model.driving import Order, orders_on
from bsslrp.model.instance import Day, Floats, Instance
from bsslrp.model.plan import Plan
from bsslrp.report.words import Units, number, years

USUAL_DAYS_A_YEAR = 250.0


class Side(NamedTuple):
    """One of the two results."""

    label: str  # its folder
    instance: Instance
    plan: Plan
    equipment_cost: float  # of bays and packs

    @property
    def investment(self) -> float:
        return self.plan.cost.investment + self.equipment_cost


@dataclass(frozen=True)
class Payback:
    own: Side
    other: Side
    days_a_year: float = USUAL_DAYS_A_YEAR
    discount_rate: float = 0.0  # a year

    @property
    def sides(self) -> tuple[Side, Side]:
        return self.own, self.other

    @property
    def period(self) -> float:
        """In days."""
        return self.own.instance.period

    def yearly(self, amount: float) -> float:
        """An amount over the period as one a year."""
        return amount * self.days_a_year / self.period

    @property
    def dearer(self) -> Side:
        """The side that invests more, or else that costs less to run."""
        return max(self.sides, key=lambda side: (side.investment, -side.plan.cost.running))

    @property
    def cheaper(self) -> Side:
        return self.other if self.dearer is self.own else self.own

    @property
    def more_invested(self) -> float:
        return self.dearer.investment - self.cheaper.investment

    @property
    def saving(self) -> float:
        """A year, by the side that invests more."""
        return self.yearly(self.cheaper.plan.cost.running - self.dearer.plan.cost.running)

    @property
    def years(self) -> float:
        """Until the savings equal the further investment; infinite if they never do."""
        plain = self.more_invested / self.saving if self.saving > 0 else math.inf
        if not (force := math.log1p(self.discount_rate)):
            return plain
        return -math.log1p(-plain * force) / force if plain * force < 1 else math.inf

    def cumulative(self, side: Side, times: Floats) -> Floats:
        """The investment and the running cost after so many years. That is paid evenly through each."""
        force = math.log1p(self.discount_rate)
        worth = -np.expm1(-force * times) / force if force else times
        return np.asarray(side.investment + self.yearly(side.plan.cost.running) * worth)

    def verdict(self, units: Units) -> str:
        dearer, cheaper, money = self.dearer.label, self.cheaper.label, units.money
        running = f"{money(abs(self.saving))} a year {'less' if self.saving > 0 else 'more'} to run"
        if not self.more_invested:
            return f"{dearer} invests as much as {cheaper}, and costs {running}."
        facts = f"{dearer} invests {money(self.more_invested)} more than {cheaper}, and costs {running}."
        if math.isinf(self.years):
            return f"{facts} {'At this discount rate it' if self.saving > 0 else 'It'} never pays back."
        beyond = ", which is beyond the period that was planned" * (
            self.years > self.period / self.days_a_year
        )
        return f"{facts} It pays back in {years(self.years)}{beyond}."

    def terms(self) -> Iterator[str]:
        """What the figures take for granted."""
        period = years(self.period / self.days_a_year)
        yield f"A year has {number(self.days_a_year)} days of driving, so the period is {period}."
        if self.discount_rate:
            rate = number(100 * self.discount_rate)
            yield f"Running costs are spread evenly, and discounted at {rate} % a year."
        else:
            yield "Nothing is discounted."
        yield "Prices stay as they are, and nothing is replaced or sold."
        for side in self.sides:
            if side.plan.settled is False:
                yield f"The search for {side.label} has not settled, so a cheaper plan may exist."


def require_comparable(one: Instance, other: Instance, source: str) -> None:
    if difference := next(_differences(one, other), None):
        raise InputError(f"{source} cannot be compared: {difference}")
    if not one.period:
        raise InputError(f"{source}: all days have the weight 0, so there is no cost a year")


def _differences(one: Instance, other: Instance) -> Iterator[str]:
    """In the orders, the period and the currency. Vehicles, stations and the cold may differ."""
    if not math.isclose(one.period, other.period):
        periods = f"{number(one.period)} and {number(other.period)} days"
        yield f"their periods differ, with {periods}; plan both with the same --horizon"
    if one.currency and other.currency and one.currency != other.currency:
        yield f"their currencies differ, with {shown(one.currency)} and {shown(other.currency)}"
    days = [
        {day.id if instance.days[1:] else None: day for day in instance.calendar} for instance in (one, other)
    ]
    for name in sorted(days[0].keys() ^ days[1].keys(), key=lambda name: name is None):
        yield f"their days differ, since only one has the day {shown(name)}"
    for name, day in days[0].items():
        when = "" if name is None else f" on day {shown(name)}"
        if not math.isclose(day.weight, days[1][name].weight):
            yield f"their periods differ, with the weights {day.weight:g} and {days[1][name].weight:g}{when}"
        for cause in _other_orders(_orders(one, day), _orders(other, days[1][name])):
            yield f"their orders differ, since {cause}{when}"
    if one.coordinates is not None and other.coordinates is not None:
        for site in one.visited.tolist():
            if not np.allclose(one.coordinates[site], other.coordinates[other.index[one.ids[site]]], 1e-7):
                yield f"their orders differ, since the customer {shown(one.ids[site])} has another place"


def _orders(instance: Instance, day: Day) -> dict[str, Order]:
    return {instance.ids[site]: order for site, order in orders_on(instance, day).items()}


def _other_orders(some: dict[str, Order], others: dict[str, Order]) -> Iterator[str]:
    for name in sorted(some.keys() ^ others.keys()):
        yield f"only one serves the customer {shown(name)}"
    for name, order in some.items():
        for key, value, other in zip(Order._fields, order, others[name], strict=True):
            if not math.isclose(value, other):
                yield f"the {key} of {shown(name)} is {value:.10g} in one and {other:.10g} in the other"
