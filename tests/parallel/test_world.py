"""Real ranks: waiting, failing, and passing plans along the tree."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bsslrp.parallel import environment
from support import BIN, run_cli

PROGRAMS = Path(__file__).with_name("ranks.py")


def launch(program, ranks):
    command = [BIN / "mpirun", "-n", str(ranks), sys.executable, PROGRAMS, program]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def results(program, ranks):
    run = launch(program, ranks)
    assert (run.returncode, run.stderr) == (0, "")
    return json.loads(run.stdout)


def test_a_refusal_on_rank_0_is_printed_once():
    run = launch("refusal", 4)
    assert (run.returncode, run.stderr) == (2, "Error: a refusal\n")


def test_a_crash_on_some_ranks_ends_all_with_one_message():
    run = launch("crash", 4)
    assert run.returncode == 1
    assert run.stderr.count("RuntimeError: a crash") == 1


def test_waiting_ranks_sleep():
    """Spinning through rank 0's second would take a second of CPU time."""
    _, (answer, cpu_seconds) = results("waiting", 2)
    assert answer == "an answer"
    assert cpu_seconds < 0.5


def test_one_look_takes_in_all_that_has_arrived(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert results("crowded", 2) == [3, 30]


def test_lock_step_gives_all_ranks_the_lowest_ranks_plan_among_equals():
    assert results("lock_step", 5) == [[[100, 1], [200, 1]]] * 5


def test_plans_cross_the_tree_while_a_rank_is_suspended():
    assert results("gossip", 5) == [[890, 3]] * 5


def test_a_flood_of_plans_is_bundled_and_the_best_arrives():
    assert results("flood", 2) == [None, 0]


def test_copies_that_believe_they_are_alone_explain_it_and_write_nothing(tmp_path):
    """This is what a rank sees under plain srun."""
    run = run_cli("run", cwd=tmp_path, env=os.environ | {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"})
    assert run.returncode == 2
    assert "4 copies" in run.stderr
    assert "--mpi=pmi2" in run.stderr
    assert not any(tmp_path.iterdir())


def test_ranks_without_an_mpi_library_says_how_to_get_one(tmp_path):
    run = run_cli("run", "--ranks", 2, cwd=tmp_path, env=os.environ | {"MPI4PY_LIBMPI": "/no/libmpi.so"})
    assert run.returncode == 2
    assert "pip install mpich" in run.stderr


def test_a_usage_error_is_printed_once(tmp_path):
    run = run_cli("run", "--time-limit", 0, cwd=tmp_path, ranks=2)
    assert (run.returncode, run.stderr.count("time limit must be")) == (2, 1)


@pytest.mark.parametrize(
    ("variables", "is_launched"),
    [
        ({}, False),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}, False),  # a batch script
        ({"PMI_SIZE": "1", "PMI_RANK": "0", "SLURM_STEP_NUM_TASKS": "2"}, False),
        ({"PMI_SIZE": "8", "SLURM_STEP_NUM_TASKS": "1"}, True),  # mpirun inside a job of one node
        ({"PMIX_RANK": "3"}, True),
    ],
)
def test_a_launcher_is_recognised(monkeypatch, variables, is_launched):
    monkeypatch.setattr(os, "environ", variables)
    assert environment.is_launched() == is_launched
