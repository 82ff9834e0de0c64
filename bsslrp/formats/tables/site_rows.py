"""Turn the rows of a site table into depots, customers, stations and each day's orders."""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from bsslrp.formats.draft import Site, check_degrees
from bsslrp.formats.faults import listed, shown, suggestion
from bsslrp.formats.tables.cells import is_nothing, says_something, switch_of
from bsslrp.formats.tables.clock import DAY, looks_like_time, split_date
from bsslrp.formats.tables.day_columns import day_key, days_in
from bsslrp.formats.tables.headings import words_of
from bsslrp.formats.tables.hours import given_ends, read_windows
from bsslrp.formats.tables.key_cells import is_given, key_value
from bsslrp.formats.tables.orders import Order, customers_of, lends_hours
from bsslrp.formats.tables.releases import read_releases
from bsslrp.formats.tables.table import SLOWEST_CHARGE, Table
from bsslrp.formats.tables.terms import HOURS, OWNERS, type_of
from bsslrp.formats.tables.workbook import Row
from bsslrp.model.keys import SITE_TYPES
from bsslrp.model.parts import ORDER_KEYS, SITE_KEYS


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
    releases = read_releases(table, windows)
    for row, label, window, release in zip(table.rows, table.labels, windows, releases, strict=True):
        reader.read(row, label, given_ends(table, row, window) | ({"release": release} if release else {}))
    reader.place_orders()
    table.finish()
    reader.note()


class _RowReader:
    """Reads row by row, and keeps count of the cells that it defaulted or passed over."""

    def __init__(self, table: Table, sites: Sites, needs_points: bool) -> None:
        self._table, self._sites, self._needs_points = table, sites, needs_points
        self._axes = [axis for axis in ("x", "y", "lon", "lat") if axis in table.columns]
        # Demands and pickups come first, since they say who is visited.
        daily = (name for name in table.columns if " " in name)
        self._day_columns = sorted(daily, key=lambda name: list(ORDER_KEYS).index(name.split()[0]))
        self._has_daily_demands = any(name.startswith("demand ") for name in self._day_columns)
        # The hours, the day and the mark of an existing station have checks of their own.
        owned = OWNERS.keys() - {*HOURS, "day", "existing"}
        self._owned = {name: OWNERS[key] for name in table.columns if (key := name.split()[0]) in owned}
        optional = {name for name, key in SITE_KEYS.items() if not key.is_basic} - {"release"}
        self._optional = [name for name in self._owned if name in optional]
        self._days: dict[str, str] = {day_key(day): day for day in sites.orders}
        self._customers: dict[str, Site] = {}
        self._listed: dict[str, list[Order]] = {}  # by customer, if each row is an order
        self._earlier = set(sites.places)
        self._doubts: dict[str, list[str]] = {}  # the ids that each note is about, by its text
        for name in self._day_columns:
            key, _, day = name.partition(" ")
            if key == "demand":
                self._orders(day, key)
        sites.has_own_demands |= "demand" in table.columns and "day" not in table.columns

    def read(self, row: Row, label: str | None, times: dict[str, float]) -> None:
        table, site_type = self._table, type_of(label)
        if site_type is None:
            self._refuse_type(row)
        site = Site(self._id(row, site_type), existing=label == "existing")
        is_repeated = site_type == "customer" and "day" in table.columns and site.id in self._customers
        site.point = self._point(row, self._needs_points and not is_repeated)
        site.values = {name: time for name, time in times.items() if name in HOURS or site_type == "customer"}
        for name in self._optional:
            if site_type in self._owned[name] and is_given(table, row, name):
                site[name] = key_value(table, row, name)
        if site_type == "customer":
            self._read_customer(row, site, label, is_repeated)
        elif site_type:
            self._read_stop(row, site, site_type, label)
        for name, owners in self._owned.items():
            if site_type and site_type not in owners and says_something(table.cell(row, name)):
                self._doubt(
                    f"warning: only a {' or '.join(owners)} has a {name}; it is ignored for {{}}", site
                )
        if is_repeated:
            self._check_place(row, self._customers[site.id], site)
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

    def place_orders(self) -> None:
        """Turn each customer's orders into its own values and those of its days."""
        for name, orders in self._listed.items():
            if (first := self._customers.get(name)) is None:  # its id has a fault
                continue
            if lends_hours(orders):
                self._doubt(
                    "warning: the hours in a customer's first row hold on all its days, for {}", first
                )
            for number, customer in enumerate(customers_of(orders)):
                site = self._twin(first, number + 1, customer.rows[0]) if number else first
                site.values = customer.own | {"elevation": first["elevation"]}
                for day, key, value in customer.by_day():
                    self._orders(day, key).setdefault(site.id, value)
                if len(customer.rows) > len(customer.visits):
                    self._doubt("warning: several orders on one day are added up into one visit for {}", site)

    def _twin(self, first: Site, number: int, row: Row) -> Site:
        """A further customer at the place of another."""
        table, places = self._table, self._sites.places
        if not self._needs_points or "duration_matrix" in table.reading.overrides:
            table.faults.add(
                table.place(row),
                "this order needs an id of its own, also in the matrix: a customer has one carrier_cost, and "
                "one visit a day, which cannot keep the times of all its orders",
            )
        names = (f"{first.id} #{serial}" for serial in count(number))
        twin = replace(first, id=next(name for name in names if name not in places))
        places[twin.id] = f"{table.grid.source}, {table.grid.row_word} {row[0]}"
        self._sites.groups["customer"].append(twin)
        self._doubt(
            "orders with another carrier_cost, or with times that need a second visit on one day, are "
            "customers of their own: {}",
            twin,
        )
        return twin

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
        """The values of a key on a day, by customer."""
        return self._sites.orders.setdefault(self._day(day), {}).setdefault(key, {})

    def _day(self, day: str) -> str:
        """A day keeps the spelling that was met first."""
        return self._days.setdefault(day_key(day), day)

    def _read_customer(self, row: Row, site: Site, label: str | None, is_repeated: bool) -> None:
        table = self._table
        if label == "pickup":
            self._read_collection(row, site)
        elif table.cell(row, "demand") != "":
            site["demand"] = key_value(table, row, "demand")
        elif not self._has_daily_demands and not site["pickup"]:
            self._default("demand", site)
        if site["carrier_cost"] == 0:
            self._doubt("warning: a carrier takes {} for nothing; an empty cell means no carrier", site)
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
            self._list_orders(row, site)

    def _read_collection(self, row: Row, site: Site) -> None:
        """In a row of the type "pickup", the load goes the other way."""
        table, has_load = self._table, says_something(self._table.cell(row, "demand"))
        if self._has_daily_demands or (has_load and site["pickup"]):
            table.fault(row, "type", "leaves open which load is collected; make it a customer with a pickup")
        elif has_load:
            site["pickup"] = key_value(table, row, "demand")
        self._doubt("warning: what is collected at {} goes to the depot, and to no other customer", site)

    def _list_orders(self, row: Row, site: Site) -> None:
        table, cell = self._table, self._table.cell(row, "day")
        if is_nothing(cell):
            table.faults.add(table.place(row, "day"), "the order has no day")
        elif looks_like_time(cell) and split_date(cell)[0].strip("0:"):
            self._doubt("warning: only the date of a day counts, and not its time, for {}", site)
        values = {name: value for name, value in site.values.items() if name != "elevation"}
        for day in days_in(table.text(row, "day")):
            self._orders(day, "demand")  # the days keep the order of the rows
            self._listed.setdefault(site.id, []).append(Order(row, self._day(day), values))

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
        value = key_value(table, row, name)
        visited = None if "day" in table.columns else self._sites.orders[self._day(day)].get("demand")
        if key == "pickup" and value and visited is not None:
            visited.setdefault(site.id, 0.0)
        if key == "demand" or visited is None or site.id in visited:
            orders[site.id] = value
        if key == "demand" and value == 0:
            self._doubt("warning: a day's demand of 0 is still a visit, for {}; an empty cell is none", site)

    def _read_stop(self, row: Row, site: Site, site_type: str, label: str | None) -> None:
        """The cells of a station or a depot."""
        table = self._table

        def has(name: str) -> bool:
            return not is_nothing(table.cell(row, name))

        self._check_charger(row, site, label)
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

    def _check_charger(self, row: Row, site: Site, label: str | None) -> None:
        table, has_power = self._table, site["power"] > 0
        if has_power and site["charge_time"]:
            advice = table.reading.to_ignore(table.title("power"))
            table.fault(row, "power", f"stands beside a charge_time; empty one of the two, or give {advice}")
        elif has_power and label != "charger":
            self._doubt("a site with a power is a charger, and swaps no batteries: {}", site)
        elif site["charge_time"] > SLOWEST_CHARGE:
            self._doubt(
                "warning: charge_time is minutes for each unit of range, not for a whole charge; check {}",
                site,
            )
        elif label == "charger" and not has_power and is_nothing(table.cell(row, "charge_time")):
            table.faults.add(
                table.place(row),
                "a charger needs a charge_time, the minutes for each unit of range, or a power in kW",
            )

    def _check_place(self, row: Row, first: Site, again: Site) -> None:
        height = again.values.get("elevation")
        is_level = height is None or first.values.setdefault("elevation", height) == height
        if again.point not in (None, first.point) or not is_level:
            place = self._sites.places[first.id].removeprefix(f"{self._table.grid.source}, ")
            what = "elevation" if again.point in (None, first.point) else "coordinates"
            self._table.faults.add(
                self._table.place(row),
                f"this order differs in its {what} from that in {place}, but a customer has the same on "
                "every day; make them agree, or give this order an id of its own",
            )
