"""The planner's tutorial works as it is written, with shorter searches."""

import importlib.util
import shlex
import shutil
from pathlib import Path

import pytest

from in_process import invoke
from manual_pages import blocks, commands, read_page, replaced
from support import DATA, needs_data

PAGE = read_page("input.md")
SHORT = ("--iterations", 20_000, "--seed", 1)  # enough for the choice of stations to settle
TABLES = ("orders", "candidates", "vans", "diesel", "next")


def follow(line):
    _, command, *words = shlex.split(line)
    result = invoke(command, *words, *(() if command == "report" else SHORT))
    assert not result.return_value, result.output
    return result


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name, text in zip(TABLES, blocks(PAGE, "csv"), strict=True):
        Path(f"{name}.csv").write_text(text, encoding="utf-8")
    Path("bsslrp.toml").write_text(blocks(PAGE, "toml")[0], encoding="utf-8")


def test_the_steps_on_flat_straight_lines():
    Path("bsslrp.toml").write_text(replaced(blocks(PAGE, "toml")[0], 'elevation = "N42E001.hgt.zip"', ""))
    run, _, report, verdict, _ = (
        follow(line.replace("--osm andorra.osm.pbf", "")) for line in commands(PAGE)
    )
    assert "(0 built)" in run.stdout and "pays back" in report.stderr and "1 of 2" in verdict.stdout


@needs_data
@pytest.mark.skipif(not importlib.util.find_spec("osrm"), reason="the extra 'roads' is not installed")
def test_the_steps_on_roads_and_hills():
    for name in ("andorra.osm.pbf", "N42E001.hgt.zip"):
        shutil.copy(DATA / "roads" / name, ".")
    run, _, report, verdict, sweep = results = list(map(follow, commands(PAGE)))
    assert not any("warning" in result.stderr for result in results)
    for shown, result in zip(blocks(PAGE, "text"), (run, report, verdict), strict=True):
        assert " ".join(shown.split()) in " ".join(result.output.split())
    assert Path("electric/report.html").exists()
    assert "Canillo" in sweep.stdout and "Safe" in sweep.stdout
