"""The scripts that keep the best-known plans and repeat the thesis's experiments."""

import csv
import runpy
import subprocess
import sys
from dataclasses import replace
from statistics import fmean

import click
import pytest

from bsslrp.model.checker import checked_plan
from small_plan import ROUTES, small_instance
from support import ROOT


def test_a_best_known_plan_gives_way_only_to_a_cheaper_one():
    better = runpy.run_path(str(ROOT / "scripts" / "update_best_known.py"))["better"]
    cheap, dear = (checked_plan(small_instance(), routes) for routes in (ROUTES, [[1], [4, 2, 4], [3]]))
    assert better(cheap, dear) == better(dear, cheap) == better(None, cheap) == better(cheap, None) == cheap
    assert better(cheap, replace(cheap, optimal=True, lower_bound=360)).optimal
    with pytest.raises(click.ClickException, match="cheaper than the one proven"):
        better(cheap, replace(dear, optimal=True, lower_bound=dear.cost.total))


def test_the_thesis_experiments_print_what_their_runs_gave(tmp_path):
    instance = ROOT / "instances" / "uniform-20-tight-s6.json"
    (tmp_path / "suites.csv").write_text(f"suite,name,path,seconds,reference\nclrp,one,{instance},1,2000\n")
    script = [sys.executable, ROOT / "scripts" / "measure" / "thesis_experiments.py", "suites.csv"]
    flags = ["--seeds", "2", "--runs", "2", "--iterations", "50", "--processes", "1", "--out", "."]
    done = subprocess.run([*script, *flags], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    runs = list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))
    assert len(runs) == 3 * 3 * 2  # instances, presets, seeds
    row = next(line for line in done.stdout.splitlines() if line.startswith("| one"))
    means = [fmean(float(run["cost"]) for run in runs[first : first + 2]) for first in (0, 2, 4)]
    assert [float(cell) for cell in row.split("|")[3:6]] == pytest.approx(means, abs=0.006)
    assert {path.name for path in tmp_path.glob("*.png")} == {"thesis-50.png", "thesis-75.png"}
