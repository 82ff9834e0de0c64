"""`run.h5`: old and newer versions, damage, a full disk, and what a resumed run takes from it."""

import resource
import shutil
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest

import bsslrp
from bsslrp.errors import BsslrpError, InputError
from bsslrp.formats.native import instance_to_json
from bsslrp.model.checker import check_stops
from bsslrp.search.settings import Settings
from bsslrp.storage.folder import claim
from bsslrp.storage.known import as_elite
from bsslrp.storage.resume import checkpoint_of, require_same_instance
from bsslrp.storage.saver import Saver
from in_process import invoke
from small_trips import TWO_TRIPS, all_by_carrier, shuttle_and_carrier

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
        file.attrs["version"] = 4
    with pytest.raises(InputError, match=r"run\.h5: is a bsslrp-run file of version 4.*upgrade"):
        bsslrp.load_run(folder)


@pytest.mark.parametrize("size", [0, 100, 5000])
def test_a_cut_file_is_refused_by_name(folder, size):
    (folder / "run.h5").write_bytes((VERSION_1 / "run.h5").read_bytes()[:size])
    with pytest.raises(InputError, match=r"run\.h5: is damaged"):
        bsslrp.load_run(folder)


@pytest.mark.parametrize("site", [-2, 1, 10**6, 2**31 - 1])
def test_a_damaged_elite_never_reaches_the_kernels(site):
    run = bsslrp.load_run(VERSION_1)
    tour = run.elite["tour"][0]
    tour[:2] = site
    with pytest.raises(InputError, match="elite"):
        checkpoint_of(run, VERSION_1)


@pytest.mark.parametrize(
    ("instance", "routes"), [(shuttle_and_carrier(), [TWO_TRIPS]), (all_by_carrier(), [])]
)
def test_reloads_and_a_plan_without_routes_are_saved_and_taken_up_again(instance, routes, tmp_path):
    plan = check_stops(instance, routes).plan
    elite = as_elite(instance, plan, 0, 0)
    state = checkpoint_of(bsslrp.load_run(VERSION_1), VERSION_1)
    state = replace(state, elites=(elite,), station_sets=((elite.cost, ()),))
    with claim(tmp_path, "", overwrite=False):
        Saver(tmp_path, instance, Settings(seed=1), ranks=1, facts={}, warn=print)(state)
    run = bsslrp.load_run(tmp_path)
    assert (run.attributes["version"], run.plan) == (3, plan)
    (again,) = checkpoint_of(run, tmp_path).elites
    assert (again.tour.tolist(), again.stations) == (elite.tour.tolist(), frozenset())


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
        save = Saver(folder, run.instance, Settings(seed=1), ranks=1, facts={}, warn=warnings.append)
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


def test_an_old_file_gives_the_station_sets_of_its_elite_plans():
    run = bsslrp.load_run(VERSION_1)
    assert run.station_sets[0] == (pytest.approx(run.plan.cost.total), run.plan.stations)
    assert len({ids for _, ids in run.station_sets}) == len(run.station_sets)
    assert len(run.operators["operator"]) == 0


def test_a_run_of_the_first_release_resumes_as_version_1(folder):
    invoke("run", "--resume", "--out", folder, "--iterations", 200)
    before, after = bsslrp.load_run(VERSION_1), bsslrp.load_run(folder)
    assert (after.attributes["version"], after.attributes["resumes"]) == (1, 1)
    assert after.plan.cost.total <= before.plan.cost.total
    assert {ids for _, ids in after.station_sets} >= {ids for _, ids in before.station_sets}


def test_the_notes_of_reading_stay_with_the_run(tmp_path):
    notes = ("speed 40 is the default", "warning: Bogotá may be in degrees")
    instance = replace(bsslrp.read(VERSION_1 / "instance.json"), notes=notes)
    bsslrp.solve(instance, iterations=50, seed=np.int64(1), out=tmp_path)
    invoke("run", "--resume", "--out", tmp_path, "--iterations", 50)
    kept = bsslrp.load_run(tmp_path).instance
    assert (kept.notes, kept.warnings) == (notes, notes[1:])


@pytest.fixture
def large(monkeypatch):
    """The old run with its distances as a matrix that counts as large, and a checkpoint of it."""
    monkeypatch.setattr("bsslrp.storage.run_layout.has_large_matrices", lambda instance: True)
    run = bsslrp.load_run(VERSION_1)
    sites = np.arange(run.instance.num_sites)
    matrix = run.instance.distances(sites[:, None], sites)
    instance = replace(run.instance, distance="matrix", distance_matrix=matrix)
    return instance, checkpoint_of(run, VERSION_1)


def test_large_matrices_are_datasets_that_later_saves_do_not_write_again(large, tmp_path):
    instance, checkpoint = large
    path, files = tmp_path / "run.h5", []
    with claim(tmp_path, "", overwrite=False):
        save = Saver(tmp_path, instance, Settings(seed=1), ranks=1, facts={}, warn=pytest.fail)
        for rows in (1000, 2, 500, 1):
            tables = checkpoint.tables.thinned(rows, rows)
            save(replace(checkpoint, tables=tables))
            files.append(path.stat().st_ino)
            run = bsslrp.load_run(path)
            np.testing.assert_equal(run.instance.distance_matrix, instance.distance_matrix)
            np.testing.assert_equal(run.trajectory, tables.trajectory)
        assert len(list(tmp_path.glob(".run.h5.*"))) == 1
        save.close()
    assert files[0] == files[2] != files[1] == files[3]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run.h5", "solution.json"]
    with h5py.File(path) as file:
        assert (file.attrs["version"], file["distance_matrix"].shape) == (2, instance.distance_matrix.shape)
    require_same_instance(run, instance, tmp_path)
    with pytest.raises(InputError, match="changes in distance_matrix"):
        require_same_instance(run, replace(instance, distance_matrix=2 * instance.distance_matrix), tmp_path)


def test_a_long_instance_text_stays_version_1(monkeypatch, tmp_path):
    monkeypatch.setattr("bsslrp.storage.run_layout.LONG_TEXT", 100)
    instance = replace(bsslrp.read(VERSION_1 / "instance.json"), name="Bogotá")
    bsslrp.solve(instance, iterations=50, out=tmp_path)
    with h5py.File(tmp_path / "run.h5") as file:
        assert (file.attrs["version"], file["instance"].asstr()[()]) == (1, instance_to_json(instance))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can tell that a file is being read")
@pytest.mark.parametrize("hold", ["reader", "link"])
def test_a_large_file_never_changes_under_a_reader_or_a_backup(large, tmp_path, hold):
    instance, checkpoint = large
    path = tmp_path / "run.h5"
    with claim(tmp_path, "", overwrite=False), ExitStack() as stack:
        save = Saver(tmp_path, instance, Settings(seed=1), ranks=1, facts={}, warn=pytest.fail)
        save(checkpoint)
        first = path.read_bytes()
        if hold == "link":
            (tmp_path / "backup").hardlink_to(path)
        read = (
            stack.enter_context(path.open("rb")).read
            if hold == "reader"
            else (tmp_path / "backup").read_bytes
        )
        for resumes in (1, 2, 3):
            save(replace(checkpoint, resumes=resumes))
        assert read() == first
    assert bsslrp.load_run(path).attributes["resumes"] == 3
