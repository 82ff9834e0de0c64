"""Settle the columns of all tables before any row is read, so that all questions can be put at once."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from bsslrp.formats.faults import listed
from bsslrp.formats.tables.columns import ask_if_hours_twice, choose_columns, choose_id, take_named
from bsslrp.formats.tables.conversions import check_units
from bsslrp.formats.tables.leftovers import judge_last_leftovers, judge_leftovers
from bsslrp.formats.tables.roster import ask_if_roster
from bsslrp.formats.tables.shifts import take_shift_columns
from bsslrp.formats.tables.site_columns import check_points, choose_site_columns
from bsslrp.formats.tables.table import Table


@dataclass
class Book:
    """The tables of one instance."""

    sites: list[Table] = field(default_factory=list)
    others: dict[str, Table] = field(default_factory=dict)  # "candidates", "vehicles" and "days"

    def __iter__(self) -> Iterator[Table]:
        return iter([*self.sites, *self.others.values()])


def settle(book: Book, needs_points: bool) -> None:
    """Fill each table's `columns`. What is doubtful joins the questions of the reading."""
    for table in book:
        take_named(table)
    days: list[str] = []
    if day_table := book.others.get("days"):
        _settle_plain(day_table)
        if "id" not in day_table.columns:
            day_table.faults.stop(f"row {day_table.header}", "no column 'id' or 'day' names the days")
        days = [day_table.text(row, "id") for row in day_table.rows]
    # The sites come before the vehicles, since they set the units of length and of load.
    for table in filter(None, [*book.sites, book.others.get("candidates")]):
        choose_site_columns(table, days)
        judge_leftovers(table)
        check_points(table, needs_points)
        _conclude(table)
    if vehicles := book.others.get("vehicles"):
        take_shift_columns(vehicles)
        _settle_plain(vehicles)
        ask_if_roster(vehicles)


def _settle_plain(table: Table) -> None:
    choose_columns(table, set(table.schema.names) - {"id", "name"})
    choose_id(table)
    ask_if_hours_twice(table)
    judge_leftovers(table)
    _conclude(table)


def _conclude(table: Table) -> None:
    notes, titles = table.reading.notes, table.titles
    columns = sorted(table.columns.items(), key=lambda item: item[1])
    where = f" in row {table.header}" if table.header else ""
    understood = ", ".join(f"{name} = {titles[at]!r}" for name, at in columns)
    notes.append(f"columns of {table.grid.source}{where}: {understood}")
    if ignored := [title for at, title in enumerate(titles) if title and at not in table.columns.values()]:
        notes.append(f"ignored columns: {listed(ignored, most=30)}")
    judge_last_leftovers(table)
    check_units(table)
    table.find_decimal_marks()
