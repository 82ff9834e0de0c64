"""The folder of `evaluate`."""

import json
from dataclasses import asdict
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import InputError
from bsslrp.evaluation.verdicts import DayVerdict, Evaluation, Unserved
from bsslrp.formats.faults import Faults
from bsslrp.formats.native.json_text import check_format, read_json
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.storage.folder import EVALUATION_FILE, PLAN_FILE, claim
from bsslrp.storage.notes import write_notes

# The routes get a subfolder, since a plan that leaves orders out must not pass for a whole one.
SERVED = "served"
_FORMAT, _VERSION = "bsslrp-evaluation", 1
_FACTS = ("stations", "fleet", "investment", "is_short")


def write_evaluation(folder: Path, evaluation: Evaluation) -> list[Path]:
    """Write the files into a claimed folder, and list those that users read."""
    with claim(folder / SERVED, "", overwrite=True) as served:
        if evaluation.instance and evaluation.plan:
            evaluation.instance.write(served / "instance.json")
            write_notes(served, evaluation.instance)
            evaluation.plan.write(served / PLAN_FILE)
    columns = evaluation.table()
    write_csv(days := folder / "days.csv", list(columns), zip(*columns.values(), strict=True))
    rows = [
        (day.day, order.id, order.demand, "yes" if order.proven else "no", order.reason)
        for day in evaluation.days
        for order in day.unserved
    ]
    write_csv(unserved := folder / "unserved.csv", ("day", *Unserved._fields), rows)
    document = {"format": _FORMAT, "version": _VERSION}
    document |= {name: getattr(evaluation, name) for name in (*_FACTS, "running_cost", "total")}
    document |= {"days": [asdict(day) for day in evaluation.days]}
    write_text(folder / EVALUATION_FILE, json.dumps(document, indent=1, ensure_ascii=False) + "\n")
    return [days, unserved]


def read_evaluation(folder: Path, instance: Instance, plan: Plan) -> Evaluation:
    """`instance` and `plan` are those of its subfolder."""
    path = folder / EVALUATION_FILE
    document, faults = read_json(path), Faults(path)
    check_format(document, _FORMAT, _VERSION, faults)
    faults.raise_any()
    try:
        days = [
            DayVerdict(**day | {"unserved": [Unserved(*order) for order in day["unserved"]]})
            for day in document["days"]
        ]
        evaluation = Evaluation(
            days=days, instance=instance, plan=plan, **{name: document[name] for name in _FACTS}
        )
        is_whole = bool(evaluation.table()) and evaluation.total >= 0
    except (KeyError, TypeError, IndexError, AttributeError):
        is_whole = False
    if not is_whole:
        raise InputError(f"{path}: is not as `bsslrp evaluate` wrote it; run that again")
    return evaluation
