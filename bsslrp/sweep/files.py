"""The tables and plans in a sweep's folder."""

import csv
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.fleet import fleet_size
from bsslrp.report.decision import paid_stations
from bsslrp.report.savings import truth
from bsslrp.report.topics import topics_of
from bsslrp.storage.folder import PLAN_FILE, claim
from bsslrp.storage.notes import NOTES_FILE, write_notes
from bsslrp.sweep.cases import Case, one_line
from bsslrp.sweep.safe import Trial

TABLE_FILE = "sweep.csv"
SAFE_FILE = "sweep-safe.csv"
STEPS_FILE = "sweep-steps.csv"
SUMMARY_FILES = (SAFE_FILE, STEPS_FILE, "sweep-stations.csv", "sweep.png")
COLUMNS = (
    *("parameter", "value", "cost", "stations", "vehicles", "station_cost", "distance_cost", "vehicle_cost"),
    *("status", "folder", "note", "new_stations", "saving", "settled", "carrier_cost"),
)
# These follow if some value has wages, fees, upkeep or purchases. Each holds the named part of a `Cost`.
MONEY_COLUMNS = {
    "wage_cost": "wages",
    "fee_cost": "fees",
    "upkeep_cost": "upkeep",
    "purchase_cost": "purchases",
    "investment": "investment",
    "running_cost": "running",
}
SAFE_COLUMNS = (
    "set",
    "stations",
    "parameter",
    "value",
    "status",
    "cost",
    "above_best",
    "note",
    "best_settled",
)


def write_sweep(folder: Path, cases: Sequence[Case], written: set[Path]) -> None:
    """Write each value's plan, then the tables. `written` has the folders that hold their instance by now."""
    for case in cases:
        if case.plan is not None:
            own = folder / case.value.folder
            if own not in written:
                own.mkdir(exist_ok=True)
                case.instance.write(own / "instance.json")
                write_notes(own, case.instance)
                written.add(own)
            case.plan.write(own / PLAN_FILE)
    history = [(case.value.label, *point) for case in cases for point in case.history]
    write_csv(folder / "history.csv", ("method", "seconds", "cost"), history)
    has_money = any(topics_of(case.instance).money for case in cases)
    columns = (*COLUMNS, *MONEY_COLUMNS) if has_money else COLUMNS
    write_csv(
        folder / TABLE_FILE, columns, ([row.get(name) for name in columns] for row in sweep_rows(cases))
    )


def value_folders(folder: Path) -> list[Path]:
    """The subfolders that the folder's present table lists."""
    try:
        with (folder / TABLE_FILE).open(encoding="utf-8-sig", newline="") as file:
            names = {row.get("folder") for row in csv.DictReader(file)}
    except (OSError, ValueError, csv.Error):
        return []
    return [
        path for path in folder.iterdir() if path.name in names and path.is_dir() and not path.is_symlink()
    ]


def remove_value(folder: Path) -> None:
    """Remove what a sweep and a report wrote for one value. The folder stays if it holds anything else."""
    with claim(folder, "", overwrite=True):
        for name in ("instance.json", NOTES_FILE, "instance.distances-*.npy", "instance.durations-*.npy"):
            for path in folder.glob(name):
                path.unlink()
    with suppress(OSError):
        folder.rmdir()


def sweep_rows(cases: Sequence[Case]) -> list[dict[str, Any]]:
    """The rows of `sweep.csv`, by column name."""
    rows = []
    for before, case in zip([None, *cases], cases, strict=False):
        value, plan = case.value, case.plan
        row: dict[str, Any] = {"parameter": value.name, "value": value.text}
        row |= {"status": case.status, "note": one_line(case.note)}
        if plan is not None:
            row |= {
                "cost": plan.cost.total,
                "stations": len(plan.stations),
                "vehicles": fleet_size(plan),
                "station_cost": plan.cost.stations,
                "distance_cost": plan.cost.distance,
                "vehicle_cost": plan.cost.vehicles,
                "carrier_cost": plan.cost.carriers,
                "folder": value.folder,
                "new_stations": len(paid_stations(case.instance, plan.stations)),
                "settled": truth(plan.settled),
            }
            row |= {column: getattr(plan.cost, part) for column, part in MONEY_COLUMNS.items()}
            if before and before.plan and before.status == case.status == "solved":
                row["saving"] = round(before.plan.cost.total - plan.cost.total, 6)
        rows.append(row)
    return rows


def write_trials(folder: Path, trials: Sequence[Trial]) -> None:
    """Write `sweep-safe.csv`: a row for each set of stations under each value."""
    rows = []
    for name, stations, case, status, cost, note in trials:
        best = case.plan.cost.total if case.plan else 0
        above = round(max(100 * (cost / best - 1), 0), 4) if cost is not None and best else None
        listed = ", ".join(sorted(stations, key=case.instance.index.__getitem__))
        value, settled = case.value, truth(case.plan.settled if case.plan else None)
        rows.append([name, listed, value.name, value.text, status, cost, above, one_line(note), settled])
    write_csv(folder / SAFE_FILE, SAFE_COLUMNS, rows)
