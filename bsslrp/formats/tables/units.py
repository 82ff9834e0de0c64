"""The units that a heading or a cell names, and the factor that turns them into those of the instance."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from bsslrp.formats.tables.headings import UNITS, split_words, vocabulary
from bsslrp.formats.tables.numerals import readings
from bsslrp.formats.tables.workbook import Cell
from bsslrp.model.keys import Unit


class Size(NamedTuple):
    name: str
    dimension: str  # Only sizes of one dimension convert into each other.
    factor: float = 1.0


LOAD_UNITS = vocabulary(
    kilograms="kg kgs kilo kilos kilogram kilograms kilogramos",
    grams="g grams gramos",
    tonnes="t tonne tonnes toneladas",
    tons="ton tons",  # a dimension of its own, since a ton is 907, 1,000 or 1,016 kg
    pounds="lb lbs pounds libras",
    litres="l lt ltr litres liters litros",
    hectolitres="hl",
    gallons="gal gallons",
    cubic_metres="m3 cbm",
    cubic_feet="ft3 cuft",
    pallets="pallets palets",
    boxes="boxes cases cajas parcels packages cartons crates",
    units="units unidades pieces pcs items",
)
_OTHER_UNITS = vocabulary(
    day="day dia",
    week="week wk semana",
    month="month mth mes",
    year="year yr annum ano",
    percent="percent pct percentage porcentaje",
    EUR="eur euro euros",
    GBP="gbp",
    money="dollar dollars pesos currency",
    kWh="kwh",
    Wh="wh",
    kW="kw",
    watts="w watt watts",
    megawatts="mw",
    **{code.upper(): code for code in ("usd", "cop", "mxn", "chf", "cad", "aud", "inr", "brl", "sek", "pln")},
)
_CONVERTIBLE = {
    "length": {"kilometres": 1.0, "metres": 0.001, "miles": 1.609344, "feet": 0.0003048},
    "time": {"minutes": 1.0, "hours": 60.0, "seconds": 1 / 60},
    "mass": {"kilograms": 1.0, "grams": 0.001, "tonnes": 1000.0, "pounds": 0.45359237},
    "volume": {"litres": 1.0, "hectolitres": 100.0, "cubic_metres": 1000.0, "cubic_feet": 28.316846592},
    "year": {"year": 1.0, "month": 1 / 12, "week": 1 / 52},
    "energy": {"kWh": 1.0, "Wh": 0.001},
    "power": {"kW": 1.0, "watts": 0.001, "megawatts": 1000.0},
    "money": {name: 1.0 for name in _OTHER_UNITS.values() if name.isupper() or name == "money"},
}


def _size(name: str) -> Size:
    dimension = next((dimension for dimension, names in _CONVERTIBLE.items() if name in names), None)
    return Size(name, dimension, _CONVERTIBLE[dimension][name]) if dimension else Size(name, name)


SIZES = {
    word: _size(name) for word, name in {**UNITS, **LOAD_UNITS, **_OTHER_UNITS}.items() if name != "other"
}
_SCALES = {
    **dict.fromkeys(("k", "000", "000s", "1000s", "thousand", "thousands"), 1e3),
    **dict.fromkeys(("mio", "mn", "million", "millions", "millones"), 1e6),
    **dict.fromkeys(("ct", "cent", "cents", "pence", "centimos"), 0.01),
}
_SPELT_OUT = {
    word: tuple(words.split("_"))
    for word, words in vocabulary(
        km_per_h="kmh kph kmph",
        mi_per_h="mph",
        m_per_s="mps",
        per_h="hourly",
        per_day="daily diario diaria",
        per_week="weekly semanal",
        per_month="monthly mensual pcm",
        per_year="annual annually yearly anual pa",
        k_eur="keur teur",
        k_usd="kusd",
    ).items()
}
_PER = ("per", "por", "/")


class _Shape(NamedTuple):
    """The dimensions that a kind of number may have above and below the line."""

    above: Container[str] = ()
    below: Container[str] = ()
    each: str = ""  # the things that it is counted for anyway, as in "minutes per stop"


_LOADS = {SIZES[word].dimension for word in LOAD_UNITS}
_SHAPES = {
    Unit.SHARE: _Shape(["percent"]),
    Unit.LOAD: _Shape(_LOADS, ["day"], "visit stop drop order delivery customer trip route vehicle van"),
    Unit.RANGE: _Shape(["length"], (), "charge battery"),
    Unit.SPEED: _Shape(["length"], ["time"]),
    Unit.MINUTES: _Shape(["time"], ["day"], "visit stop drop order delivery customer swap route shift"),
    Unit.MINUTES_PER_RANGE: _Shape(["time"], ["length"]),
    Unit.TIME_OF_DAY: _Shape(["time"]),
    Unit.INVESTMENT: _Shape(["money"], ["day", "year"], "station site"),
    Unit.COST: _Shape(["money"], ["day", "year"], "route shift vehicle van"),
    Unit.COST_PER_DISTANCE: _Shape(["money"], ["length"]),
    Unit.COST_PER_HOUR: _Shape(["money"], ["time"]),
    Unit.HEIGHT: _Shape(["length"]),
    Unit.MASS: _Shape(["mass"]),
    Unit.ENERGY: _Shape(["energy"]),
    Unit.POWER: _Shape(["power"]),
    Unit.CONSUMPTION: _Shape(["energy", "length"], ["energy", "length"]),
}
# These numbers have one unit in every instance, whatever its distances and loads are in.
_FIXED_SIZES = {
    Unit.HEIGHT: SIZES["m"],
    Unit.MASS: SIZES["kg"],
    Unit.ENERGY: SIZES["kwh"],
    Unit.POWER: SIZES["kw"],
    Unit.CONSUMPTION: SIZES["kwh"],
}
_AMOUNT = re.compile(r"([A-Za-z]{3} )?([-+$€£ ]*[\d.,][\d.,' \u00a0\u202f]*)([^\d.,:-].{0,24})?")


@dataclass(frozen=True)
class Measure:
    """A unit such as "thousand EUR per 100 km", and the words that are no part of it."""

    above: Size | None = None
    below: Size | None = None
    scale: float = 1.0
    misfits: tuple[str, ...] = ()  # units that such a number cannot have
    others: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.above or self.below or self.scale != 1)

    def __str__(self) -> str:
        parts = [f"{self.scale:g} x" * (self.scale != 1), self.above.name if self.above else ""]
        return " ".join(filter(None, [*parts, self.below and f"per {self.below.name}"])).replace("_", " ")

    @property
    def is_ratio(self) -> bool:
        """Whether it has different dimensions above and below the line."""
        return bool(self.above and self.below and self.above.dimension != self.below.dimension)

    def over(self, other: "Measure") -> "Measure":
        """This, as far as it goes, and otherwise the other."""
        scale = other.scale if self.scale == 1 else self.scale
        return Measure(self.above or other.above, self.below or other.below, scale)


@lru_cache(4096)
def measure_of(words: tuple[str, ...], unit: Unit | None, term: range = range(0)) -> Measure:
    """What words say of a number's unit. Those at the positions `term` name the number, and are never odd."""
    shape, measure, before, count = _SHAPES.get(unit or Unit.PLAIN, _Shape()), Measure(), "", 1
    for at, word in ((at, part) for at, one in enumerate(words) for part in _SPELT_OUT.get(one, [one])):
        if word in _PER:
            before = word
            continue
        if before and word.isdecimal() and len(word) < 6 and int(word):
            count = int(word)
            continue
        size = None if _means_least(words, at) else _size_in(word, shape)
        if size and size.dimension in shape.below and _may_be_below(measure, size, before, shape):
            several = Size(f"{count} {size.name}", size.dimension, count * size.factor)
            measure = replace(measure, below=size if count == 1 else several)
        # A slash may also set a quantity off from its unit, as in "weight/kg".
        elif size and size.dimension in shape.above and _may_be_above(measure, size, before):
            measure = replace(measure, above=size)
        elif word in _SCALES and "money" in shape.above and not before:
            measure = replace(measure, scale=measure.scale * _SCALES[word])
        elif at not in term and not (before and count == 1 and word in shape.each.split()):
            kind = "misfits" if size or before else "others"
            measure = replace(measure, **{kind: (*getattr(measure, kind), word)})  # type: ignore[arg-type]
        before, count = "", 1
    return measure


def _means_least(words: Sequence[str], at: int) -> bool:
    """Whether a word is the "min" of "min start time", and so no unit."""
    return words[at] == "min" and at == 0 and len(words) > 1 and words[1] not in (*_PER, *SIZES)


def _size_in(word: str, shape: _Shape) -> Size | None:
    is_minute = word == "m" and "time" in shape.above and "length" not in shape.below
    return SIZES["min"] if is_minute else SIZES.get(word)


def _may_be_below(measure: Measure, size: Size, before: str, shape: _Shape) -> bool:
    """A name in code leaves the "per" out, as in "speed_km_h" and "cost_km"."""
    return measure.below in (None, size) and bool(before or measure.above or "money" in shape.above)


def _may_be_above(measure: Measure, size: Size, before: str) -> bool:
    if measure.above is None:
        return not before or (before == "/" and measure.below is None)
    return not before and (measure.above == size or measure.above.dimension == size.dimension == "money")


def split_amount(cell: Cell) -> tuple[Cell, tuple[str, ...]]:
    """The number in a cell such as "420 kg", and the words of its unit."""
    if not isinstance(cell, str) or readings(cell) or not (found := _AMOUNT.fullmatch(cell)):
        return cell, ()
    words = split_words(f"{found[1] or ''} {found[3] or ''}")
    is_unit = any(word in SIZES or word in _SPELT_OUT or word in _SCALES for word in words)
    return (found[2].strip(), words) if is_unit else (cell, ())


@dataclass
class Standard:
    """The instance's own units. Where one is unknown, a number stands as it is."""

    length: Size | None = None
    load: Size | None = None
    days_per_year: float = 1.0

    def factor(self, measure: Measure, unit: Unit) -> float:
        """A cost for a period becomes that of a day, and a speed or a wage is by the hour."""
        is_hourly = unit in (Unit.SPEED, Unit.COST_PER_HOUR) and measure.below
        below = self._count(measure.below, unit) / (60 if is_hourly else 1)
        return measure.scale * self._count(measure.above, unit) / below

    def converted(self, value: float, measure: Measure, unit: Unit) -> float:
        """A consumption may also be given the other way up, as in "km per kWh"."""
        value *= self.factor(measure, unit)
        is_inverse = unit is Unit.CONSUMPTION and measure.below and measure.below.dimension == "energy"
        return 1 / value if is_inverse and value else value

    def _count(self, size: Size | None, unit: Unit) -> float:
        """How many of the instance's units make this one."""
        if size is None:
            return 1.0
        if size.dimension in ("time", "day", "year"):
            return size.factor * (self.days_per_year if size.dimension == "year" else 1)
        sizes = (_FIXED_SIZES.get(unit), self.length, self.load)
        alike = (own for own in sizes if own and own.dimension == size.dimension)
        return size.factor / next(alike, _size(size.name.split()[-1])).factor
