"""Read the folder of any command. Every plan is checked again on the way."""

import csv
import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bsslrp.errors import InputError, NoPlanError
from bsslrp.evaluation.files import SERVED, read_evaluation
from bsslrp.formats.limits import MAX_BYTES
from bsslrp.formats.native import instance_from_json
from bsslrp.formats.native.json_text import parse_json
from bsslrp.formats.native.plan_file import plan_from_json
from bsslrp.formats.tables.spreadsheet import unguarded
from bsslrp.formats.text import read_text
from bsslrp.model.checker import indexed_routes
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report import curves
from bsslrp.report.curves import Curve
from bsslrp.report.results import Outcome, Results, TestedSet, Variant, run_results, unsettled_labels
from bsslrp.report.savings import STATION_LIMITS, savings_of
from bsslrp.storage.folder import EVALUATION_FILE, PLAN_FILE, RUN_FILE
from bsslrp.storage.notes import with_notes
from bsslrp.storage.run_file import load_run

CHECKED = "It keeps every rule, and its costs were worked out afresh."


def load_results(folder: Path) -> Results:
    """The results in a command's `--out`, or in the subfolder of one method or value."""
    if folder.suffix == ".h5" and folder.is_file():
        return _run(folder)
    if (folder / RUN_FILE).is_file():
        return _with_plan_file(_run(folder / RUN_FILE), folder)
    if (folder / EVALUATION_FILE).is_file():
        return _evaluation(folder)
    if (folder / "sweep.csv").is_file():
        return _sweep(folder)
    if (folder / "comparison.csv").is_file():
        return _comparison(folder)
    if (folder / PLAN_FILE).is_file():
        return _single_plan(folder)
    raise InputError(
        f"{folder}: is not a folder with run.h5, solution.json, comparison.csv or sweep.csv; "
        "give the --out folder of a command that has found a plan"
    )


def _run(path: Path) -> Results:
    results = run_results(load_run(path))
    if results.facts.get("state") != "running":
        return results
    return replace(
        results, notices=["The search had not ended when this was saved, so the plan may improve."]
    )


def _with_plan_file(results: Results, folder: Path) -> Results:
    """Show `solution.json` in place of the run file's plan wherever the two differ."""
    if not (folder / PLAN_FILE).is_file():
        return results
    instance, found = results.instance, results.plan
    try:
        plan, _ = _plan(instance, folder)
    except InputError as error:
        advice = (
            f"Mend the file, or give {folder / RUN_FILE} in place of the folder for the search's own plan."
        )
        raise InputError(f"{error}\n{advice}") from error
    if indexed_routes(instance, plan) == indexed_routes(instance, found):
        return results
    # A run that is still going writes its two files one after the other.
    cause = (
        "was edited, or saved at another moment" if results.facts.get("state") == "running" else "was edited"
    )
    notice = (
        f"{PLAN_FILE} {cause}: it differs from the plan in {RUN_FILE}, and it is the plan shown. {CHECKED} "
        f"It costs {plan.cost.total:,.2f}, and the search's plan {found.cost.total:,.2f}."
    )
    # That the search had settled says nothing of an edited plan, but a warning that it had not still applies.
    settled = False if plan.settled is False else None
    return replace(results, plan=replace(plan, settled=settled), notices=[*results.notices, notice])


def _single_plan(folder: Path) -> Results:
    # The methods of a comparison share the instance in the folder above them.
    above = folder.resolve().parent
    is_method = not (folder / "instance.json").exists() and (above / "comparison.csv").is_file()
    instance = _instance(above if is_method else folder)
    plan, notices = _plan(instance, folder)
    return Results(kind="plan", instance=instance, plan=plan, notices=notices, costs=_history(folder))


def _evaluation(folder: Path) -> Results:
    if not (folder / SERVED / PLAN_FILE).exists():
        raise NoPlanError(
            f"{folder}: no order is served, so there are no routes; unserved.csv gives the reasons"
        )
    results = _single_plan(folder / SERVED)
    return replace(
        results, kind="evaluation", evaluation=read_evaluation(folder, results.instance, results.plan)
    )


def _comparison(folder: Path) -> Results:
    instance, table = _instance(folder), folder / "comparison.csv"
    variants, notices = [], []
    for row in _rows(table, "method", "cost", "seconds"):
        method = row["method"]
        plan, edits = _plan(instance, folder / method, f"{method}/") if row["cost"] else (None, [])
        note = row.get("reason") or row.get("remark", "")
        seconds, cores = (_optional(row.get(name, ""), table) for name in ("seconds", "cores"))
        variants.append(Variant(method, method, instance, plan, note, seconds, cores=cores))
        notices += edits
    by_cost = sorted(variants, key=lambda variant: round(variant.plan.cost.total, 6) if variant.plan else 0)
    return replace(_side_by_side("comparison", folder, variants, by_cost), notices=notices)


def _sweep(folder: Path) -> Results:
    base = _instance(folder)
    variants, notices = [], []
    for row in _rows(folder / "sweep.csv", "parameter", "value", "cost", "status", "folder", "note"):
        own = row["folder"]
        instance = _instance(folder / own) if row["cost"] else base
        plan, edits = _plan(instance, folder / own, f"{own}/") if row["cost"] else (None, [])
        label = f"{row['parameter']}={row['value']}"
        variants.append(Variant(label, own, instance, plan, row["note"], status=row["status"]))
        notices += edits
    if unfinished := [variant.label for variant in variants if variant.is_cut_short]:
        notices.append(
            f"The sweep was stopped, or is still going. Not searched in full: {', '.join(unfinished)}. "
            "A cost shown there may be far too high."
        )
    if unsettled := unsettled_labels(variants):
        notices.append(
            f"The choice of stations has not settled under {unsettled}. "
            "A longer search may find other stations and a lower cost there."
        )
    savings = savings_of(variants)
    preferred = [savings.enough] if savings else sorted(variants, key=lambda v: v.is_cut_short)
    results = _side_by_side("sweep", folder, variants, preferred)
    # The folder of an earlier release may hold tested sets for a limit on stations, where they mean nothing.
    is_limit = variants[0].parameter in STATION_LIMITS
    tested = [] if is_limit else _tested_sets(folder / "sweep-safe.csv", variants)
    return replace(results, notices=notices, tested_sets=tested, savings=savings)


def _tested_sets(path: Path, variants: Sequence[Variant]) -> list[TestedSet]:
    unsettled = {variant.label for variant in variants if variant.is_unsettled}
    columns = ("set", "stations", "parameter", "value", "status", "cost", "above_best", "note")
    sets: dict[tuple[str, str], list[Outcome]] = {}
    for row in _rows(path, *columns) if path.is_file() else ():
        cost, above = _optional(row["cost"], path), _optional(row["above_best"], path)
        label = f"{row['parameter']}={row['value']}"
        outcome = Outcome(label, row["status"], cost, above, row["note"], label in unsettled)
        sets.setdefault((row["set"], row["stations"]), []).append(outcome)
    return [TestedSet(*key, outcomes) for key, outcomes in sets.items()]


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
    return with_notes(instance_from_json(read_text(path, MAX_BYTES), path), folder)


def _plan(instance: Instance, folder: Path, prefix: str = "") -> tuple[Plan, list[str]]:
    """The folder's plan, and a notice if its routes no longer cost what the file states."""
    path = folder / PLAN_FILE
    text = read_text(path, MAX_BYTES)
    plan = plan_from_json(instance, text, str(path))
    cost = parse_json(text, path).get("cost")
    stated = cost.get("total") if isinstance(cost, dict) else cost
    if not isinstance(stated, int | float) or math.isclose(stated, plan.cost.total, rel_tol=1e-9):
        return plan, []
    notice = (
        f"{prefix}{PLAN_FILE} or its instance was edited: the file states a cost of {stated:,.2f}, "
        f"but its routes cost {plan.cost.total:,.2f}. {CHECKED}"
    )
    # A proof of optimality, or that the search had settled, was for the plan before the edit. A warning that
    # it had not settled still applies.
    settled = False if plan.settled is False else None
    return replace(plan, optimal=None, lower_bound=None, settled=settled), [notice]


def _rows(path: Path, *columns: str) -> list[dict[str, str]]:
    reader = csv.DictReader(read_text(path, MAX_BYTES).splitlines(keepends=True), restval="")
    if missing := [column for column in columns if column not in (reader.fieldnames or ())]:
        raise InputError(f"{path}, line 1: the column {missing[0]!r} is missing")
    return [{name: unguarded(cell) for name, cell in row.items() if name is not None} for row in reader]


def _optional(cell: str, path: Path) -> float | None:
    return _number(cell, path) if cell else None


def _number(cell: str, path: Path) -> float:
    try:
        return float(cell)
    except ValueError:
        raise InputError(f"{path}: {cell!r} is not a number") from None
