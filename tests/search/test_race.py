"""The script that races two searches."""

import re
import subprocess
import sys

import pytest

from support import ROOT


def race(folder, *words):
    table, instance = folder / "race.csv", ROOT / "instances" / "uniform-100-tight-s12.json"
    table.write_text(f"suite,name,path,seconds\nstations,one,{instance},0.2\n")
    command = [sys.executable, ROOT / "scripts/measure/race.py", table, "--cores", "1", *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=280, check=True).stdout


@pytest.mark.parametrize("setting", ["station_share=0", "MELTING_EFFORT=1e12"])
def test_a_race_tells_that_station_moves_and_heat_pay(tmp_path, setting):
    output = race(tmp_path, "--set", setting)
    mean, half = map(float, re.search(r"all \|.*\|\s+(\S+) ± (\S+)", output).groups())
    assert mean - half > 0


def test_a_race_of_the_parts_has_a_row_for_each_that_acts(tmp_path):
    rows = re.findall(r"^\| ([a-z].*?) +\|.*±", race(tmp_path, "--parts", "--minutes", "0.05"), re.MULTILINE)
    assert {"tail-exchange", "trials"} <= set(rows) and "pool" not in rows


def test_a_setting_that_does_not_exist_is_refused_by_name(tmp_path):
    with pytest.raises(subprocess.CalledProcessError) as failure:
        race(tmp_path, "--set", "POOL_SIZE=6 POOL_SISE=6")
    assert "params.py has no POOL_SISE" in failure.value.stderr
