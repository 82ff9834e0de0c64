"""The script that races two searches."""

import re
import runpy
import subprocess
import sys
from importlib import import_module

import pytest

import bsslrp
from bsslrp.search import params
from support import ROOT


def race(folder, *words):
    table, instance = folder / "race.csv", ROOT / "instances" / "uniform-100-tight-s12.json"
    table.write_text(f"suite,name,path,seconds\nstations,one,{instance},0.2\n")
    command = [sys.executable, ROOT / "scripts/measure/race.py", table, "--cores", "1", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=280, check=True).stdout


def test_a_race_tells_that_station_moves_pay(tmp_path):
    output = race(tmp_path, "--set", "station_share=0")
    mean, half = map(float, re.search(r"all \|.*\|\s+(\S+) ± (\S+)", output).groups())
    assert mean - half > 0


def test_a_race_of_the_parts_has_a_row_for_each_that_acts(tmp_path):
    rows = re.findall(r"^\| ([a-z].*?) +\|.*±", race(tmp_path, "--parts", "--minutes", "0.05"), re.MULTILINE)
    assert {"tail-exchange", "trials"} <= set(rows) and "pool" not in rows


def test_a_constant_that_changes_between_runs_does_so_wherever_it_is_read():
    script = runpy.run_path(str(ROOT / "scripts/measure/race.py"))
    sources = {path: path.read_text() for path in ROOT.glob("bsslrp/**/*.py") if path.name != "params.py"}
    for name in script["_UNCOMPILED"]:
        paths = [path.relative_to(ROOT).with_suffix("") for path, text in sources.items() if name in text]
        readers = [import_module(".".join(path.parts)) for path in paths]
        with script["_changed"]({name: -1}):
            assert {getattr(reader, name) for reader in readers} == {-1}
        assert {getattr(reader, name) for reader in readers} == {getattr(params, name)}


def test_a_changed_constant_alters_the_search_only_while_it_is_changed():
    script = runpy.run_path(str(ROOT / "scripts/measure/race.py"))
    instance = bsslrp.read(ROOT / "instances" / "uniform-100-tight-s12.json")

    def cost():
        return bsslrp.solve(instance, iterations=3000, seed=1).cost.total

    usual = cost()
    with script["_changed"]({"MELTING_EFFORT": 1e12}):
        assert cost() != usual
    assert cost() == usual


def test_a_setting_that_does_not_exist_is_refused_by_name(tmp_path):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        race(tmp_path, "--set", "POOL_SIZE=6 POOL_SISE=6")
    assert "params.py has no POOL_SISE" in failure.value.stderr
