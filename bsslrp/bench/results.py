"""A benchmark folder: `results.csv` for people, `bench.json` to resume from, and the checked plans."""

import json
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from urllib.parse import quote

from bsslrp.atomic import write_text
from bsslrp.bench.experiment import Experiment
from bsslrp.bench.table import Case
from bsslrp.errors import BsslrpError, InputError
from bsslrp.formats.native.plan_file import read_routes
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.checker import check_stops
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan

STATE_FILE = "bench.json"
PLANS_FOLDER = "plans"
_FORMAT = "bsslrp-bench"
_VERSION = 1


@dataclass(frozen=True, kw_only=True)
class Row:
    """One run, as a line of `results.csv`. A run without a plan has a reason instead."""

    suite: str
    name: str
    method: str
    seed: int
    cost: float | None = None
    reference: float | None = None
    gap: float | None = None  # per cent above the reference
    seconds: float | None = None
    stations: int | None = None
    vehicles: int | None = None
    cores: int | None = None
    iterations: int | None = None  # of all ranks together
    iterations_per_second: int | None = None
    lower_bound: float | None = None
    plan: str = ""  # relative to the folder
    reason: str = ""


@dataclass
class Results:
    """The runs of an experiment that have ended."""

    folder: Path
    experiment: Experiment
    rows: dict[tuple[str, str, str, int], Row] = field(default_factory=dict)
    part_folder: Path | None = None  # where a task of an array saves its rows; its plans go to `folder`

    def find(self, seed: int, case: Case, method: str) -> Row | None:
        return self.rows.get((case.suite, case.name, method, seed))

    def add(self, row: Row) -> None:
        self.rows[row.suite, row.name, row.method, row.seed] = row

    def in_order(self) -> list[Row]:
        """The rows by seed, case and method, however the work was split."""
        methods = self.experiment.methods
        found = (self.find(*trial, method) for trial in self.experiment.trials() for method in methods)
        return [row for row in found if row]

    @property
    def missing(self) -> int:
        """How many runs of the experiment have no row."""
        return len(self.experiment.trials()) * len(self.experiment.methods) - len(self.rows)

    def with_plan(self, row: Row, plan: Plan) -> Row:
        """Write the plan, and return the row that points to it."""
        name = f"{PLANS_FOLDER}/{_file_name(row.suite)}/{_file_name(row.name)}"
        name += f".{row.method}.seed{row.seed}.json"
        try:
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise BsslrpError(f"{error.filename}: cannot be made: {error.strerror}") from error
        plan.write(self.folder / name)
        return replace(row, plan=name)

    def plan_of(self, row: Row | None, instance: Instance) -> Plan | None:
        """A row's plan, read back and checked, if it is still there."""
        if row is None or not (self.folder / row.plan).is_file():
            return None
        return check_stops(instance, read_routes(instance, self.folder / row.plan)).plan

    def save(self) -> None:
        folder, rows = self.part_folder or self.folder, self.in_order()
        state = {
            "format": _FORMAT,
            "version": _VERSION,
            "experiment": asdict(self.experiment),
            "rows": [vars(row) for row in rows],
        }
        write_text(folder / STATE_FILE, json.dumps(state) + "\n")
        write_csv(folder / "results.csv", [column.name for column in fields(Row)], map(astuple, rows))


def load_results(folder: Path) -> Results:
    """The results that a folder holds."""
    path = folder / STATE_FILE
    try:
        state = json.loads(path.read_bytes())
        if (state["format"], state["version"]) == (_FORMAT, _VERSION):
            saved = state["experiment"]
            saved["cases"] = tuple(Case(**case) for case in saved["cases"])
            saved["methods"] = tuple(saved["methods"])
            results = Results(folder, Experiment(**saved))
            for row in state["rows"]:
                results.add(Row(**row))
            return results
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: is damaged, or was not written by `bsslrp bench`") from error
    found = f"{state['format']} version {state['version']}"
    raise InputError(f"{path}: is {found}, but this release reads {_FORMAT} version {_VERSION}")


def _file_name(name: str) -> str:
    """A distinct file name for each name, which is neither hidden nor a way out of the folder."""
    escaped = quote(name, safe=" ")
    return "%2E" + escaped[1:] if escaped.startswith(".") else escaped
