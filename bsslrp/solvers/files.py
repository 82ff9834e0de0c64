"""The files that `baseline`, `exact` and `compare` write."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from bsslrp.errors import InputError
from bsslrp.formats.native import instance_from_json, instance_parts
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.fleet import fleet_size
from bsslrp.model.instance import Instance
from bsslrp.solvers import METHODS
from bsslrp.solvers.runner import MethodResult
from bsslrp.storage.folder import PLAN_FILE, claim
from bsslrp.storage.notes import write_notes

INSTANCE_FILE = "instance.json"
TABLE_FILE = "comparison.csv"
LATER_PARTS = ("carriers", "wages", "fees", "upkeep", "purchases")  # of a cost, which many plans lack
COLUMNS = (
    "method",
    "cost",
    "cost_stations",
    "cost_distance",
    "cost_vehicles",
    "gap",
    "stations",
    "vehicles",
    "seconds",
    "cores",
    "lower_bound",
    "reason",
    "remark",
    *(f"cost_{part}" for part in LATER_PARTS),  # last, so that the earlier columns keep their places
)


class ResultFolder:
    """A claimed folder. It stays empty until there is a result."""

    def __init__(self, path: Path, instance: Instance, overwrite: bool) -> None:
        self.path, self._instance = path, instance
        copy = path / INSTANCE_FILE
        self._has_instance = _holds(copy, instance)
        if not overwrite and copy.is_file() and not self._has_instance:
            raise InputError(f"{copy}: exists already; give --overwrite to replace it, or another --out")

    def clear_methods(self, overwrite: bool) -> None:
        """Refuse or remove the plans of an earlier comparison, so that none is taken for a new one."""
        for name in METHODS:
            if (self.path / name).exists():
                with claim(self.path / name, "", overwrite=overwrite):
                    pass
                with suppress(OSError):
                    (self.path / name).rmdir()

    def write_plan(self, result: MethodResult) -> Path:
        """Write one method's plan as the folder's result, and say where."""
        assert result.plan is not None
        self._write_context([result])
        result.plan.write(self.path / PLAN_FILE)
        return self.path / PLAN_FILE

    def write_comparison(self, results: Sequence[MethodResult]) -> Path:
        """Write the newest result's plan and the table of all, and say where the table is."""
        self._write_context(results)
        if newest := results[-1].plan:
            with claim(self.path / results[-1].method, "", overwrite=True) as folder:
                newest.write(folder / PLAN_FILE)
        rows = ([row.get(column) for column in COLUMNS] for row in comparison_rows(results))
        write_csv(self.path / TABLE_FILE, COLUMNS, rows)
        return self.path / TABLE_FILE

    def write_instance(self) -> None:
        if not self._has_instance:
            self._instance.write(self.path / INSTANCE_FILE)
            self._has_instance = True
        write_notes(self.path, self._instance)

    def _write_context(self, results: Sequence[MethodResult]) -> None:
        self.write_instance()
        rows = [
            (result.method, round(seconds, 4), cost) for result in results for seconds, cost in result.history
        ]
        write_csv(self.path / "history.csv", ("method", "seconds", "cost"), rows)


def _holds(path: Path, instance: Instance) -> bool:
    """Whether a file is this very instance already."""
    try:
        saved = instance_from_json(path.read_text(encoding="utf-8"), path)
    except (OSError, ValueError, InputError):
        return False
    return instance_parts(saved)[0] == instance_parts(instance)[0]


@contextmanager
def result_folder(
    out: Path | None, instance: Instance, command: str, overwrite: bool
) -> Iterator[ResultFolder]:
    """Hold `out`, or a new folder under `runs/`, for a command's results."""
    with claim(out, f"{instance.name}-{command}", overwrite=overwrite) as path:
        yield ResultFolder(path, instance, overwrite)


def comparison_rows(results: Sequence[MethodResult]) -> list[dict[str, Any]]:
    """A row per method, by column name. `gap` is the percentage above the cheapest plan."""
    best = min((result.plan.cost.total for result in results if result.plan), default=0.0)
    rows = []
    for result in results:
        row = {name: getattr(result, name) for name in ("method", "cores", "reason", "remark")}
        row["seconds"] = round(result.seconds, 3)
        if result.lower_bound is not None and math.isfinite(result.lower_bound):
            row["lower_bound"] = result.lower_bound
        if plan := result.plan:
            parts = asdict(plan.cost) | {part: getattr(plan.cost, part) for part in LATER_PARTS}
            row |= {"cost": parts.pop("total"), "stations": len(plan.stations), "vehicles": fleet_size(plan)}
            row |= {f"cost_{part}": cost for part, cost in parts.items()}
            if best or not plan.cost.total:
                row["gap"] = round(100 * (plan.cost.total - best) / (best or 1), 6)
        rows.append(row)
    return rows
