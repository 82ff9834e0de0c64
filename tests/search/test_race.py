"""The script that races two searches."""

import re
import subprocess
import sys

from support import ROOT


def test_a_race_tells_that_station_moves_pay(tmp_path):
    table = tmp_path / "race.csv"
    table.write_text(
        f"suite,name,path,seconds\nstations,one,{ROOT}/instances/uniform-100-tight-s12.json,0.2\n"
    )
    command = [
        sys.executable,
        ROOT / "scripts/measure/race.py",
        table,
        "--set",
        "station_share=0",
        "--cores",
        "1",
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=280, check=True)
    mean, half = map(float, re.search(r"all \|.*\|\s+(\S+) ± (\S+)", done.stdout).groups())
    assert mean - half > 0
