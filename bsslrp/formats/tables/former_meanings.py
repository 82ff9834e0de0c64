"""Headings that release 0.2.0 took for another key. A table of that time must not change unnoticed."""

from bsslrp.formats.faults import shown
from bsslrp.formats.tables.cells import rough_numbers, says_something
from bsslrp.formats.tables.columns import own_cells
from bsslrp.formats.tables.headings import terms_in, vocabulary
from bsslrp.formats.tables.questions import naming
from bsslrp.formats.tables.table import SLOWEST_CHARGE, Table
from bsslrp.formats.tables.units import SIZES
from bsslrp.model.parts import SITE_KEYS

_FORMER_KEYS = {"recharge_time": "charge_time", "daily_cost": "cost", "stop_cost": "cost"}
_SPELLINGS = vocabulary(
    recharge_time="rechargetime tiempoderecarga",
    daily_cost="dailycost",
    stop_cost="stopcost",
    plain="pack battery bateria",  # With such a word, that release did not take the column.
)


def ask_about_former_meanings(table: Table) -> None:
    """Only where no other column gives the former key could a table have been read in that way."""
    for name, former in _FORMER_KEYS.items():
        if name not in table.columns or former in table.columns:
            continue
        reading, position, title = table.reading, table.columns[name], table.title(name)
        cells = list(filter(says_something, own_cells(table, name, position)))
        if not cells or reading.named(title, table.schema) or set(terms_in(title, _SPELLINGS)) != {name}:
            continue
        is_former = (
            former == "charge_time"
            and any(value <= SLOWEST_CHARGE for value in rough_numbers(cells))
            and table.measure(name).above in (None, SIZES["min"])
        )
        new, old = naming(name, title), naming(former, title)
        if title == name and not is_former:
            reading.notes.append(
                f"{shown(title)} is the {SITE_KEYS[name].explained}. Release 0.2.0 took it for the "
                f"{former}, as {reading.spelt(old)} still does"
            )
        else:
            text = f"is this the {SITE_KEYS[name].explained}, or the {SITE_KEYS[former].explained}?"
            table.ask(
                position,
                f"{text} Give {reading.spelt(new)} or {reading.spelt(old)}",
                old if is_former else new,
            )
