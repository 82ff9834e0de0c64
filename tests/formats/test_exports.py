"""Tables in the layouts of other systems give the right plan, at once or after one line of answers."""

import csv
import shlex

import pytest

import bsslrp
from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from samples import CASES

FOLDER = CASES / "exports"
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


def each(rows):
    return pytest.mark.parametrize("row", rows, ids=lambda row: row["about"])


@each(ROWS)
def test_row(monkeypatch, row):
    monkeypatch.chdir(FOLDER)
    flags = shlex.split(row["flags"])
    try:
        instance = read_instance(row["file"], **parse_overrides(flags))
    except bsslrp.InputError as error:
        assert "2" in row["exit"], error
        assert [word for word in row["message_names"].split() if word not in str(error)] == []
        if not row["cost"]:
            return
        answers = shlex.split(str(error).splitlines()[-1])
        instance = read_instance(row["file"], **parse_overrides(flags + answers))
    assert "0" in row["exit"]
    plan = bsslrp.solve(instance, iterations=2000, seed=1)
    assert plan.cost.total == pytest.approx(float(row["cost"]), abs=1e-6)
