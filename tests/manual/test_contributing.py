"""The contributor's tutorial works in a copy of the clone, whose kernels run as plain Python."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from manual_pages import blocks, commands, read_page, replaced
from support import ROOT

PAGE = read_page("contributing.md")
KERNEL, TRIAL = blocks(PAGE, "python")
UNCOMPILED = """
from bsslrp.search.compiler.jit import entry
entry.compiled = lambda self, variant: self.py_func
"""


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clone")
    for name in ("bsslrp", "instances", "tests"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__", "cases"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    (folder / re.search(r"Save this one as\s+`(.+?)`", PAGE)[1]).write_text(KERNEL)
    methods = folder / "bsslrp" / "search" / "methods.py"
    text = methods.read_text()
    end = text.index("\n)\n", text.index("\nROUTING = (")) + 1
    methods.write_text(text[:end] + blocks(PAGE, "text")[0] + text[end:])
    return folder


def run_in(clone, program):
    environment = {**os.environ, "PYTHONPATH": str(clone)}
    command = [sys.executable, "-c", UNCOMPILED + program]
    done = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_new_move_gets_a_weight(clone):
    assert 0 < float(run_in(clone, replaced(TRIAL, "20_000", "400"))) != 1


def test_the_tests_of_moves_cover_it(clone):
    (words,) = (shlex.split(line)[1:] for line in commands(PAGE) if line.startswith("pytest"))
    assert " passed" in run_in(clone, f"import pytest; raise SystemExit(pytest.main({words}))")
