"""The planner's tutorial works as it is written, with shorter searches."""

import importlib.util
import shlex
import shutil
from pathlib import Path

import pytest

import bsslrp
from in_process import invoke
from manual_pages import blocks, commands, read_page
from support import DATA, needs_data

PAGE = read_page("input.md")
SHORT = ("--iterations", 20_000, "--seed", 1)  # enough for the choice of stations to settle
FIRST, STRAIGHT, *ON_ROADS = commands(PAGE)


def follow(line):
    _, command, *words = shlex.split(line)
    result = invoke(command, *words, *(SHORT if command in ("run", "sweep") else ()))
    assert not result.return_value, result.output
    return result


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name, text in zip(("orders", "candidates", "vans"), blocks(PAGE, "csv"), strict=True):
        Path(f"{name}.csv").write_text(text, encoding="utf-8")


def write_settings():
    Path("bsslrp.toml").write_text(blocks(PAGE, "toml")[0], encoding="utf-8")


def test_the_steps_on_straight_lines():
    assert "--horizon" in follow(FIRST).stderr
    write_settings()
    result = follow(STRAIGHT)
    assert "warning" not in result.stderr
    assert "(0 built)" in result.stdout and "1 x small, 1 x large" in result.stdout


@needs_data
@pytest.mark.skipif(not importlib.util.find_spec("osrm"), reason="the extra 'roads' is not installed")
def test_the_steps_on_roads():
    shutil.copy(DATA / "roads" / "andorra.osm.pbf", ".")
    write_settings()
    follow(STRAIGHT)
    run, _, sweep = map(follow, ON_ROADS)
    assert blocks(PAGE, "text")[0] in run.stdout
    assert Path("plan/report.html").exists()
    assert "Canillo" in sweep.stdout and "Safe" in sweep.stdout
    faults = bsslrp.check(bsslrp.load_run("plan").instance, "straight/solution.json").faults
    assert any("range" in str(fault) for fault in faults)
