"""The commands of the first section of docs/cluster.md."""

import re
import shlex

import bsslrp
from support import ROOT, run_cli


def test_a_first_parallel_run(tmp_path):
    section = (ROOT / "docs" / "cluster.md").read_text().split("\n## ")[1]
    commands = re.findall(r"^bsslrp (.+)$", section, re.MULTILINE)
    for command in commands:
        done = run_cli(*shlex.split(command), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    attributes = bsslrp.load_run(tmp_path / "city").attributes
    assert (attributes["ranks"], attributes["resumes"]) == (4, 1)
    assert "-n 64" in done.stdout
