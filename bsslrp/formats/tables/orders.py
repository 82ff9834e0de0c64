"""The orders of one customer, in a table with a row for each, as its visits and its own values."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from bsslrp.formats.tables.workbook import Row
from bsslrp.model.parts import ORDER_KEYS, site_keys

Values = dict[str, float]  # by the name of a key

# The elevation belongs to the place, and to no order.
_DEFAULTS = {name: key.default or 0.0 for name, key in site_keys("customer").items() if name != "elevation"}
_AMOUNTS = [name for name, key in ORDER_KEYS.items() if key.adds_up]
_FIXED = [name for name in _DEFAULTS if name not in ORDER_KEYS]  # No day can replace these.
_WINDOW = ("earliest", "latest")
# If all rows agree on one of these, it is the customer's and counts once. Otherwise each order has its own.
_OF_THE_VISIT = ("service_time", "carrier_cost")


class Order(NamedTuple):
    row: Row
    day: str
    values: Values  # those that the row gives


@dataclass
class Customer:
    """What the model can hold under one id: a visit on each day, and one carrier's price."""

    visits: dict[str, Values] = field(default_factory=dict)  # by day, with a value for every key
    rows: list[Row] = field(default_factory=list)

    @property
    def own(self) -> Values:
        """The values of its first visit. Amounts belong to their days, but the demand shows its size."""
        visits = list(self.visits.values())
        own = {name: value for name, value in visits[0].items() if name not in _AMOUNTS}
        own["demand"] = max(visit["demand"] for visit in visits)
        return own

    def by_day(self) -> Iterator[tuple[str, str, float]]:
        """The day, the key and the value, wherever a day must give one."""
        own = _DEFAULTS | self.own
        for day, visit in self.visits.items():
            for name in ORDER_KEYS:
                if name == "demand" or visit[name] != own[name]:
                    yield day, name, visit[name]


def customers_of(orders: list[Order]) -> list[Customer]:
    """One customer, and further ones at its place for the visits that the first cannot hold."""
    orders = _completed(orders)
    varying = {name for name in _OF_THE_VISIT if len({order.values[name] for order in orders}) > 1}
    customers: dict[tuple[float, ...], Customer] = {}
    earlier: Counter[tuple[str | float, ...]] = Counter()
    for group in _visits(orders):
        day, visit = group[0].day, _joined([order.values for order in group], varying)
        fixed = tuple(visit[name] for name in _FIXED)
        customer = customers.setdefault((earlier[day, *fixed], *fixed), Customer())
        earlier[day, *fixed] += 1
        customer.visits[day] = visit
        customer.rows += [order.row for order in group]
    return list(customers.values())


def lends_hours(orders: list[Order]) -> bool:
    """Whether the first order's hours are the only ones given, and so hold where a row has none."""
    windows = [_window(order.values) if order.values.keys() & _WINDOW else None for order in orders]
    return windows[0] not in (None, _window({})) and set(windows) == {windows[0], None}


def _window(values: Values) -> tuple[float, ...]:
    return tuple(values.get(name, _DEFAULTS[name]) for name in _WINDOW)


def _completed(orders: list[Order]) -> list[Order]:
    """The orders with a value for every key. Lists often give a customer's details only once."""
    lent = dict(zip(_WINDOW, _window(orders[0].values), strict=True)) if lends_hours(orders) else {}
    times = (order.values["service_time"] for order in orders if "service_time" in order.values)
    usual = _DEFAULTS | lent | {"service_time": next(times, 0.0)}
    return [order._replace(values=usual | order.values) for order in orders]


def _visits(orders: list[Order]) -> Iterator[list[Order]]:
    """The orders in groups that one visit can serve."""
    by_day: dict[str, list[tuple[list[Order], Values]]] = {}  # each group with the times that suit it all
    for order in orders:
        groups = by_day.setdefault(order.day, [])
        for group, joint in groups:
            if _go_together(order.values, joint):
                group.append(order)
                joint |= _joined([joint, order.values], set())
                break
        else:
            groups.append(([order], order.values.copy()))
    return (group for groups in by_day.values() for group, _ in groups)


def _go_together(one: Values, other: Values) -> bool:
    """Whether the windows overlap, and the order that is due first need not wait for the other's goods."""
    urgent, later = sorted((one, other), key=lambda values: (values["latest"], -values["release"]))
    has_carriers = {math.isfinite(values["carrier_cost"]) for values in (one, other)}
    return (
        later["earliest"] <= urgent["latest"]
        and later["release"] <= urgent["release"]
        and len(has_carriers) == 1
    )


def _joined(orders: list[Values], varying: set[str]) -> Values:
    """The values of one visit for several orders."""

    def value(name: str) -> float:
        values = [order[name] for order in orders]
        if name in _AMOUNTS or name in varying:
            return sum(values)
        return min(values) if name == "latest" else max(values)

    return {name: value(name) for name in _DEFAULTS}
