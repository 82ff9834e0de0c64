"""What a heading means. Each of its words must be the term, a unit that fits, or known to change nothing."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from bsslrp.formats.tables.headings import Vocabulary, spans, split_words, terms_in, vocabulary
from bsslrp.formats.tables.units import SIZES, measure_of
from bsslrp.model.keys import Key, Keys, Unit

USUAL, WEAK, AMONG_WORDS, DOUBTFUL = range(4)  # how surely a heading has its meaning, the surest first

_PARTICLES = ("a", "the", "of", "in", "at", "on", "for", "de", "del", "la", "el", "en")
_OWN_UNITS = {"x": Unit.RANGE, "y": Unit.RANGE, "window": Unit.TIME_OF_DAY}
_MONEY = {"cost", "costs", "costo", "coste", "price", "rate"}
_PLURAL = re.compile(r"[a-z]{2,}[^su]s")
_HARMLESS = vocabulary(
    harmless="phone telephone tel mobile cell fax telefono celular movil email contact contacto zip zipcode "
    "postal postcode plz cp address direccion street calle house floor piso country pais city ciudad region "
    "area areacode note notes comment comments remark remarks description notas observaciones costcentre "
    "costcenter centrodecosto centrodecostos account cuenta invoice factura vat taxid taxno taxnumber nit "
    "servicelevel rating "
    "created updated added modified exported fid objectid osmid unnamed url website "
    "plate registration vin matricula placa colour color modelyear creditlimit"
)


class Meaning(NamedTuple):
    name: str
    sureness: int
    unknown: tuple[str, ...] = ()  # the words that make it doubtful
    has_wrong_unit: bool = False


@dataclass(frozen=True, eq=False)
class Schema:
    """The columns of one kind of table."""

    title: str
    keys: Keys  # the declared keys among the columns
    usual: Vocabulary  # also understood beside the fillers
    weak: Vocabulary  # understood only beside units and qualifiers, and only if the cells fit
    qualifiers: Mapping[str, Collection[str]]  # by meaning: the words that leave it as it is
    fillers: Collection[str]  # the words that leave any meaning as it is
    lacking: Vocabulary  # rules that the model does not have
    hints: Vocabulary  # words that point to a key, also in a heading that is not understood

    @classmethod
    def of(
        cls,
        title: str,
        keys: Keys,
        *,
        usual: Vocabulary,
        weak: Vocabulary,
        qualifiers: Mapping[str, str],
        fillers: str,
        lacking: Vocabulary,
    ) -> "Schema":
        """A table with a column for each declared key, beside the columns that `usual` and `weak` name."""
        own = vocabulary(**{name: f"{name.replace('_', '')} {key.headings}" for name, key in keys.items()})
        own_weak = vocabulary(**{name: key.weak_headings for name, key in keys.items()})
        words = {**qualifiers, **{name: key.qualifiers for name, key in keys.items()}}
        beside = {name: text.split() for name, text in words.items()}
        hints = vocabulary(**{name: key.hints for name, key in keys.items()})
        usual, weak = {**usual, **own}, {**weak, **own_weak}
        return cls(title, keys, usual, weak, beside, fillers.split(), lacking, hints)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys((*self.usual.values(), *self.weak.values())))

    def unit(self, name: str) -> Unit | None:
        """That of `demand Mon` is the demand's."""
        key = self.keys.get(name.partition(" ")[0])
        return key.unit if key else _OWN_UNITS.get(name)

    def meaning(self, title: str) -> Meaning | None:
        return _meaning(self, title)

    def name_of(self, title: str) -> str:
        """What a heading may mean, or the empty text."""
        return meaning.name if (meaning := self.meaning(title)) else ""

    def lacks(self, title: str) -> str | None:
        """The rule that a heading states, if the model does not have it."""
        rule = next(terms_in(title, self.lacking), None)
        return None if rule is None or is_harmless(title) else rule.replace("_", " ")

    def hinted(self, title: str) -> Key | None:
        """The key that some word of a heading points to."""
        name = next(terms_in(title, self.hints), None)
        return None if name is None or is_harmless(title) else self.keys[name]

    def words(self, title: str) -> tuple[str, ...]:
        """The words of a heading, with a unit parted from a word that it is glued to, as in "rangekm"."""
        return tuple(part for word in split_words(title) for part in self._unglued(word))

    def _unglued(self, word: str) -> tuple[str, ...]:
        for cut in range(3, len(word) - 1):
            stem, unit = word[:cut].removesuffix("per"), word[cut:]
            if unit in SIZES and (stem in self.usual or stem in self.weak):
                return (stem, unit) if stem == word[:cut] else (stem, "per", unit)
        return (word,)


def is_harmless(title: str) -> bool:
    """Whether a heading is about something that has no bearing on a plan."""
    return any(terms_in(title, _HARMLESS))


def words_beside_harmless(title: str) -> list[str]:
    """The words of a heading that are no part of a harmless term."""
    words = split_words(title)
    covered = {at for span, spelling in spans(words) if spelling in _HARMLESS for at in span}
    return [word for at, word in enumerate(words) if at not in covered]


@lru_cache(4096)
def _meaning(schema: Schema, title: str) -> Meaning | None:
    """Of the sure meanings, that with the longest term. Among doubtful ones, a label yields to the others."""

    def rank(found: tuple[Meaning, int]) -> tuple[bool, bool, int, int]:
        meaning, length = found
        is_doubtful = meaning.sureness == DOUBTFUL
        return is_doubtful, is_doubtful and meaning.name in ("id", "name"), -length, meaning.sureness

    best, _ = min(_meanings(schema, schema.words(title)), key=rank, default=(None, 0))
    return None if best and best.sureness == DOUBTFUL and is_harmless(title) else best


def _meanings(schema: Schema, words: tuple[str, ...]) -> Iterator[tuple[Meaning, int]]:
    """Each way to read a heading, with the number of words in its term."""
    for term, spelling in spans(words):
        for sureness, known in ((USUAL, schema.usual), (WEAK, schema.weak)):
            if spelling in known and (found := _accounted(schema, words, term, known[spelling], sureness)):
                yield found, len(term)
    for name, key in schema.keys.items():
        # The kW of a vehicle's data sheet are mostly those of its motor.
        is_named = name != "max_power" and _is_named_by_its_unit(words, key.unit)
        if is_named and (found := _accounted(schema, words, range(0), name, WEAK)):
            yield found, 0


def _is_named_by_its_unit(words: tuple[str, ...], unit: Unit) -> bool:
    """Some numbers need no term, as in "km/h", "EUR per 100 km" and "kWh"."""
    measure = measure_of(words, unit)
    if unit in (Unit.ENERGY, Unit.POWER):
        return measure.above in (SIZES["kwh"], SIZES["kw"])  # "WH" may be a warehouse, and "W" a Wednesday
    if unit is Unit.CONSUMPTION:
        return measure.is_ratio
    if unit in (Unit.COST_PER_DISTANCE, Unit.COST_PER_HOUR):
        is_money = measure.above or not _MONEY.isdisjoint(words) or words[:1] == ("per",)
        return bool(measure.below and is_money)
    is_rate = unit is Unit.SPEED or (unit is Unit.MINUTES_PER_RANGE and not {"per", "/"}.isdisjoint(words))
    return bool(is_rate and measure.above and measure.below)


def _accounted(
    schema: Schema, words: tuple[str, ...], term: range, name: str, sureness: int
) -> Meaning | None:
    measure, qualifiers = measure_of(words, schema.unit(name), term), schema.qualifiers.get(name, ())
    others = [word for word in measure.others if word not in _PARTICLES]
    misfits = [word for word in measure.misfits if word not in qualifiers]
    if not others and not measure.misfits:
        return Meaning(name, sureness)
    others = [word for word in others if word not in qualifiers and schema.usual.get(word) != name]
    if sureness == WEAK:
        return None if others or misfits else Meaning(name, AMONG_WORDS)
    unknown = [word for word in others if word not in schema.fillers and schema.weak.get(word) != name]
    # A load may be counted in anything, as in "demand (kegs)". But "demand (returns)" is another key.
    if schema.unit(name) is Unit.LOAD and unknown == [words[-1]] and _PLURAL.fullmatch(words[-1]):
        unknown = unknown if measure.above or words[-1] in schema.hints else []
    if unknown or misfits:
        return Meaning(name, DOUBTFUL, (*unknown, *misfits), bool(misfits))
    return Meaning(name, AMONG_WORDS)
