"""The researcher's tutorial works as it is written, with shorter searches."""

import re
import shlex
import shutil

from matplotlib import pyplot

from in_process import invoke
from manual_pages import blocks, commands, read_page, replaced
from support import ROOT

PAGE = read_page("research.md")


def test_the_tutorial(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "instances", "instances")
    program = "\n".join(blocks(PAGE, "python"))
    program = replaced(program, "range(5)", "range(2)")
    program = replaced(program, "uniform-100-tight-s12", "uniform-20-tight-s6")
    program = replaced(program, "budget = 100_000", "budget = 20_000")
    exec(replaced(program, "seconds = 10", "seconds = 0.5"), {})
    pyplot.close("all")
    printed = capsys.readouterr().out
    assert printed.count("±") == 4 and printed.count("OR-Tools on") == 2
    assert re.search(r"\d+ of [1-9]\d* restarts", printed)
    assert (tmp_path / "first.png").exists()

    (line,) = commands(PAGE)
    result = invoke(*shlex.split(line)[1:], "--case", "uniform-10-*", "--seeds", 1, "--time-factor", 0.2)
    assert not result.return_value and "ortools-cover" in result.stdout
