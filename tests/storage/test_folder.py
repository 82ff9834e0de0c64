"""Claiming an output folder: earlier results, live runs and dead ones."""

import fcntl
import os
import socket
import subprocess
import sys
import threading
import time

import pytest

from bsslrp.atomic import write_text
from bsslrp.errors import BsslrpError, InputError
from bsslrp.storage import lease
from bsslrp.storage.folder import claim

HOLD = """
import sys
from bsslrp.storage.folder import claim
with claim(sys.argv[1], "", overwrite=False):
    print("held", flush=True)
    sys.stdin.read()
"""


def holder(folder):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-c", HOLD, folder], text=True, **pipes)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture
def quick_heartbeat(monkeypatch):
    monkeypatch.setattr(lease, "HEARTBEAT_SECONDS", 0.02)
    monkeypatch.setattr(lease, "SILENCE_SECONDS", 0.5)


def test_new_folders_differ_and_stay_under_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with claim(None, "../a b", overwrite=False) as first, claim(None, "../a b", overwrite=False) as second:
        assert first != second
        assert first.resolve().parent == second.resolve().parent == tmp_path / "runs"
        assert first.name.startswith("a-b-")
    assert names(tmp_path / "runs") == []


def test_an_earlier_result_is_refused_and_kept(tmp_path):
    (tmp_path / "run.h5").write_text("old")
    with pytest.raises(InputError, match=r"--resume.*--overwrite"), claim(tmp_path, "", overwrite=False):
        pass
    assert names(tmp_path) == ["run.h5"]


def test_overwriting_removes_results_and_their_report_only(tmp_path):
    for name in (
        "run.h5",
        "solution.json",
        "report.html",
        "stops.csv",
        ".run.h5.7.tmp",
        "job.sh",
        "instance.json",
    ):
        (tmp_path / name).touch()
    with claim(tmp_path, "", overwrite=True):
        pass
    assert names(tmp_path) == ["instance.json", "job.sh"]


@pytest.mark.parametrize(("out", "cause"), [("file", "is a file"), ("file/below", "Not a directory")])
def test_a_folder_that_cannot_be_made_is_named(tmp_path, out, cause):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=f"{out}: .*{cause}"), claim(tmp_path / out, "", overwrite=False):
        pass


def test_a_live_run_holds_its_folder_and_a_killed_one_does_not(tmp_path):
    with holder(tmp_path) as run:
        assert run.stdout.readline() == "held\n"
        with pytest.raises(InputError, match=f"process {run.pid}"), claim(tmp_path, "", overwrite=True):
            pass
        run.kill()
    with claim(tmp_path, "", overwrite=False):
        assert len(names(tmp_path)) == 1


def test_of_runs_that_start_together_no_two_win(tmp_path):
    runs = [holder(tmp_path) for _ in range(3)]
    answers = [run.stdout.readline() for run in runs]
    for run in runs:
        run.communicate()
    assert answers.count("held\n") == 1


def test_another_hosts_marker_expires_when_it_falls_silent(tmp_path, quick_heartbeat):
    marker = tmp_path / ".running-elsewhere-1"
    marker.touch()
    with claim(tmp_path, "", overwrite=False):
        assert not marker.exists()


def test_another_hosts_heartbeat_holds_the_folder(tmp_path, quick_heartbeat):
    marker, over = tmp_path / ".running-elsewhere-1", threading.Event()
    marker.touch()

    def beat():
        while not over.wait(0.01):
            os.utime(marker, (time.time(), time.time()))

    threading.Thread(target=beat, daemon=True).start()
    with pytest.raises(InputError, match="process 1 on elsewhere"), claim(tmp_path, "", overwrite=False):
        pass
    over.set()


def test_a_run_that_lost_its_folder_may_not_write(tmp_path):
    with claim(tmp_path, "", overwrite=False):
        lease.require_lease(tmp_path)
        next(tmp_path.iterdir()).unlink()
        with pytest.raises(BsslrpError, match="taken it over"):
            lease.require_lease(tmp_path)


def test_a_run_keeps_its_folder_when_the_host_changes_its_name(tmp_path, monkeypatch):
    with claim(tmp_path, "", overwrite=False):
        monkeypatch.setattr(socket, "gethostname", lambda: "on-another-network")
        lease.require_lease(tmp_path)
    assert names(tmp_path) == []


def test_the_lock_that_a_dead_host_left_behind_expires(tmp_path, quick_heartbeat):
    marker = tmp_path / ".running-elsewhere-1"
    with marker.open("wb") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        with claim(tmp_path, "", overwrite=False):
            assert not marker.exists()


def test_a_file_is_synced_before_its_rename_and_the_folder_after(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, plan.exists())))
    plan = tmp_path / "solution.json"
    write_text(plan, "{}")
    assert synced == [(plan.stat().st_ino, False), (tmp_path.stat().st_ino, True)]
