"""Each row of `cases/field/expected.csv` and `cases/rules/expected.csv` holds."""

import csv
import json
import shlex

import pytest

from bsslrp.errors import BsslrpError
from in_process import invoke
from samples import CASES

ROWS = [
    pytest.param(CASES / folder, row, id=f"{folder}: {row['about']}")
    for folder in ("field", "rules")
    for row in csv.DictReader((CASES / folder / "expected.csv").read_text(encoding="utf-8").splitlines())
]


@pytest.mark.parametrize(("folder", "row"), ROWS)
def test_row(tmp_path, monkeypatch, folder, row):
    monkeypatch.chdir(folder)
    search = ("--iterations", 2000, "--seed", 1, "--out", tmp_path / "out")
    try:
        status, message = 0, invoke("run", row["file"], *shlex.split(row["flags"]), *search).stderr
    except BsslrpError as error:
        status, message = error.exit_status, str(error)
    assert status == int(row["exit"]), message
    assert [word for word in row["message_names"].split() if word not in message] == []
    if row["cost"]:
        plan = json.loads((tmp_path / "out" / "solution.json").read_text(encoding="utf-8"))
        assert plan["cost"]["total"] == pytest.approx(float(row["cost"]), abs=1e-6)
    if folder.name == "field" and status == 0 and not row["message_names"]:
        assert "warning" not in message
