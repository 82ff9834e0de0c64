"""The planner's tutorial works as it is written, with shorter searches."""

import re
import shlex

from in_process import invoke
from support import ROOT

PAGE = (ROOT / "docs" / "input.md").read_text(encoding="utf-8")


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = iter(("orders.csv", "candidates.csv", "vans.csv", "bsslrp.toml"))
    notes = []
    for language, text in re.findall(r"^```(\w+)\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL):
        if language != "sh":
            (tmp_path / next(names)).write_text(text, encoding="utf-8")
            continue
        for _, command, *words in map(shlex.split, text.splitlines()):
            result = invoke(
                command, *words, *(("--iterations", 1000, "--seed", 1) if command == "run" else ())
            )
            assert not result.return_value, result.output
            notes.append(result.stderr)
    assert "--horizon" in notes[0]
    assert "warning" not in notes[1]
    assert (tmp_path / "plan" / "report.html").exists()
