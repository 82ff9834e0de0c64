"""`bsslrp run` from end to end, alone and on real ranks."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest

import bsslrp
from bsslrp.parallel.world import sleep_until
from support import BIN, ROOT, run_cli

NOTE_PID = 'echo $$ > "pid-$PMI_RANK"; exec "$@"'
# On the bundled example every rank finds the best plan at once, and has no use for the others'.
INSTANCE = ROOT / "instances" / "uniform-100-tight-s12.json"
LARGE = ROOT / "instances" / "uniform-1000-tight-s20.json"
QUICK = (INSTANCE, "--iterations", 20_000, "--seed", 7)


@contextmanager
def started(*command, cwd):
    """A run in the background, once it has saved a plan in `out`."""
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*map(str, command), "--out", "out"], cwd=cwd, text=True, **pipes) as job:
        try:
            assert sleep_until(lambda: (cwd / "out/solution.json").exists() or job.poll() is not None, 300)
            yield job
        finally:
            job.kill()


def on_ranks(ranks):
    return (BIN / "mpirun", "-n", ranks, "sh", "-c", NOTE_PID, "sh", BIN / "bsslrp", "run")


def signal_rank(folder, rank, number):
    with suppress(ProcessLookupError):
        os.kill(int((folder / f"pid-{rank}").read_text()), number)


def saved(folder):
    """The run in a folder, whose two files must hold the same valid plan."""
    run = bsslrp.load_run(folder)
    assert bsslrp.check(run.instance, folder / "solution.json").plan == run.plan
    return run


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    """The folder of a finished run on three ranks."""
    place = tmp_path_factory.mktemp("first")
    result = run_cli("run", *QUICK, cwd=place, ranks=3)
    assert result.returncode == 0, result.stderr
    (folder,) = (place / "runs").iterdir()
    assert result.stdout.count("Total cost") == 1
    assert result.stdout.endswith(f"bsslrp report runs/{folder.name}\n")
    return folder


def test_all_ranks_search_and_build_on_each_other(first):
    run = saved(first)
    restarts = run.restarts
    assert set(run.trajectory["rank"]) == set(run.weights["rank"]) == {0, 1, 2}
    assert np.any((restarts["parent_rank"] >= 0) & (restarts["parent_rank"] != restarts["rank"]))
    assert restarts["best_cost"].min() == pytest.approx(run.plan.cost.total)
    assert (run.attributes["iterations"], run.attributes["state"]) == (60_000, "finished")
    assert sorted(path.name for path in first.iterdir()) == ["run.h5", "solution.json"]


def test_a_seeded_run_repeats_however_the_ranks_are_scheduled(first, tmp_path):
    with started(*on_ranks(3), *QUICK, cwd=tmp_path) as job:
        for rank in (2, 0, 1):
            signal_rank(tmp_path, rank, signal.SIGSTOP)
            time.sleep(0.1)
            signal_rank(tmp_path, rank, signal.SIGCONT)
        assert job.wait(120) == 0
    again, before = saved(tmp_path / "out"), saved(first)
    assert again.plan == before.plan
    np.testing.assert_equal(again.restarts, before.restarts)
    np.testing.assert_equal(again.elite["cost"], before.elite["cost"])


def test_without_sharing_a_rank_searches_as_it_would_alone(tmp_path):
    costs = []
    for ranks in (1, 4):
        result = run_cli("run", *QUICK, "--no-share", "--out", ranks, cwd=tmp_path, ranks=ranks)
        assert result.returncode == 0, result.stderr
        restarts = saved(tmp_path / str(ranks)).restarts
        costs.append(restarts["best_cost"][restarts["rank"] == 0].tolist())
    assert costs[0] == costs[1]


def test_a_resumed_run_keeps_its_history_with_any_number_of_ranks(first, tmp_path):
    shutil.copytree(first, tmp_path / "out")
    result = run_cli("run", "--resume", "--out", "out", "--iterations", 500, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    before, after = saved(first), saved(tmp_path / "out")
    assert after.plan.cost.total <= before.plan.cost.total
    assert [after.attributes[name] for name in ("iterations", "resumes", "seed")] == [60_500, 1, 7]
    old = len(before.trajectory["rank"])
    np.testing.assert_equal(
        {name: column[:old] for name, column in after.trajectory.items()}, before.trajectory
    )
    assert after.trajectory["seconds"][old:].min() >= before.attributes["seconds"]
    is_new = after.restarts["restart"] > before.restarts["restart"].max()
    assert np.any(after.restarts["parent_rank"][is_new] >= 0)


@pytest.mark.parametrize(
    ("flags", "words"),
    [((), "earlier result"), (("--resume", "--capacity", 9999), "capacity was")],
)
def test_an_earlier_run_is_protected(first, flags, words):
    before = (first / "run.h5").read_bytes()
    result = run_cli("run", INSTANCE, "--out", first, *flags, cwd=first.parent)
    assert result.returncode == 2
    assert words in result.stderr
    assert (first / "run.h5").read_bytes() == before


def test_a_plan_for_changed_data_is_repaired(first, tmp_path):
    plan = json.loads((first / "solution.json").read_text())
    plan["routes"][0]["stops"][1] = "gone"
    (tmp_path / "plan.json").write_text(json.dumps(plan))
    (tmp_path / "out").mkdir()  # as a job finds it that was requeued before its first save
    flags = ("--start", "plan.json", "--resume", "--out", "out", "--iterations", 10)
    result = run_cli("run", INSTANCE, *flags, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert "the instance has no 'gone'" in result.stderr
    assert f"seed {saved(tmp_path / 'out').attributes['seed']}" in result.stderr


def test_a_signal_through_ranks_saves_and_succeeds(tmp_path):
    with started(BIN / "bsslrp", "run", "--ranks", 2, "--time-limit", 600, "--no-share", cwd=tmp_path) as job:
        job.send_signal(signal.SIGTERM)
        job.send_signal(signal.SIGTERM)
        assert job.wait(60) == 0
        assert "bsslrp run --resume --out out" in job.stdout.read()
    run = saved(tmp_path / "out")
    assert (run.attributes["state"], run.attributes["ranks"]) == ("interrupted", 2)


def test_a_run_ends_and_saves_though_a_rank_never_answers(tmp_path):
    with started(*on_ranks(3), "--time-limit", 600, cwd=tmp_path) as job:
        signal_rank(tmp_path, 1, signal.SIGSTOP)
        signal_rank(tmp_path, 2, signal.SIGUSR1)
        assert job.wait(60) == 0
        assert "no answer from rank 1" in job.stderr.read()
    assert saved(tmp_path / "out").attributes["state"] == "interrupted"


def test_a_suspended_rank_0_does_not_block_a_stop_and_no_shared_memory_is_left(tmp_path):
    with started(*on_ranks(2), "--time-limit", 600, cwd=tmp_path) as job:
        maps = Path("/proc", (tmp_path / "pid-1").read_text().strip(), "maps").read_text()
        signal_rank(tmp_path, 0, signal.SIGSTOP)
        job.terminate()
        assert job.wait(120) == 1
        assert "rank 0 does not answer" in job.stderr.read()
    shared = set(re.findall(r"/dev/shm/mpich\w+", maps))
    assert shared and not any(map(os.path.exists, shared))
    assert saved(tmp_path / "out").plan.routes


def test_an_impossible_instance_is_refused_once_and_leaves_nothing(tmp_path):
    result = run_cli("run", "--capacity", 0.001, cwd=tmp_path, ranks=2)
    assert (result.returncode, result.stderr.count("Error:")) == (3, 1)
    assert "none found in time" not in result.stderr
    assert not any(tmp_path.iterdir())


def test_a_crew_repeats_in_step_and_beats_independent_ranks(tmp_path):
    for out, more in {
        "first": (),
        "again": (),
        "apart": ("--no-share",),
        "timed": ("--time-limit", 600),
    }.items():
        result = run_cli(
            "run", LARGE, "--iterations", 4000, "--seed", 1, "--out", out, *more, cwd=tmp_path, ranks=5
        )
        assert result.returncode == 0, result.stderr
    first, again, apart, timed = (saved(tmp_path / out) for out in ("first", "again", "apart", "timed"))
    assert first.plan == again.plan
    assert first.plan.cost.total < apart.plan.cost.total
    assert first.attributes["iterations"] == timed.attributes["iterations"] == 20_000
    for moves in (first.moves, timed.moves):
        assert moves["rank"].tolist() == [0, 1, 2, 3, 4]
        assert np.all((moves["kept"] > 0) & (moves["kept"] <= moves["offered"]) & (moves["seconds"] > 0))
    assert np.array_equal(first.moves["kept"], again.moves["kept"])
    assert len(apart.moves["rank"]) == 0


def kept_by(folder, rank):
    moves = bsslrp.load_run(folder).moves
    return moves["kept"][moves["rank"] == rank].sum()


def test_a_crew_goes_on_while_one_rank_is_suspended_and_takes_it_back(tmp_path):
    out = tmp_path / "out"
    flags = ("--iterations", 600_000, "--time-limit", 600, "--seed", 1)
    with started(*on_ranks(2), LARGE, *flags, cwd=tmp_path) as job:
        assert sleep_until(lambda: kept_by(out, 1) > 0, 120)
        signal_rank(tmp_path, 1, signal.SIGSTOP)
        before = kept_by(out, 0)
        assert sleep_until(lambda: kept_by(out, 0) > before + 5000, 120)
        before = kept_by(out, 1)
        signal_rank(tmp_path, 1, signal.SIGCONT)
        assert sleep_until(lambda: kept_by(out, 1) > before + 5000, 120)
        signal_rank(tmp_path, 1, signal.SIGKILL)
        job.wait(60)
    assert saved(out).plan.routes


def test_a_signal_ends_a_crew_in_step_though_one_rank_holds_it_up(tmp_path):
    with started(*on_ranks(3), LARGE, "--iterations", 900_000, cwd=tmp_path) as job:
        signal_rank(tmp_path, 1, signal.SIGSTOP)
        signal_rank(tmp_path, 2, signal.SIGUSR1)
        assert job.wait(60) == 0
    assert saved(tmp_path / "out").attributes["state"] == "interrupted"


def test_crews_form_within_each_host_and_still_repeat(tmp_path):
    program = (
        "import os, runpy, socket; socket.gethostname = lambda: 'abaab'[int(os.environ['PMI_RANK'])]; "
        "runpy.run_module('bsslrp', run_name='__main__')"
    )
    for out in ("first", "again"):
        command = [BIN / "mpirun", "-n", 5, sys.executable, "-c", program, "run", LARGE, "--out", out]
        command += ["--iterations", 2000, "--seed", 1]
        subprocess.run([*map(str, command)], cwd=tmp_path, check=True, capture_output=True, timeout=300)
    first, again = saved(tmp_path / "first"), saved(tmp_path / "again")
    assert first.plan == again.plan
    assert np.all(first.moves["kept"] > 0)
    costs = first.restarts["best_cost"][first.restarts["restart"] == 0]
    on_a, on_b = costs[[0, 2, 3]], costs[[1, 4]]
    assert 10 * max(np.ptp(on_a), np.ptp(on_b)) < abs(on_a.mean() - on_b.mean())
