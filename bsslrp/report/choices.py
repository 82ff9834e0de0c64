"""Which stations the plans of a sweep have in common."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.report.decision import chosen_stations
from bsslrp.report.results import Variant


class Choice(NamedTuple):
    """A station, and for each variant whether it is built there; None where the variant does not tell."""

    id: str
    built: tuple[bool | None, ...]

    @property
    def times_built(self) -> int:
        return self.built.count(True)

    @property
    def plans(self) -> int:
        return len(self.built) - self.built.count(None)


def station_choices(variants: Sequence[Variant]) -> list[Choice]:
    """Every station that some searched value builds, the most often built first.

    A station that has no price under any value, to build or to keep up, is no choice.
    """
    plans = [None if variant.status == "not searched" else variant.plan for variant in variants]
    counts = Counter(name for plan in plans if plan for name in plan.stations)
    return [
        Choice(name, tuple(name in plan.stations if plan else None for plan in plans))
        for name, _ in counts.most_common()
        if any(chosen_stations(variant.instance, [name]) for variant in variants)
    ]


def write_choices(path: Path, variants: Sequence[Variant]) -> None:
    """Write a sweep's `sweep-stations.csv`: a row per station, and a column of 1 or 0 per value."""
    rows = [
        [choice.id, choice.times_built, *(None if built is None else int(built) for built in choice.built)]
        for choice in station_choices(variants)
    ]
    write_csv(path, ["station", "times_built", *(variant.label for variant in variants)], rows)
