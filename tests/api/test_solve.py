"""What `solve` takes beyond its limits: a start, stations, operators, a folder and ranks."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import bsslrp
from bsslrp.parallel.world import sleep_until
from in_process import invoke
from support import ROOT, run_cli

EXAMPLE = ROOT / "bsslrp" / "example.json"
QUICK = {"iterations": 20_000, "seed": 7}


@pytest.fixture(scope="module")
def instance():
    return bsslrp.read(EXAMPLE)


@pytest.fixture(scope="module")
def good(instance):
    return bsslrp.solve(instance, **QUICK)


def drop_a_route(plan, rng):
    gone = rng.integers(len(plan.routes))
    return [route for number, route in enumerate(plan.routes) if number != gone]


def ranks_of(process):
    """The processes below this one that run a rank."""
    found = []
    for children in Path(f"/proc/{process}/task").glob("*/children"):
        for child in children.read_text().split():
            words = Path(f"/proc/{child}/cmdline").read_text().split("\0")
            found += [int(child)] if words[1:3] == ["-m", "bsslrp.api.child"] else ranks_of(child)
    return found


def have_ended(processes):
    def is_alive(process):
        try:
            return "(zombie)" not in Path(f"/proc/{process}/status").read_text()
        except OSError:
            return False

    return sleep_until(lambda: not any(map(is_alive, processes)), 30)


def test_a_search_never_ends_above_its_start(instance, good, tmp_path):
    good.write(tmp_path / "solution.json")
    lists = [np.array(route.stops) for route in good.routes]
    dicts = json.loads(good.to_json())["routes"]
    for start in (good, tmp_path / "solution.json", tmp_path, lists, dicts):
        assert bsslrp.solve(instance, iterations=1, seed=1, start=start).cost.total <= good.cost.total


def test_only_the_given_stations_are_built(instance, good):
    others = [instance.ids[site] for site in instance.stations if instance.ids[site] != good.stations[0]]
    plan = bsslrp.solve(instance, iterations=500, seed=1, stations=others, start=good)
    assert set(plan.stations) <= set(others)
    assert not bsslrp.check(instance, plan).faults


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"stations": ["nowhere"]}, "stations: 'nowhere' is not a candidate"),
        ({"start": [["depot", "nobody", "depot"]]}, "start: serves none"),
        ({"start": ["depot"]}, "start, route 1: expected a list of ids"),
        ({"params": {"nothing": 1}}, "nothing"),
        ({"ranks": 0}, "ranks must be"),
        ({"operators": {"seconds": drop_a_route}}, "cannot be called"),
        ({"operators": drop_a_route, "preset": "thesis-vns"}, "cannot use an operator"),
        ({"operators": [3]}, "expected a function"),
        ({"operators": [drop_a_route, drop_a_route]}, "two are called 'drop_a_route'"),
        ({"operators": {"a/b": drop_a_route}}, "cannot be an operator's name"),
    ],
)
def test_bad_arguments_are_refused_before_anything_is_written(instance, tmp_path, arguments, words):
    with pytest.raises(bsslrp.InputError, match=words):
        bsslrp.solve(instance, time_limit=3600, out=tmp_path / "out", **arguments)
    assert not any(tmp_path.iterdir())


def test_a_stored_run_is_protected_and_lists_its_station_sets(instance, good, tmp_path):
    assert bsslrp.solve(instance, **QUICK, out=tmp_path) == good
    with pytest.raises(bsslrp.InputError, match="earlier result"):
        bsslrp.solve(instance, **QUICK, out=tmp_path)
    run = bsslrp.load_run(tmp_path)
    assert (run.plan, run.attributes["state"]) == (good, "finished")
    assert run.station_sets[0] == (pytest.approx(good.cost.total), good.stations)
    assert sorted(run.station_sets) == list(run.station_sets)
    assert len(repr(run)) < 150


def test_an_operator_begins_restarts_and_is_recorded(instance, tmp_path):
    seen = []

    def watched(plan, rng):
        seen.append(plan)
        yield from drop_a_route(plan, rng)

    bsslrp.solve(instance, iterations=60_000, seed=7, operators=[watched], out=tmp_path)
    run = bsslrp.load_run(tmp_path)
    assert seen and not any(bsslrp.check(instance, plan).faults for plan in seen)
    assert run.operators["operator"].tolist() == ["watched"] * len(seen)
    assert run.operators["parent_cost"] == pytest.approx([plan.cost.total for plan in seen])
    assert run.attributes["settings"]["operators"] == ["watched"]
    assert "watched" in run.weights
    invoke("run", "--resume", "--out", tmp_path, "--iterations", 100)
    np.testing.assert_equal(bsslrp.load_run(tmp_path).operators, run.operators)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda plan, rng: 1 / 0, r"raised ZeroDivisionError: .*test_solve\.py, line \d+"),
        (lambda plan, rng: None, "expected a list of routes"),
        (lambda plan, rng: plan.routes[0].stops, "route 1: expected a list of ids"),
        (lambda plan, rng: [["nobody"]], "route 1: the instance has no site 'nobody'"),
        (lambda plan, rng: [{"stops": [], "day": "monday"}], "has no day 'monday'"),
        (lambda plan, rng: [[1.5]], "expected an id"),
    ],
)
def test_a_faulty_operator_is_named_and_the_run_is_saved(instance, tmp_path, function, words):
    with pytest.raises(bsslrp.InputError, match=f"operator 'mine'.*{words}"):
        bsslrp.solve(instance, iterations=60_000, seed=7, operators={"mine": function}, out=tmp_path)
    assert bsslrp.load_run(tmp_path).attributes["state"] == "interrupted"


def test_ctrl_c_saves_and_is_raised(instance, tmp_path):
    def interrupt(now):
        if now.cost is not None:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bsslrp.solve(instance, time_limit=3600, progress=interrupt, out=tmp_path)
    assert bsslrp.load_run(tmp_path).attributes["state"] == "interrupted"


def test_ranks_give_the_plan_of_the_command(instance, tmp_path):
    seen = []
    plan = bsslrp.solve(instance, **QUICK, ranks=2, progress=seen.append, out=tmp_path / "python")
    result = run_cli("run", "--iterations", 20_000, "--seed", 7, "--ranks", 2, "--out", "cli", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    ours, theirs = (bsslrp.load_run(tmp_path / name) for name in ("python", "cli"))
    assert plan == ours.plan == theirs.plan
    np.testing.assert_equal(ours.restarts, theirs.restarts)
    assert ours.station_sets == theirs.station_sets
    assert seen[-1].fraction == 1


def test_an_error_on_another_rank_is_raised_here(instance, capfd):
    def fails_on_rank_1(plan, rng):
        if os.environ["PMI_RANK"] == "1":
            raise KeyError("oops")
        return plan.routes

    with pytest.raises(bsslrp.InputError, match="operator 'fails_on_rank_1' raised KeyError: 'oops'"):
        bsslrp.solve(instance, iterations=60_000, seed=7, ranks=2, operators=[fails_on_rank_1])
    assert "oops" not in capfd.readouterr().err
    assert not ranks_of(os.getpid())


def test_an_operator_that_cannot_be_copied_is_named(instance):
    lock = threading.Lock()
    with pytest.raises(bsslrp.InputError, match="operator 'locked' cannot be copied"):
        bsslrp.solve(instance, ranks=2, operators={"locked": lambda plan, rng: lock})


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_ranks_share_a_large_matrix_and_a_callback_stops_them():
    points = np.random.default_rng(1).random(400)
    customers = [{"id": f"c{number}"} for number in range(1, 400)]
    matrix, names = abs(points[:, None] - points), []
    instance = bsslrp.build_instance(depot={"id": "depot"}, customers=customers, distance_matrix=matrix)

    def stop(now):
        if not names:
            for rank in ranks_of(os.getpid()):
                names.extend(re.findall(r"memfd:bsslrp-\w+", Path(f"/proc/{rank}/maps").read_text()))
        return now.cost is not None

    plan = bsslrp.solve(instance, time_limit=3600, ranks=2, progress=stop)
    assert sorted(Counter(names).values()) == [2, 2]  # both ranks map the one matrix, and the one log
    assert not bsslrp.check(instance, plan).faults


SCRIPT = """
import bsslrp
print("begun", flush=True)
def keep(plan, rng):
    return plan.routes[1:]
def show(now):
    if now.cost is not None:
        print("searching", flush=True)
bsslrp.solve(bsslrp.read({example!r}), time_limit=3600, ranks=2, operators=[keep], progress=show, out="out")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_ranks_save_and_end_with_a_script_that_has_no_main_guard(tmp_path, number):
    # A shell starts its background jobs with SIGINT ignored, and the script would inherit that.
    as_in_a_terminal = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    (tmp_path / "script.py").write_text(as_in_a_terminal + SCRIPT.format(example=str(EXAMPLE)))
    (tmp_path / "tmp").mkdir()
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    variables = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    with subprocess.Popen(
        [sys.executable, "script.py"], cwd=tmp_path, env=variables, text=True, **pipes
    ) as job:
        try:
            assert [job.stdout.readline(), job.stdout.readline()] == ["begun\n", "searching\n"]
            ranks = ranks_of(job.pid)
            job.send_signal(number)
            output, errors = job.communicate(timeout=60)
        finally:
            job.kill()
    assert len(ranks) == 2 and have_ended(ranks)
    assert "begun" not in output
    assert re.findall(r"^KeyboardInterrupt", errors, re.MULTILINE) == ["KeyboardInterrupt"] * (
        number == signal.SIGINT
    )
    assert bsslrp.load_run(tmp_path / "out").attributes["state"] == "interrupted"
    assert not any((tmp_path / "tmp").glob("bsslrp-*"))


SCRIPT_WITH_A_CACHE = """
import functools, bsslrp

@functools.lru_cache(maxsize=None)
def first(count):
    return 1 if count < 2 else first(count - 1)

def drop(plan, rng):
    return [route.stops for route in plan.routes[first(3):]]

bsslrp.solve(bsslrp.read("a.json"), iterations=60_000, seed=1, ranks=2, operators=[drop], out="out")
"""


def test_an_operator_in_a_script_may_use_a_cached_helper_on_two_ranks(instance, tmp_path):
    instance.write(tmp_path / "a.json")
    subprocess.run([sys.executable, "-c", SCRIPT_WITH_A_CACHE], cwd=tmp_path, check=True)
    assert len(bsslrp.load_run(tmp_path / "out").operators["operator"])
