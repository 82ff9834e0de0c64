"""The set in `instances/`: every published cost belongs to a plan that passes the checker."""

import csv
import json
import runpy

import pytest

from bsslrp.formats import read_instance
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.native.plan_file import read_routes
from bsslrp.generate import generate
from bsslrp.model.checker import check_stops
from support import ROOT

FOLDER = ROOT / "instances"
ROWS = list(csv.DictReader((FOLDER / "suites.csv").read_text(encoding="utf-8-sig").splitlines()))


def test_the_table_lists_every_instance_and_plan():
    listed = sorted(row["path"] for row in ROWS)
    assert listed == sorted(path.name for path in FOLDER.glob("*.json"))
    assert listed == sorted(path.name for path in (FOLDER / "plans").iterdir())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["name"])
def test_the_reference_is_the_cost_of_a_valid_plan(row):
    path = FOLDER / "plans" / row["path"]
    instance = read_instance(FOLDER / row["path"])
    verdict = check_stops(instance, read_routes(instance, path))
    assert verdict.faults == ()
    assert float(row["reference"]) == pytest.approx(verdict.cost.total, abs=0.005)
    stated = json.loads(path.read_text())
    assert stated["cost"]["total"] == pytest.approx(verdict.cost.total)
    assert row["source"] == ("optimal" if stated.get("optimal") else "best-known")
    if stated.get("optimal"):
        assert stated["lower_bound"] == pytest.approx(verdict.cost.total, rel=1e-5)


def test_the_recipes_still_give_the_committed_files():
    for recipe in runpy.run_path(str(ROOT / "scripts" / "make_instances.py"))["RECIPES"]:
        assert instance_to_json(generate(recipe)) == (FOLDER / f"{recipe.name}.json").read_text()
