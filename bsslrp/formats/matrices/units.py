"""The unit in which a matrix file is written, and the factor that takes it to the instance's."""

from collections.abc import Iterable
from dataclasses import dataclass

from bsslrp.errors import InputError
from bsslrp.formats.overrides import Overrides, flag

# Each unit in metres or in seconds.
SIZES = {
    "distance": {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048},
    "duration": {"s": 1.0, "min": 60.0, "h": 3600.0},
}
NAMES = {
    "m": "metres",
    "km": "kilometres",
    "mi": "miles",
    "ft": "feet",
    "s": "seconds",
    "min": "minutes",
    "h": "hours",
}
SYMBOLS = {name: symbol for symbol, name in NAMES.items()}
OPTIONS = {"distance": "matrix_unit", "duration": "duration_unit"}

# OSRM's tables hold small negative values between two sites on one piece of road.
_MOST_NEGATIVE = {"distance": 10.0, "duration": 2.0}


@dataclass
class Units:
    """What is known of one matrix's unit. A flag beats the file, which beats the instance's own unit."""

    kind: str  # "distance" or "duration"
    wanted: str
    flagged: str | None
    stated: str | None = None

    @classmethod
    def of(cls, kind: str, distance_unit: str | None, overrides: Overrides) -> "Units":
        wanted = (distance_unit or "km") if kind == "distance" else "min"
        return cls(kind, wanted, overrides.get(OPTIONS[kind]))

    @property
    def written(self) -> str:
        return self.flagged or self.stated or self.wanted

    @property
    def divisor(self) -> float:
        """How many of the file's units make one of the instance's."""
        return SIZES[self.kind][self.wanted] / SIZES[self.kind][self.written]

    @property
    def lowest(self) -> float:
        """The most negative value that is still a rounding error, in the file's unit."""
        return -_MOST_NEGATIVE[self.kind] / SIZES[self.kind][self.written]

    def notes(self, source: object) -> list[str]:
        notes = []
        if self.flagged and self.stated and self.flagged != self.stated:
            notes.append(
                f"warning: {source} seems to be in {NAMES[self.stated]}, but is read in "
                f"{NAMES[self.flagged]}, as {flag(OPTIONS[self.kind])} says"
            )
        if self.written != self.wanted:
            notes.append(_turned(source, self.kind, self.written) + NAMES[self.wanted])
        return notes


def written_in(notes: Iterable[str], source: object, kind: str) -> str | None:
    """The unit from which the notes say that a file was converted."""
    starts = {_turned(source, kind, unit): unit for unit in SIZES[kind]}
    return next((unit for note in notes for start, unit in starts.items() if note.startswith(start)), None)


def _turned(source: object, kind: str, unit: str) -> str:
    return f"{source}: {kind}s turned from {NAMES[unit]} to "


def refuse_idle_units(overrides: Overrides) -> None:
    """A unit without its file would be dropped in silence."""
    for kind, option in OPTIONS.items():
        if overrides.get(option) and not overrides.get(f"{kind}_matrix"):
            raise InputError(f"{flag(option)} is the unit of --{kind}-matrix, which is not given")
