"""Read the folder of any command into one shape. Every plan is checked again on the way."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bsslrp.errors import InputError, NoPlanError
from bsslrp.formats.limits import MAX_BYTES
from bsslrp.formats.native import instance_from_json
from bsslrp.formats.native.plan_file import plan_from_json
from bsslrp.formats.text import read_text
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report import curves
from bsslrp.report.curves import Curve, TakeUp
from bsslrp.storage.run_file import load_run


@dataclass(frozen=True)
class Variant:
    """One method of a comparison, or one value of a sweep."""

    label: str
    folder: str
    instance: Instance
    plan: Plan | None
    note: str  # why there is no plan, or where it came from
    seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class Results:
    """The plan to show in full, and whatever else the folder holds."""

    kind: str  # run, plan, comparison or sweep
    instance: Instance
    plan: Plan
    shown: Variant | None = None  # the variant that `plan` belongs to
    variants: Sequence[Variant] = ()
    costs: Sequence[Curve] = ()
    take_ups: Sequence[TakeUp] = ()
    weights: Sequence[Curve] = ()
    facts: dict[str, object] = field(default_factory=dict)  # how the run was made


def load_results(folder: Path) -> Results:
    """The results of `run`, `baseline`, `exact`, `compare` or `sweep`, or of one method or value."""
    if folder.suffix == ".h5" and folder.is_file():
        return _run(folder)
    if (folder / "run.h5").is_file():
        return _run(folder / "run.h5")
    if (folder / "sweep.csv").is_file():
        return _sweep(folder)
    if (folder / "comparison.csv").is_file():
        return _comparison(folder)
    if (folder / "solution.json").is_file():
        return _single_plan(folder)
    raise InputError(
        f"{folder}: is not a folder with run.h5, solution.json, comparison.csv or sweep.csv; "
        "give the --out folder of a command that has found a plan"
    )


def _run(path: Path) -> Results:
    run = load_run(path)
    known = run.attributes["settings"] | run.attributes
    facts = ("state", "ranks", "preset", "seed", "seconds", "iterations")
    return Results(
        kind="run",
        instance=run.instance,
        plan=run.plan,
        costs=curves.rank_curves(run.trajectory),
        take_ups=curves.take_ups(run.trajectory, run.restarts),
        weights=curves.weight_curves(run.weights),
        facts={name: known[name] for name in facts if name in known},
    )


def _single_plan(folder: Path) -> Results:
    # The methods of a comparison share the instance in the folder above them.
    above = folder.resolve().parent
    is_method = not (folder / "instance.json").exists() and (above / "comparison.csv").is_file()
    instance = _instance(above if is_method else folder)
    return Results(kind="plan", instance=instance, plan=_plan(instance, folder), costs=_history(folder))


def _comparison(folder: Path) -> Results:
    instance = _instance(folder)
    variants = []
    for row in _rows(folder / "comparison.csv", "method", "cost", "seconds"):
        method = row["method"]
        plan = _plan(instance, folder / method) if row["cost"] else None
        seconds = _number(row["seconds"], folder / "comparison.csv") if row["seconds"] else None
        note = row.get("reason") or row.get("remark", "")
        variants.append(Variant(method, method, instance, plan, note, seconds))
    by_cost = sorted(variants, key=lambda variant: round(variant.plan.cost.total, 6) if variant.plan else 0)
    return _side_by_side("comparison", folder, variants, by_cost)


def _sweep(folder: Path) -> Results:
    base = _instance(folder)
    variants = []
    for row in _rows(folder / "sweep.csv", "parameter", "value", "cost", "folder", "note"):
        instance = _instance(folder / row["folder"]) if row["cost"] else base
        plan = _plan(instance, folder / row["folder"]) if row["cost"] else None
        variants.append(
            Variant(f"{row['parameter']}={row['value']}", row["folder"], instance, plan, row["note"])
        )
    return _side_by_side("sweep", folder, variants, variants)


def _side_by_side(kind: str, folder: Path, variants: list[Variant], preferred: list[Variant]) -> Results:
    for shown in preferred:
        if shown.plan:
            return Results(
                kind=kind,
                instance=shown.instance,
                plan=shown.plan,
                shown=shown,
                variants=variants,
                costs=_history(folder, variants),
            )
    raise NoPlanError(f"{folder}: the {kind} holds no plan to report on; {kind}.csv gives the reasons")


def _history(folder: Path, variants: Sequence[Variant] = ()) -> list[Curve]:
    """The file holds the improvements; a method's curve goes on to the end of its time."""
    path = folder / "history.csv"
    points: dict[str, list[tuple[float, float]]] = {}
    for row in _rows(path, "method", "seconds", "cost") if path.is_file() else ():
        points.setdefault(row["method"], []).append(
            (_number(row["seconds"], path), _number(row["cost"], path))
        )
    for variant in variants:
        if variant.seconds is not None and variant.label in points:
            points[variant.label].append((variant.seconds, np.inf))
    return [curves.best_so_far(method, *np.array(pairs).T) for method, pairs in points.items()]


def _instance(folder: Path) -> Instance:
    path = folder / "instance.json"
    return instance_from_json(read_text(path, MAX_BYTES), str(path))


def _plan(instance: Instance, folder: Path) -> Plan:
    path = folder / "solution.json"
    return plan_from_json(instance, read_text(path, MAX_BYTES), str(path))


def _rows(path: Path, *columns: str) -> list[dict[str, str]]:
    reader = csv.DictReader(read_text(path, MAX_BYTES).splitlines(keepends=True), restval="")
    if missing := [column for column in columns if column not in (reader.fieldnames or ())]:
        raise InputError(f"{path}, line 1: the column {missing[0]!r} is missing")
    return list(reader)


def _number(cell: str, path: Path) -> float:
    try:
        return float(cell)
    except ValueError:
        raise InputError(f"{path}: {cell!r} is not a number") from None
