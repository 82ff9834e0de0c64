"""The README's commands work, in the order shown. Only their budgets are cut, and jobs are not queued."""

import re
import shlex
import shutil
import subprocess
import sys

from support import BIN, ROOT

README = (ROOT / "README.md").read_text(encoding="utf-8")
SHORT_BUDGETS = {
    **dict.fromkeys(("run", "baseline", "exact", "compare", "sweep"), ("--time-limit", "0.5")),
    "bench": ("--time-factor", "0.01"),
    "submit": ("--dry-run",),
}


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", README, re.MULTILINE | re.DOTALL)


def quick_commands():
    for line in "".join(blocks("sh")).replace("\\\n", " ").splitlines():
        if line.startswith(("bsslrp ", "mpirun ")):
            words = shlex.split(line, comments=True)
            # The last of two equal options counts.
            yield [str(BIN / words[0]), *words[1:], *SHORT_BUDGETS.get(words[words.index("bsslrp") + 1], ())]


def test_the_commands_and_the_python_example(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(BIN), prepend=":")
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    commands = list(quick_commands())
    programs = [re.sub(r"time_limit=[\d.]+", "time_limit=0.5", code) for code in blocks("python")]
    assert commands and programs
    for command in [*commands, *([sys.executable, "-c", code] for code in programs)]:
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, f"{shlex.join(command)}\n{done.stderr}"


def test_the_scripts_and_pages_that_it_names_exist():
    names = set(re.findall(r"\b(?:scripts|docs)/[\w./-]+\.\w+", README))
    assert {"scripts/demo.py", "scripts/test.py"} <= names
    assert [name for name in names if not (ROOT / name).exists()] == []
