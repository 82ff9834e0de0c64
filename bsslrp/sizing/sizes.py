"""The sizes of a plan's stations, and the plan with the departures that keep to them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bsslrp.errors import BsslrpError, InputError
from bsslrp.model.checker import check_stops
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan, Route, StatedRoute
from bsslrp.model.refills import refill_at
from bsslrp.sizing import DEFAULT_SECONDS
from bsslrp.sizing.loads import Load, loads_of
from bsslrp.sizing.uses import MEASURES, Outing, Use, outings_by_day

COLUMNS = ("id", "bays", "packs", "kwh_per_day", "peak_kw", "worst_day", "type", "equipment_cost", "missing")


@dataclass(frozen=True)
class Prices:
    """Of one bay and of one pack."""

    bay: float = 0.0
    pack: float = 0.0

    def __post_init__(self) -> None:
        for name, price in vars(self).items():
            if isinstance(price, bool) or not isinstance(price, int | float) or not 0 <= price < math.inf:
                raise InputError(f"the {name} cost must be a finite number of at least 0, not {price!r}")


NO_PRICES = Prices()


@dataclass(frozen=True, kw_only=True)
class SiteSize:
    """A station or a depot that refills. A figure is None where a key in `missing` would give it."""

    id: str
    type: str  # swap or charger
    bays: int | None
    packs: int | None
    kwh_per_day: float | None
    peak_kw: float | None
    worst_day: str | None  # with the most bays, then packs, then kW
    equipment_cost: float
    missing: tuple[str, ...]
    loads: Sequence[Load] = field(repr=False)  # through the worst day


class Overnight(NamedTuple):
    """What fills the batteries of a depot's vans after their routes. The kWh are None without a battery."""

    depot: str
    kwh_per_day: float | None
    most_kwh: float | None
    worst_day: str | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sizing:
    """How large a plan's stations must be, if the vans leave as in `plan`."""

    plan: Plan
    sites: tuple[SiteSize, ...]  # the stations, then the depots
    overnight: tuple[Overnight, ...]
    proofs: int  # how many of the bays, the packs and the peaks are proven least, in that order
    moved: int  # the routes that leave at another time than the checker's
    prices: Prices

    @property
    def proven(self) -> bool:
        """Whether no other departures need fewer bays, or then fewer packs, or then lower peaks."""
        return self.proofs == len(MEASURES)

    @property
    def equipment_cost(self) -> float:
        """Of the bays and packs. It is no part of the plan's cost."""
        return math.fsum(site.equipment_cost for site in self.sites)

    def table(self) -> dict[str, list[Any]]:
        """A row for each station and depot that refills, as columns that `pandas.DataFrame` takes."""
        columns = {name: [getattr(site, name) for site in self.sites] for name in COLUMNS}
        return columns | {"missing": [" ".join(site.missing) for site in self.sites]}

    def __repr__(self) -> str:
        return f"<Sizing for {self.plan.instance!r}: sites={len(self.sites)}, proven={self.proven}>"


def size_plan(
    instance: Instance,
    plan: Plan,
    prices: Prices = NO_PRICES,
    seconds: float = DEFAULT_SECONDS,
    known: Mapping[int, float] | None = None,
) -> Sizing:
    """The plan has the checker's departures. `known` has others, by route, which stay unless beaten."""
    if not 0 < seconds < math.inf:
        raise InputError(f"time limit must be a finite number of seconds above 0, not {seconds}")
    days = outings_by_day(instance, plan)
    departures = {outing.index: outing.usual for day in days for outing in day}
    proofs, moved = len(MEASURES), {}
    if instance.has_times and departures:
        from bsslrp.sizing.departures import best_departures  # OR-Tools is slow to load

        chosen, proofs = best_departures(days, known or {}, seconds)
        moved = {index: minute for index, minute in chosen.items() if minute != departures[index]}
    uses = _uses_by_site(days, departures | moved)
    energies = _refilled_kwh(instance, plan)
    order = sorted(uses, key=lambda site: (site in instance.depots, site))
    return Sizing(
        plan=_leaving_at(instance, plan, moved) if moved else plan,
        sites=tuple(_site_size(instance, site, uses[site], energies[site], prices) for site in order),
        overnight=tuple(_overnight(instance, plan)),
        proofs=proofs,
        moved=len(moved),
        prices=prices,
    )


def _leaving_at(instance: Instance, plan: Plan, departures: Mapping[int, float]) -> Plan:
    routes = [
        StatedRoute(one.stops, one.vehicle, one.day, one.charge, None, one.reloads, departures.get(index))
        for index, one in enumerate(plan.routes)
    ]
    skipped = plan.skipped[len(instance.skipped) :]
    verdict = check_stops(instance.skipping(skipped) if skipped else instance, routes)
    if verdict.plan is None or not math.isclose(verdict.cost.total, plan.cost.total, abs_tol=1e-6):
        raise BsslrpError(f"internal error: the departures change the plan: {'; '.join(verdict.faults)}")
    return replace(plan, routes=verdict.plan.routes)


def _uses_by_site(
    days: Sequence[Sequence[Outing]], departures: Mapping[int, float]
) -> dict[int, dict[int, list[tuple[float, Use]]]]:
    """By site and day, each use with its route's departure."""
    uses: dict[int, dict[int, list[tuple[float, Use]]]] = {}
    for at, day in enumerate(days):
        for outing in day:
            for use in outing.uses:
                uses.setdefault(use.limit[1], {}).setdefault(at, []).append((departures[outing.index], use))
    return uses


def _kwh_rates(instance: Instance) -> dict[str | None, float]:
    """By kind, the kWh of a unit of range. NaN stands for a missing battery, and spreads to every sum."""
    return {kind.id: kind.consumption or math.nan for kind in instance.vehicles}


def _shares(instance: Instance) -> dict[str | None, float]:
    """By day, its share of the period."""
    period = instance.period or 1
    return {day.id: day.weight / period for day in instance.calendar}


def _refilled_kwh(instance: Instance, plan: Plan) -> dict[int, float]:
    """By site, the mean over the days."""
    rates, shares = _kwh_rates(instance), _shares(instance)
    means: dict[int, float] = {}
    for route in plan.routes:
        for at, added in enumerate(route.range_added):
            if added is not None and refill_at(instance, route, at):
                site = instance.index[route.stops[at]]
                means[site] = means.get(site, 0.0) + shares[route.day] * added * rates[route.vehicle]
    return means


def _site_size(
    instance: Instance, site: int, uses: Mapping[int, Sequence[tuple[float, Use]]], kwh: float, prices: Prices
) -> SiteSize:
    loads = {day: loads_of(pairs) for day, pairs in uses.items()}
    peaks = {day: tuple(map(max, zip(*steps, strict=True)))[1:] for day, steps in loads.items()}
    vans, packs, kw = map(max, zip(*peaks.values(), strict=True))
    worst, is_swap = max(peaks, key=peaks.__getitem__), not instance.is_charger[site]
    recharge = instance.recharge_time.item(site)
    has_times, has_battery, has_recharge = (
        instance.has_times,
        not math.isnan(kwh),
        recharge > 0 or not is_swap,
    )
    given = {"speed": has_times, "battery": has_battery, "recharge_time": has_recharge}
    bays = max(vans, 1) if has_times else None  # a swap that takes no time still needs a place
    packs = packs if has_times and has_recharge else None
    is_ours = site in instance.depots or instance.station_cost[site] > 0
    return SiteSize(
        id=instance.ids[site],
        type="swap" if is_swap else "charger",
        bays=bays,
        packs=packs,
        kwh_per_day=round(kwh, 6) if has_battery else None,
        peak_kw=kw if all(given.values()) else None,
        worst_day=instance.calendar[worst].id if has_times else None,
        equipment_cost=prices.bay * (bays or 0) + prices.pack * (packs or 0) if is_ours else 0.0,
        missing=tuple(key for key, is_given in given.items() if not is_given),
        loads=loads[worst] if has_times else (),
    )


def _overnight(instance: Instance, plan: Plan) -> list[Overnight]:
    rates, shares = _kwh_rates(instance), _shares(instance)
    ranges = {kind.id: kind.range for kind in instance.vehicles}
    by_depot: dict[str, dict[str | None, float]] = {}

    def lacking(route: Route) -> float:
        return (ranges[route.vehicle] - (route.range_left[-1] or 0.0)) * rates[route.vehicle]

    for route in (route for route in plan.routes if math.isfinite(ranges[route.vehicle])):
        nights = by_depot.setdefault(route.stops[0], {})
        nights[route.day] = nights.get(route.day, 0.0) + lacking(route)
    rows = []
    for depot, nights in by_depot.items():
        mean, worst = (
            math.fsum(shares[day] * kwh for day, kwh in nights.items()),
            max(nights, key=nights.__getitem__),
        )
        figures = (None, None, None) if math.isnan(mean) else (round(mean, 6), round(nights[worst], 6), worst)
        rows.append(Overnight(depot, *figures))
    return rows
