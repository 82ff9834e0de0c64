"""Hold each column's unit against the instance's, and its numbers against what is plausible in that unit."""

import re
from statistics import median
from typing import NamedTuple

from bsslrp.formats.faults import shown
from bsslrp.formats.tables.cells import rough_numbers, sample, says_something
from bsslrp.formats.tables.clock import DAY, split_date
from bsslrp.formats.tables.questions import Answer, naming
from bsslrp.formats.tables.table import LONGEST_STOP, Table
from bsslrp.formats.tables.terms import HOURS
from bsslrp.formats.tables.units import SIZES, split_amount
from bsslrp.model.keys import Unit

LIGHTEST_VEHICLE = 60  # kilograms; no lorry has as many tonnes

_DAYS_A_YEAR = Answer("days_per_year", "250")  # only a guess to offer
_LONGEST_RANGE = 5000  # kilometres
_FLAT_RANGES = (300, 30_000)  # in diagonals: too long as it stands, and plausible as a thousandth
_HEAVIEST_LOAD = 100  # tonnes
_MOST_KILO = 2500  # kWh of a battery, or kW of a charger
_DEAREST_DAY = 500  # of a station's upkeep; only to choose the guess
_TIMESTAMPS = ((1.1e9, 4e9), (1.1e12, 4e12))  # seconds and milliseconds since 1970


class _Doubt(NamedTuple):
    value: float
    assumed: str  # the unit that the column has if nobody says otherwise
    likely: str
    is_strong: bool = False  # enough to ask also on a flat map, whose numbers may have any scale


def check_units(table: Table) -> None:
    # The demands come first, since theirs is the unit of all loads.
    for name in sorted(table.columns, key=lambda name: not name.startswith("demand")):
        if table.schema.unit(name) and name not in ("x", "y"):
            _ask_for_rate(table, name)
            _check_unit(table, name)
            _check_length(table, name)
            _check_values(table, name)


def _ask_for_rate(table: Table, name: str) -> None:
    """A wage, an upkeep or a consumption is given in several ways, so its heading must say in which."""
    reading, position, title = table.reading, table.columns[name], table.title(name)
    measure, cells = table.measure(name), table.cells(position)
    if position in table.questioned or not any(map(says_something, cells)):
        return
    usual = median(rough_numbers(split_amount(cell)[0] for cell in cells) or [0])
    is_open = not measure.below and not reading.named(title, table.schema)
    if name == "consumption" and not measure.is_ratio:
        choices = ["kWh/km", "kWh/100 km", "Wh/km", "mi/kWh"]
        likely = choices[(usual > 5) + (usual > 100)]
    elif name == "daily_cost" and is_open:
        choices = ["per day", "per month", "per year"]
        likely = choices[-1 if usual > _DEAREST_DAY else 0]
    elif name == "cost_per_hour" and is_open:
        choices = ["per hour", "per minute"]
        likely = choices[0]
    else:
        if name == "stop_cost" and measure.below:
            advice = reading.to_name("daily_cost", title)
            table.ask(position, f"a stop_cost is paid for each stop; for a cost by the period, give {advice}")
        return
    needs = [_DAYS_A_YEAR] if likely == "per year" and "days_per_year" not in reading.overrides else []
    guess = naming(f"{name} ({likely})", title)
    text = f"its heading does not say whether it is {', '.join(choices[:-1])} or {choices[-1]}."
    table.ask(position, f"{text} Say which, as with {reading.spelt(guess)}", guess, *needs)


def _check_unit(table: Table, name: str) -> None:
    reading, standard, title = table.reading, table.reading.standard, table.title(name)
    measure, unit = table.measure(name), table.schema.unit(name)
    assert unit is not None
    if unit is Unit.LOAD and measure.above:
        standard.load = standard.load or measure.above
        if standard.load.dimension != measure.above.dimension:
            units = f"{measure.above.name} and {standard.load.name}".replace("_", " ")
            table.ask(table.columns[name], f"the loads are in different units, {units}, which do not convert")
    if measure.above and measure.above.dimension == "money" and measure.above.name != "money":
        reading.currencies.setdefault(measure.above.name, title)
    is_periodic = measure.below is not None and measure.below.dimension == "year"
    if measure.below and is_periodic and "days_per_year" not in reading.overrides:
        guess = _DAYS_A_YEAR
        text = f"it is a cost per {measure.below.name}, but bsslrp counts by the day."
        table.ask(
            table.columns[name], f"{text} How many days a year are driven? Give {reading.spelt(guess)}", guess
        )
    elif is_periodic:
        reading.notes.append(_period_note(table, name, standard.factor(measure, unit)))
    elif (factor := standard.factor(measure, unit)) != 1 and unit not in (Unit.TIME_OF_DAY, Unit.CONSUMPTION):
        reading.notes.append(f"the column {shown(title)} is converted from {measure}: times {factor:.6g}")
    meaning = table.schema.meaning(title)
    is_understood = meaning and meaning.name == name.split()[0] and not meaning.has_wrong_unit
    if measure.misfits and reading.named(title, table.schema) and not is_understood:
        reading.warn(f"{shown(title)} is taken as the {name}, whatever its {shown(measure.misfits[0])} says")


def _period_note(table: Table, name: str, factor: float) -> str:
    reading, title = table.reading, table.title(name)
    note = (
        f"the column {shown(title)} is converted from {table.measure(name)} into a cost per day, at "
        f"{reading.standard.days_per_year:g} days of driving a year: times {factor:.6g}"
    )
    if name == "fixed_cost":
        note += (
            ". It is paid only on the days when a van goes out. If it is owed on idle days too, as a lease "
            f"is, give {reading.to_name('purchase_cost', title)}"
        )
    return note


def _check_length(table: Table, name: str) -> None:
    """Without any coordinates, nothing shows whether a range in metres suits the distances."""
    reading, title, measure = table.reading, table.title(name), table.measure(name)
    is_short = measure.above in (SIZES["m"], SIZES["ft"]) and table.schema.unit(name) is not Unit.HEIGHT
    if is_short and not reading.standard.length and not reading.span:
        guess, own = Answer("distance_unit", "km"), naming(f"{name} (km)", title)
        text = f"it is in {measure}, but the unit of the distances is unknown. Give {reading.spelt(guess)}"
        table.ask(table.columns[name], f"{text}, or {reading.spelt(own)} to convert nothing", guess)
    elif name == "consumption" and not reading.standard.length and "range" in table.columns:
        sizes = (measure.above, measure.below, table.measure("range").above)
        if len({size.name.split()[-1] for size in sizes if size and size.dimension == "length"}) > 1:
            guess = Answer("distance_unit", "km")
            text = "it has another unit of length than the range, and that of the distances is unknown."
            table.ask(table.columns[name], f"{text} Give {reading.spelt(guess)}", guess)


def _check_values(table: Table, name: str) -> None:
    reading, position, title = table.reading, table.columns[name], table.title(name)
    named, is_on_a_map = reading.named(title, table.schema), reading.standard.length is not None
    # On a flat map without a unit, the unit of a range converts nothing, and so settles nothing.
    is_stated = table.measure(name).above and (is_on_a_map or table.schema.unit(name) is not Unit.RANGE)
    if is_stated or (named and named.measure) or not (values := _values(table, name)):
        return
    is_time = table.schema.unit(name) is Unit.TIME_OF_DAY
    if is_time and any(least < median(values) < most for least, most in _TIMESTAMPS):
        table.ask(position, "its numbers look like Unix timestamps, whose local time is unknown; write 8:30")
    elif doubt := _doubt(table, name, values):
        likely, assumed = (
            naming(f"{name} ({doubt.likely})", title),
            naming(f"{name} ({doubt.assumed})", title),
        )
        needs = [Answer("distance_unit", "km")] if doubt.likely == "m" and not is_on_a_map else []
        text = (
            f"a value such as {doubt.value:.10g} is hardly in {SIZES[doubt.assumed].name}. If it is in "
            f"{SIZES[doubt.likely].name}, give {reading.spelt(likely, *needs)}; if not, "
            f"{reading.spelt(assumed)}"
        )
        if is_on_a_map or doubt.is_strong:
            table.ask(position, text, likely, *needs)
        else:
            reading.warn(f"the column {shown(title)}: {text}")


def _values(table: Table, name: str) -> list[float]:
    """The different bare numbers above 0. Both ends of the windows are judged together."""
    names = [other for other in HOURS if other in table.columns] if name in HOURS else [name]
    cells = [cell for other in names for cell in sample(table.cells(table.columns[other]))]
    if name == "window":
        cells = [end for cell in cells for end in re.split(r" ?- ?", split_date(cell)[0])]
    # People write a row of nines for no limit.
    return [value for value in set(rough_numbers(cells)) if value > 0 and f"{value:.0f}".strip("9")]


def _doubt(table: Table, name: str, values: list[float]) -> _Doubt | None:
    standard, unit, usual = table.reading.standard, table.schema.unit(name), median(values)
    example = min(values, key=lambda value: abs(value - usual))
    if unit in (Unit.MINUTES, Unit.TIME_OF_DAY):
        is_long = unit is Unit.TIME_OF_DAY or name == "max_duration"
        if usual > (2 * DAY if is_long else LONGEST_STOP) and usual < 7 * DAY * 60:
            return _Doubt(example, "min", "s", all(value % 60 in (0, 59) for value in values))
        if name == "max_duration" and min(values) <= 24:
            return _Doubt(min(values), "min", "h")
    elif unit is Unit.RANGE and standard.length is None:
        if _FLAT_RANGES[0] * table.reading.span < usual < _FLAT_RANGES[1] * table.reading.span:
            return _Doubt(example, "km", "m", is_strong=True)
    elif unit is Unit.RANGE and standard.length and standard.length.factor >= 1:
        if _LONGEST_RANGE < usual * standard.length.factor < 1000 * _LONGEST_RANGE:
            return _Doubt(example, "km" if standard.length.factor == 1 else "mi", "m")
    elif unit is Unit.LOAD and standard.load == SIZES["t"] and usual > _HEAVIEST_LOAD:
        return _Doubt(example, "t", "kg", is_strong=True)
    elif unit is Unit.MASS and usual < LIGHTEST_VEHICLE:
        return _Doubt(example, "kg", "t", is_strong=True)
    elif unit is Unit.ENERGY and usual > _MOST_KILO:
        return _Doubt(example, "kwh", "wh", is_strong=True)
    elif unit is Unit.POWER and usual > _MOST_KILO:
        return _Doubt(example, "kw", "w", is_strong=True)
    return None
