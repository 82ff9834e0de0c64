"""The tutorial "Add a key" works in a copy of the clone, and one declaration serves every other sort too."""

import os
import shutil
import subprocess
import sys

import pytest

from manual_pages import blocks, read_page, replaced
from support import ROOT

DECLARATION, *CHANGES = blocks(read_page("contributing.md"), "diff")
FILES = (
    "model/checker.py",
    "search/settings.py",
    *["search/core/vehicle_type.py"] * 2,
    "search/core/pricing.py",
)
# Invented keys, with the units and bounds that no real key has yet.
SITE_KEYS = """
    new_load: "Floats" = Key(
        "", Unit.LOAD, AMOUNT, default=0.0, version=3, owners=("customer",), adds_up=True
    ).field()
    new_time: "Floats" = Key(
        "", Unit.TIME_OF_DAY, AMOUNT, default=0.0, version=3, owners=("customer",)
    ).field()
    new_fee: "Floats" = Key(
        "", Unit.COST, Bounds("signed", least=-600), default=math.nan, version=3, owners=("station", "depot")
    ).field()
"""
VEHICLE_KEYS = """
    new_limit: int | None = Key("", Unit.PLAIN, WHOLE_LIMIT, default=1, version=3).field()
    new_time: float = Key("", Unit.TIME_OF_DAY, LIMIT, default=math.inf, version=3).field()
"""
DAY_KEYS = """
    new_wait: float = Key("", Unit.MINUTES, AMOUNT, default=0.0, version=3).field()
    new_load: Mapping[str, float] | None = by_customer(version=3)
    new_time: Mapping[str, float] | None = by_customer(version=3)
"""
CHECK = """
import bsslrp
from bsslrp.search.compiler.jit import entry
entry.compiled = lambda self, variant: self.py_func
instance = bsslrp.build_instance(
    depot={"x": 0, "y": 0}, customers=[{"id": "a", "x": 5, "y": 0, "demand": 2}], vehicle={"cost_per_load": 7}
)
print(bsslrp.check(instance, [["depot", "a", "depot"]]).cost.total)
from search_support import search
print(search(instance, 10).best_cost)
"""


def lines_of(diff, marks):
    return "".join(line[1:] for line in diff.splitlines(keepends=True) if line[0] in marks)


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    for name in ("bsslrp", "tests"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    parts = folder / "bsslrp" / "model" / "parts.py"
    *classes, rest = parts.read_text().split("    # fmt: on\n")
    added = (SITE_KEYS, lines_of(DECLARATION, "+") + VEHICLE_KEYS, DAY_KEYS)
    text = "".join(old + new for old, new in zip(classes, added, strict=True)) + rest
    parts.write_text(replaced(text, "    Key,\n", "    Bounds,\n    Key,\n"))
    for name, diff in zip(FILES, CHANGES, strict=True):
        path = folder / "bsslrp" / name
        path.write_text(replaced(path.read_text(), lines_of(diff, " -"), lines_of(diff, " +")))
    return folder


def run_in(clone, *words):
    paths = os.pathsep.join(map(str, (clone, clone / "tests", ROOT / "baselines", ROOT / "cluster")))
    environment = {**os.environ, "PYTHONPATH": paths}
    command = [sys.executable, *words]
    done = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_tests_of_keys_cover_the_new_ones(clone):
    output = run_in(clone, "-m", "pytest", "-v", "tests/formats/test_keys.py", "-k", "cost_per_load or new_")
    for case in (
        "vehicle-cost_per_load",
        "customer-new_load",
        "depot-new_fee",
        "day-new_wait",
        "order-new_time",
    ):
        assert f"[{case}] PASSED" in output


def test_the_checker_and_the_search_price_it(clone):
    assert list(map(float, run_in(clone, "-c", CHECK).split())) == [5 + 2 * 7 + 5] * 2
