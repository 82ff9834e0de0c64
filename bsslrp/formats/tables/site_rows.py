"""Turn the rows of a site table into depots, customers, stations and each day's orders."""

import math
from dataclasses import dataclass, field
from typing import Any

from bsslrp.formats.draft import Site, check_degrees
from bsslrp.formats.faults import listed, shown, suggestion
from bsslrp.formats.tables.cells import is_nothing, says_something, switch_of
from bsslrp.formats.tables.clock import DAY, looks_like_time, split_date
from bsslrp.formats.tables.day_columns import day_key, days_in
from bsslrp.formats.tables.headings import words_of
from bsslrp.formats.tables.hours import read_windows
from bsslrp.formats.tables.key_cells import is_given, key_value
from bsslrp.formats.tables.table import Table
from bsslrp.formats.tables.terms import HOURS, OWNERS, type_of
from bsslrp.formats.tables.workbook import Row
from bsslrp.model.keys import SITE_TYPES
from bsslrp.model.parts import ORDER_KEYS, SITE_KEYS

_SLOWEST_CHARGE = 10  # minutes for a unit of range; a household socket needs about five for a kilometre


@dataclass
class Sites:
    """What the site tables of one instance have given so far."""

    groups: dict[str, list[Site]] = field(default_factory=lambda: {site_type: [] for site_type in SITE_TYPES})
    orders: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)  # by day, key and customer
    places: dict[str, str] = field(default_factory=dict)  # where each id is given, in the order of the rows
    geographic: bool | None = None  # None until a table has coordinates
    has_own_demands: bool = False  # whether a column gives the demand of a day without orders of its own


def read_sites(table: Table, sites: Sites, needs_points: bool) -> None:
    """Add the rows of a settled table to `sites`."""
    table.refuse_untrusted_cells()
    if table.columns.keys() & {"x", "lat"}:
        if sites.geographic not in (None, "lat" in table.columns):
            table.faults.stop("", "some sites have x and y and others lat and lon; use one pair for all")
        sites.geographic = "lat" in table.columns
    windows = read_windows(table)
    reader = _RowReader(table, sites, needs_points)
    for row, label, window in zip(table.rows, table.labels, windows, strict=True):
        reader.read(row, label, window)
    table.finish()
    reader.note()


class _RowReader:
    """Reads row by row, and keeps count of the cells that it defaulted or passed over."""

    def __init__(self, table: Table, sites: Sites, needs_points: bool) -> None:
        self._table, self._sites, self._needs_points = table, sites, needs_points
        self._axes = [axis for axis in ("x", "y", "lon", "lat") if axis in table.columns]
        self._day_columns = [name for name in table.columns if " " in name]
        self._has_daily_demands = any(name.startswith("demand ") for name in self._day_columns)
        # The hours, the day and the mark of an existing station have checks of their own.
        owned = OWNERS.keys() - {*HOURS, "day", "existing"}
        self._owned = {name: OWNERS[key] for name in table.columns if (key := name.split()[0]) in owned}
        self._optional = [name for name in self._owned if name in SITE_KEYS and not SITE_KEYS[name].is_basic]
        self._days: dict[str, str] = {day_key(day): day for day in sites.orders}
        self._customers: dict[str, Site] = {}
        self._earlier = set(sites.places)
        self._doubts: dict[str, list[str]] = {}  # the ids that each note is about, by its text
        for name in self._day_columns:
            key, _, day = name.partition(" ")
            if key == "demand":
                self._orders(day, key)
        sites.has_own_demands |= "demand" in table.columns and "day" not in table.columns

    def read(self, row: Row, label: str | None, window: tuple[float, float]) -> None:
        table, site_type = self._table, type_of(label)
        if site_type is None:
            self._refuse_type(row)
        site = Site(self._id(row, site_type), existing=label == "existing")
        is_repeated = site_type == "customer" and "day" in table.columns and site.id in self._customers
        site.point = self._point(row, self._needs_points and not is_repeated)
        if window != (0, math.inf):
            site["earliest"], site["latest"] = window
        for name in self._optional:
            if site_type in self._owned[name] and is_given(table, row, name):
                site[name] = key_value(table, row, name)
        if site_type == "customer":
            self._read_customer(row, site, is_repeated)
        elif site_type:
            self._read_stop(row, site, site_type, label)
        for name, owners in self._owned.items():
            if site_type and site_type not in owners and says_something(table.cell(row, name)):
                self._doubt(
                    f"warning: only a {' or '.join(owners)} has a {name}; it is ignored for {{}}", site
                )
        if is_repeated:
            self._merge(row, self._customers[site.id], site)
        elif site.id in self._sites.places:
            place = self._sites.places[site.id]
            place = place if site.id in self._earlier else place.removeprefix(f"{table.grid.source}, ")
            table.faults.add(
                f"{table.grid.row_word} {row[0]}", f"the id {shown(site.id)} is already used at {place}"
            )
        elif site_type and site.id:
            self._sites.places[site.id] = f"{table.grid.source}, {table.grid.row_word} {row[0]}"
            self._sites.groups[site_type].append(site)
            if site_type == "customer":
                self._customers[site.id] = site

    def note(self) -> None:
        notes = self._table.reading.notes
        if "id" not in self._table.columns:
            notes.append("default: no column is the id, so the sites are numbered in order")
        if "day" in self._table.columns:
            spellings: dict[object, str] = {}
            for site in self._customers.values():
                if spellings.setdefault((*words_of(site.id), site.point), site.id) != site.id:
                    self._doubt(
                        "warning: {} is taken for another customer than one spelt almost the same", site
                    )
        for text, ids in self._doubts.items():
            notes.append(text.replace("{}", listed(dict.fromkeys(ids), most=5)))

    def _doubt(self, text: str, site: Site) -> None:
        self._doubts.setdefault(text, []).append(site.id)

    def _refuse_type(self, row: Row) -> None:
        table, text = self._table, self._table.text(row, "type")
        found = f"unknown type {shown(text)}" if text else "the cell is empty"
        advice = suggestion(text.lower(), SITE_TYPES)
        if advice.startswith("expected"):
            advice += f". If every row is a customer, give {table.reading.to_ignore(table.title('type'))}"
        table.faults.add(table.place(row, "type"), f"{found}; {advice}")

    def _id(self, row: Row, site_type: str | None) -> str:
        if "id" not in self._table.columns:
            return f"{(site_type or 'c')[0]}{len(self._sites.groups[site_type or 'customer']) + 1}"
        if not (text := self._table.text(row, "id")):
            self._table.fault(row, "id", "")
        return text

    def _point(self, row: Row, is_needed: bool) -> tuple[float, float] | None:
        table = self._table
        empty = [axis for axis in self._axes if table.cell(row, axis) == ""]
        if empty == self._axes and not is_needed:
            return None
        for axis in empty:
            table.fault(row, axis, "")
        if empty:
            return None
        x, y = (table.number(row, axis) for axis in self._axes)
        if "lat" in self._axes:
            check_degrees(table.place(row), (x, y), table.faults)
        return x, y

    def _default(self, name: str, site: Site, prefix: str = "warning") -> None:
        who = "{}" if name in self._table.columns else f"every {OWNERS[name][0]}, as there is no such column"
        self._doubt(f"{prefix}: {name} 0 for {who}", site)

    def _orders(self, day: str, key: str) -> dict[str, Any]:
        """The values of a key on a day, by customer. The day keeps the spelling that was met first."""
        day = self._days.setdefault(day_key(day), day)
        return self._sites.orders.setdefault(day, {}).setdefault(key, {})

    def _read_customer(self, row: Row, site: Site, is_repeated: bool) -> None:
        table = self._table
        if table.cell(row, "demand") != "":
            site["demand"] = key_value(table, row, "demand")
        elif not self._has_daily_demands:
            self._default("demand", site)
        if table.cell(row, "service_time") != "":
            site["service_time"] = key_value(table, row, "service_time")
        elif not is_repeated:
            self._default("service_time", site, "default")
        for name in self._day_columns:
            self._read_day_column(row, site, name)
        if (
            self._has_daily_demands
            and not any(site.id in orders.get("demand", ()) for orders in self._sites.orders.values())
            and "demand" not in table.columns
        ):
            self._doubt("no day has an order for {}", site)
        if "day" in table.columns:
            if is_nothing(table.cell(row, "day")):
                table.faults.add(table.place(row, "day"), "the order has no day")
            elif looks_like_time(table.cell(row, "day")) and split_date(table.cell(row, "day"))[0].strip(
                "0:"
            ):
                self._doubt("warning: only the date of a day counts, and not its time, for {}", site)
            for day in days_in(table.text(row, "day")):
                self._add_order(row, site, day)
            # An amount such as a pickup belongs to this order, and must not become the rule for other days.
            for name in ORDER_KEYS.keys() - {"demand"}:
                if ORDER_KEYS[name].adds_up:
                    site.values.pop(name, None)

    def _add_order(self, row: Row, site: Site, day: str) -> None:
        """Give a day the amounts in a row, and the other values that differ from the customer's first row."""
        first, is_second = self._customers.get(site.id, site), site.id in self._orders(day, "demand")
        if is_second:
            self._doubt("warning: several orders on one day are added up into one visit for {}", site)
        for name, key in ORDER_KEYS.items():
            if key.adds_up and (site[name] or name == "demand"):
                amounts = self._orders(day, name)
                amounts[site.id] = amounts.get(site.id, 0.0) + site[name]
            elif name in site.values and not key.adds_up:
                known = self._sites.orders[self._days[day_key(day)]].get(name, {}).get(site.id, first[name])
                if site[name] != known and is_second:
                    self._table.fault(row, name, "differs from another order of this customer on that day")
                elif site[name] != known:
                    self._orders(day, name)[site.id] = site[name]

    def _read_day_column(self, row: Row, site: Site, name: str) -> None:
        table, (key, _, day) = self._table, name.partition(" ")
        if not is_given(table, row, name):
            return
        orders = self._orders(day, key)
        # Beside a demand, a column headed with a day alone may just tick who is visited.
        may_tick = "demand" in table.columns and day_key(table.title(name)) == day_key(day)
        if key == "demand" and may_tick and (is_visited := switch_of(table.cell(row, name))) is not None:
            orders.update({site.id: site["demand"]} if is_visited else {})
            return
        orders[site.id] = key_value(table, row, name)
        if key == "demand" and orders[site.id] == 0:
            self._doubt("warning: a day's demand of 0 is still a visit, for {}; an empty cell is none", site)

    def _read_stop(self, row: Row, site: Site, site_type: str, label: str | None) -> None:
        """The cells of a station or a depot."""
        table = self._table

        def has(name: str) -> bool:
            return not is_nothing(table.cell(row, name))

        if site["charge_time"] > _SLOWEST_CHARGE:
            self._doubt(
                "warning: charge_time is minutes for each unit of range, not for a whole charge; check {}",
                site,
            )
        elif label == "charger" and not has("charge_time"):
            table.faults.add(
                table.place(row), "a charger needs a charge_time, the minutes for each unit of range"
            )
        if site_type == "depot":
            site.swaps = not has("swaps") or table.switch(row, "swaps")
            return
        if site["earliest"] > 0 or site["latest"] < DAY - 1:
            name = next(name for name in HOURS if has(name))
            table.fault(
                row,
                name,
                "gives a station opening hours, but in bsslrp stations are always open; empty its hours, or "
                f"give {table.reading.to_ignore(table.title(name))}",
            )
        site.values = site.keeping("station").values
        site.existing |= has("existing") and table.switch(row, "existing")
        if site.existing:
            self._doubt("existing stations cost nothing: {}", site)
        elif table.cell(row, "cost") != "":
            site["cost"] = key_value(table, row, "cost")
            site.has_daily_cost = table.measure("cost").below is not None
        elif "station_cost" not in table.reading.overrides:
            self._default("cost", site)

    def _merge(self, row: Row, first: Site, again: Site) -> None:
        """A further order of a customer. Only the keys that a day can replace may differ from the first."""
        table = self._table
        first["demand"] = max(first["demand"], again["demand"])
        differences = ["coordinates"] if again.point not in (None, first.point) else []
        differences += [
            "hours" if name in HOURS else name.replace("_", " ")
            for name in SITE_KEYS
            if name in again.values and name not in ORDER_KEYS and again[name] != first[name]
        ]
        if "earliest" in first.values and "earliest" not in again.values:
            self._doubt("warning: the hours in a customer's first row hold on all its days, for {}", first)
        for what in dict.fromkeys(differences):
            place = self._sites.places[first.id].removeprefix(f"{table.grid.source}, ")
            table.faults.add(
                table.place(row),
                f"this order differs in its {what} from that in {place}, but a customer has the same on "
                "every day; make them agree, or give this order an id of its own",
            )
