"""Each row of `cases/expected.csv` holds for `bsslrp run`."""

import csv
import json
import shlex

import pytest

from samples import CASES
from support import run_cli

EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
SEARCH = ("--iterations", 3000, "--seed", 1, "--out", "out")


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_case(tmp_path, case):
    result = run_cli("run", CASES / case["file"], *shlex.split(case["flags"]), *SEARCH, cwd=tmp_path)
    assert result.returncode == int(case["exit"]), result.stderr
    if case["cost"]:
        plan = json.loads((tmp_path / "out" / "solution.json").read_text(encoding="utf-8"))
        assert plan["cost"]["total"] == pytest.approx(float(case["cost"]), abs=1e-6)
    else:
        message = result.stderr.partition("Error: ")[2]
        assert [word for word in case["message_names"].split() if word not in message] == []
        assert ("no plan can exist" in message) == (case["exit"] == "3")


def test_skipping_leaves_out_only_the_customer_at_fault(tmp_path):
    result = run_cli("run", CASES / "out-of-reach.json", "--skip-unreachable", *SEARCH, cwd=tmp_path)
    plan = json.loads((tmp_path / "out" / "solution.json").read_text())
    assert ([customer["id"] for customer in plan["skipped"]], plan["cost"]["total"]) == (["remote"], 18)
    assert "skipped customer remote" in result.stderr
    assert run_cli("run", CASES / "island.json", "--skip-unreachable", cwd=tmp_path).returncode == 3
