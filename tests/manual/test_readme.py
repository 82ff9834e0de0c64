"""The README's commands work, in the order shown. Only their budgets are cut."""

import re
import shlex
import shutil
import subprocess
import sys

from manual_pages import blocks, commands
from support import BIN, ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")
SHORT_BUDGETS = dict.fromkeys(("run", "sweep"), ("--time-limit", "0.5"))


def quick_commands():
    for line in commands(README):
        if line.startswith(("bsslrp ", "mpirun ")):
            words = shlex.split(line, comments=True)
            # The last of two equal options counts.
            yield [str(BIN / words[0]), *words[1:], *SHORT_BUDGETS.get(words[words.index("bsslrp") + 1], ())]


def test_the_commands_and_the_python_example(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(BIN), prepend=":")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    lines = list(quick_commands())
    programs = [re.sub(r"time_limit=[\d.]+", "time_limit=0.5", code) for code in blocks(README, "python")]
    assert lines and programs
    for command in [*lines, *([sys.executable, "-c", code] for code in programs)]:
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"{shlex.join(command)}\n{done.stderr}"
