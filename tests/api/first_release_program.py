"""A program written against the first release, where it ran unchanged. Add to it; never adapt it.

Its argument is the folder of a run that the first release wrote.
"""

import dataclasses
import json
import math
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np

import bsslrp
from bsslrp import BsslrpError, InfeasibleError, InputError, NoneFoundError, NoPlanError

old_run = Path(sys.argv[1])
sites = {
    "depot": {"id": "depot", "x": 0, "y": 0, "swaps": True},
    "customers": [{"id": "mill", "x": 90, "y": 0, "demand": 4}, {"id": "inn", "x": 0, "y": 30, "demand": 7}],
    "stations": [{"id": "bridge", "x": 60, "y": 0, "cost": np.float64(100)}],
}
instance = bsslrp.build_instance(
    **sites, vehicle={"capacity": 10, "range": 70, "fixed_cost": 10, "max_duration": math.inf}, name="valley"
)
assert isinstance(instance, bsslrp.Instance)
assert (instance.name, instance.ids, instance.num_customers) == (
    "valley",
    ("depot", "mill", "inn", "bridge"),
    2,
)
assert (instance.vehicle.capacity, instance.vehicle.range, instance.vehicle.max_count) == (10, 70, None)
assert instance.skipped == () and isinstance(instance.notes, tuple)
assert (
    bsslrp.build_instance(**sites, vehicle=dataclasses.asdict(instance.vehicle)).vehicle == instance.vehicle
)

seen = []
plan = bsslrp.solve(instance, None, 1000, 1, preset="default", progress=seen.append)
assert isinstance(plan, bsslrp.Plan) and isinstance(seen[-1], bsslrp.Progress)
assert (seen[-1].fraction, seen[-1].iterations, seen[-1].cost) == (1, 1000, 360) and seen[-1].seconds > 0
assert dataclasses.asdict(plan.cost) == {"total": 360, "stations": 100, "distance": 240, "vehicles": 20}
assert (plan.stations, plan.skipped) == (("bridge",), ())
route = max(plan.routes, key=lambda route: route.length)
assert route.stops == ("depot", "bridge", "mill", "bridge", "depot")
assert (route.load, route.length, route.minutes) == (4, 180, 0)
assert route.range_left == (70, 10, 40, 10, 10) and len(route.arrival_minutes) == 5
assert pickle.loads(pickle.dumps(plan)) == plan
assert bsslrp.solve(instance, time_limit=0.05, preset="thesis-avns").cost.total == 360

plan.write("solution.json")
assert json.loads(Path("solution.json").read_text())["version"] == 1
for given in (plan, "solution.json", Path("solution.json"), (route.stops for route in plan.routes)):
    verdict = bsslrp.check(instance, given)
    assert isinstance(verdict, bsslrp.Verdict) and (verdict.faults, verdict.cost) == ((), plan.cost)
verdict = bsslrp.check(instance=instance, plan=[["depot", "mill", "depot"], ["depot", "inn", "depot"]])
assert (verdict.plan, verdict.cost.total, len(verdict.faults)) == (None, 260, 1)

roads = [[0, 5, math.inf], [math.inf, 0, 5], [5, math.inf, 0]]
ring = bsslrp.build_instance(depot={"id": "d"}, customers=[{"id": "a"}, {"id": "b"}], distance_matrix=roads)
assert bsslrp.solve(ring, iterations=100).routes[0].stops == ("d", "a", "b", "d")

assert issubclass(NoneFoundError, NoPlanError) and issubclass(NoPlanError, BsslrpError)
for call, error in (
    (lambda: bsslrp.solve(bsslrp.build_instance(**sites, vehicle={"range": 20})), InfeasibleError),
    (lambda: bsslrp.read("missing.json"), InputError),
    (lambda: bsslrp.solve(instance, time_limit=-1), ValueError),
):
    try:
        call()
    except error:
        continue
    raise AssertionError(f"no {error.__name__}")

changed = bsslrp.read(old_run / "instance.json", range=4500, max_vehicles=30)
assert (changed.vehicle.range, changed.vehicle.max_count) == (4500, 30)
flags = [
    "--iterations",
    "100",
    "--seed",
    "1",
    "--no-share",
    "--start",
    old_run / "solution.json",
    "--out",
    "new",
]
subprocess.run([sys.executable, "-m", "bsslrp", "run", old_run / "instance.json", *flags], check=True)
for folder in (old_run, "new"):
    run = bsslrp.load_run(folder)
    assert isinstance(run, bsslrp.Run) and not bsslrp.check(run.instance, run.plan).faults
    assert (run.attributes["version"], run.attributes["seed"], run.attributes["settings"]["preset"]) == (
        1,
        1,
        "default",
    )
    assert list(run.restarts) == ["rank", "restart", "parent_rank", "start_cost", "best_cost", "iterations"]
    assert list(run.trajectory) == ["rank", "restart", "iteration", "seconds", "current", "best"]
    assert list(run.elite) == ["cost", "rank", "restart", "tour"] and list(run.weights)[:3] == [
        "rank",
        "iteration",
        "seconds",
    ]
    assert np.count_nonzero(run.elite["tour"][0] == -1) == len(run.plan.routes)
assert isinstance(bsslrp.__version__, str)
