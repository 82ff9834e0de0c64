"""Seeded whole runs at real size, where no special path for tiny instances applies, against known costs."""

import csv

import pytest

import bsslrp
from support import DATA, ROOT, needs_data

with (ROOT / "instances" / "suites.csv").open() as table:
    BEST_KNOWN = {row["name"]: float(row["reference"]) for row in csv.DictReader(table)}


def mean_gap(instance, iterations, reference):
    """In per cent. One seed may be a point worse than another, so three are run."""
    costs = [bsslrp.solve(instance, iterations=iterations, seed=seed).cost.total for seed in (1, 2, 3)]
    return 100 * (sum(costs) / 3 / reference - 1)


@pytest.mark.parametrize(
    ("name", "iterations"),
    [
        ("uniform-100-tight-s12", 100_000),
        ("clustered-100-tight-duration-s13", 100_000),
        ("corridor-150-loose-fleet-s14", 100_000),
        ("corridor-100-tight-3kinds-s23", 60_000),
        ("clustered-100-tight-windows-chargers-s22", 30_000),
        ("uniform-40-tight-7days-s25", 60_000),
    ],
)
def test_a_bundled_instance_ends_near_its_best_known_cost(name, iterations):
    assert mean_gap(bsslrp.read(ROOT / "instances" / f"{name}.json"), iterations, BEST_KNOWN[name]) < 1.5


@needs_data
@pytest.mark.parametrize(
    ("path", "overrides", "published"),
    [
        ("cvrp/X-n143-k7.vrp", {"round": True}, 15700),
        ("vrptw/RC202.vrp", {"truncate": True}, 1092.3),
        ("hfvrp/X110-HD.vrp", {}, 1585934.14),
    ],
)
def test_a_public_instance_ends_near_its_published_cost(path, overrides, published):
    assert mean_gap(bsslrp.read(DATA / path, range=float("inf"), **overrides), 100_000, published) < 1.5


@needs_data
def test_a_route_that_only_the_battery_needs_is_found():
    """Four routes carry the loads, and their best plan is 2.5 % dearer than the one with five."""
    assert mean_gap(bsslrp.read(DATA / "barreto/coordGaspelle6.dat"), 100_000, 514.69) < 0.5
