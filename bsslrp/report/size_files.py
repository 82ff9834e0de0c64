"""The tables of a plan's sizes, and what a folder remembers of how they were chosen."""

import json
from collections.abc import Sequence
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import InputError
from bsslrp.formats.native.json_text import read_json
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.report.words import hours_and_minutes
from bsslrp.sizing.sizes import Overnight, Prices, Sizing
from bsslrp.storage.folder import SIZING_FILE, is_foreign


def write_sizes(folder: Path, sizing: Sizing) -> list[Path]:
    """Write the three tables and list them. A file of the user's own that has such a name is left alone."""
    columns = sizing.table()
    loads = [
        (
            *(site.id, site.worst_day, hours_and_minutes(load.minute), round(load.minute, 4), load.vans),
            *(None if site.packs is None else load.packs, None if site.peak_kw is None else load.kw),
        )
        for site in sizing.sites
        for load in site.loads
    ]
    tables: dict[Path, tuple[list[str], Sequence[Sequence[object]]]] = {
        folder / "stations.csv": (list(columns), list(zip(*columns.values(), strict=True))),
        folder / "loads.csv": (["id", "day", "time", "minute", "vans", "packs", "kw"], loads),
        folder / "overnight.csv": (list(Overnight._fields), list(sizing.overnight)),
    }
    paths = [path for path in tables if not is_foreign(path)]
    for path in paths:
        write_csv(path, *tables[path])
    return paths


def write_summary(folder: Path, sizing: Sizing) -> None:
    facts = {"proven": sizing.proven, "bay_cost": sizing.prices.bay, "pack_cost": sizing.prices.pack}
    write_text(folder / SIZING_FILE, json.dumps(facts, indent=1) + "\n")


def prices_for(folder: Path, bay: float | None, pack: float | None) -> Prices:
    """A price that is not given is the one with which `size` wrote the folder, if it did."""
    path = folder / SIZING_FILE
    facts = read_json(path) if path.is_file() else {}
    try:
        kept = Prices(facts.get("bay_cost", 0.0), facts.get("pack_cost", 0.0))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return Prices(kept.bay if bay is None else bay, kept.pack if pack is None else pack)
