"""`run.h5`: old and newer versions, damage, a full disk, and what a resumed run takes from it."""

import json
import resource
import shutil
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import h5py
import pytest

import bsslrp
from bsslrp.errors import BsslrpError, InputError
from bsslrp.search.settings import Settings
from bsslrp.storage.folder import claim
from bsslrp.storage.resume import checkpoint_of, read_start, require_same_instance
from bsslrp.storage.saver import Saver

VERSION_1 = Path(__file__).with_name("version-1")  # written by the first release: never regenerate it


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(VERSION_1, tmp_path / "run")


@contextmanager
def files_limited_to(size):
    """The kernel refuses longer files, as it does on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_version_1_files_open():
    run = bsslrp.load_run(VERSION_1 / "run.h5")
    instance = bsslrp.read(VERSION_1 / "instance.json")
    require_same_instance(run, instance, VERSION_1)
    assert bsslrp.check(instance, VERSION_1 / "solution.json").plan == run.plan
    assert (run.attributes["version"], run.attributes["ranks"], run.attributes["seed"]) == (1, 2, 1)
    assert run.trajectory["best"].min() == pytest.approx(run.plan.cost.total)
    checkpoint = checkpoint_of(run, VERSION_1)
    assert checkpoint.elites[0].cost == pytest.approx(run.plan.cost.total)
    assert len(checkpoint.tables.last_weights()) == 2


def test_a_newer_version_is_refused_by_name(folder):
    with h5py.File(folder / "run.h5", "r+") as file:
        file.attrs["version"] = 2
    with pytest.raises(InputError, match=r"run\.h5: is a bsslrp-run file of version 2.*upgrade"):
        bsslrp.load_run(folder)


@pytest.mark.parametrize("size", [0, 100, 5000])
def test_a_cut_file_is_refused_by_name(folder, size):
    (folder / "run.h5").write_bytes((VERSION_1 / "run.h5").read_bytes()[:size])
    with pytest.raises(InputError, match=r"run\.h5: is damaged"):
        bsslrp.load_run(folder)


@pytest.mark.parametrize("site", [-2, 1, 10**6])
def test_a_damaged_elite_never_reaches_the_kernels(site):
    run = bsslrp.load_run(VERSION_1)
    tour = run.elite["tour"][0]
    tour[:2] = site
    with pytest.raises(InputError, match="elite"):
        checkpoint_of(run, VERSION_1)


def test_only_the_name_may_differ_on_resuming():
    run = bsslrp.load_run(VERSION_1)
    require_same_instance(run, replace(run.instance, name="renamed"), VERSION_1)
    with pytest.raises(InputError, match=r"different instance.*customers"):
        require_same_instance(run, replace(run.instance, demand=run.instance.demand / 2), VERSION_1)


def test_a_full_disk_keeps_the_last_good_files(folder):
    run, warnings = bsslrp.load_run(folder), []
    last = checkpoint_of(run, folder)
    running = replace(last, state="running")
    with claim(folder, "", overwrite=False, resume=True):
        save = Saver(folder, run.instance, Settings(seed=1), ranks=1, share=True, warn=warnings.append)
        save(running)
        good = {path.name: path.read_bytes() for path in folder.iterdir()}
        with files_limited_to(2000):
            save(running)
            save(running)
            with pytest.raises(BsslrpError, match=r"run\.h5: cannot be written: .*last good files are kept"):
                save(last)
        assert len(warnings) == 1
        assert {path.name: path.read_bytes() for path in folder.iterdir()} == good
        save(last)
    assert bsslrp.load_run(folder).attributes["state"] == "finished"


def test_a_start_loses_unknown_and_repeated_stops(tmp_path):
    instance = bsslrp.read(VERSION_1 / "instance.json")
    depot, one, two, station = (instance.ids[site] for site in (0, 1, 2, instance.stations[0]))
    routes = [[depot, one, "gone", station, depot, two, depot], [depot, one, station, depot]]
    path, notes = tmp_path / "plan.json", []
    path.write_text(json.dumps({"routes": [{"stops": stops} for stops in routes]}))
    assert read_start(instance, path, notes.append) == [[1, instance.stations[0], 0, 2]]
    assert "'gone'" in notes[0]
    path.write_text(json.dumps({"routes": [{"stops": [depot, "gone", depot]}]}))
    with pytest.raises(InputError, match="none of the customers"):
        read_start(instance, path, notes.append)
