"""A plan's stations and fleet on other days."""

import csv
import json
from dataclasses import replace

import pytest

import bsslrp
from in_process import invoke
from random_money import random_money_instance
from support import run_cli

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

PLACES = {"a": (10, 0), "b": (0, 10), "c": (-10, 0), "far": (60, 0), "north": (0, 60)}
DAYS = {
    "light": {"a": 5, "far": 5},
    "closed": {},
    "heavy": {"a": 9, "b": 8, "c": 7},
    "awkward": {"a": 10, "b": 4, "c": 4, "far": 2},
    "remote": {"a": 1, "north": 1},
    "bulky": {"a": 15, "b": 1},
}
PLAN = {
    "stations": ["east", "west"],
    "routes": [
        {"vehicle": "van", "day": "then", "stops": ["depot", stop, "depot"]} for stop in ("gone", "a")
    ],
}


def other_days(days=DAYS, **van):
    """The plan has two vans and no truck, and neither of its stations leads north."""
    own = {"id": "van", "capacity": 10, "range": 70, "purchase_cost": 1000} | van
    places = {"east": (40, 0), "west": (-40, 0), "top": (0, 40)}
    return bsslrp.build_instance(
        depot={"id": "depot", "x": 0, "y": 0},
        customers=[{"id": name, "x": x, "y": y} for name, (x, y) in PLACES.items()],
        stations=[
            {"id": name, "x": x, "y": y, "cost": 100, "daily_cost": 3} for name, (x, y) in places.items()
        ],
        vehicles=[own, {"id": "truck", "capacity": 20, "range": 70, "fixed_cost": 50}],
        days=[{"id": name, "weight": 2, "demand": demand} for name, demand in days.items()],
    )


@pytest.fixture
def files(tmp_path):
    other_days().write(tmp_path / "days.json")
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    return tmp_path / "days.json", tmp_path / "plan.json"


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_each_day_gets_its_own_verdict(files):
    evaluation = bsslrp.evaluate(other_days(), files[1], iterations=20_000, seed=1)
    table = evaluation.table()
    assert table["holds"] == ["yes", "yes", "no", "yes", "no", "no"]
    assert table["unserved"] == [0, 0, 1, 0, 1, 1]
    assert table["extra_kinds"] == ["", "", "1 x van", "", "", "1 x truck"]
    assert table["beyond_reach"] == [0, 0, 0, 0, 1, 0]
    light, closed, heavy, _, remote, bulky = evaluation.days
    assert {day.verdict for day in (heavy, remote, bulky)} == {"cannot"}
    assert "at least 3 vehicles, but the fleet has 2" in heavy.reason and not heavy.unserved[0].proven
    assert remote.unserved[0][:3] == ("north", 1, True) and "the range is 70" in remote.unserved[0].reason
    assert "demand 15 exceeds the capacity 10" in bulky.unserved[0].reason
    assert (light.cost, closed.cost) == (120 + 6, 6)
    assert (evaluation.investment, evaluation.idle) == (200 + 2000, ["west"])
    assert evaluation.total == pytest.approx(2200 + 2 * sum(table["cost"]))
    assert bsslrp.check(evaluation.instance, evaluation.plan).faults == ()


def test_a_failure_without_a_proof_is_only_not_found(files):
    """The loads sum to what two vans carry, but cannot be packed into them."""
    instance = other_days({"tight": {"a": 7, "b": 7, "c": 4, "far": 2}})
    (day,) = bsslrp.evaluate(instance, files[1], iterations=5000, seed=1).days
    assert (day.verdict, len(day.unserved), day.extra_vehicles) == ("not found", 1, 1)
    assert "may exist" in day.reason


@pytest.mark.parametrize(("iterations", "is_short"), [(10, True), (5000, False)])
def test_too_short_a_search_is_named(files, tmp_path, iterations, is_short):
    result = invoke("evaluate", *files, "--iterations", iterations, "--out", tmp_path / "out")
    assert ("too short" in result.stdout) == is_short


def test_an_order_that_a_carrier_takes_is_served_at_its_price(files):
    instance = other_days({"remote": DAYS["remote"]})
    prices = [25 if name == "north" else float("inf") for name in instance.ids]
    (day,) = bsslrp.evaluate(replace(instance, carrier_cost=prices), files[1], iterations=500, seed=1).days
    assert (day.holds, day.cost) == (True, 20 + 25 + 6)


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_holds_on_its_own_days_at_no_more_than_its_cost(seed):
    instance = random_money_instance(seed)
    try:
        plan = bsslrp.solve(instance, iterations=500, seed=1)
    except bsslrp.NoPlanError:
        plan = bsslrp.solve(instance := other_days({"light": DAYS["light"]}), iterations=500, seed=seed)
    evaluation = bsslrp.evaluate(instance, plan, iterations=20, seed=1)
    assert evaluation.holding == len(instance.calendar)
    assert evaluation.investment == pytest.approx(plan.cost.investment)
    assert evaluation.total <= plan.cost.total + 1e-6


def test_the_command_and_python_agree_on_two_ranks(files, tmp_path):
    limits = ("--iterations", 5000, "--seed", 3, "--out", "out")
    done = run_cli("evaluate", *files, *limits, cwd=tmp_path, ranks=2)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("50 % of the days hold: 3 of 6.\n")
    assert "Idle on these days, but still paid for: west." in done.stdout
    bsslrp.evaluate(other_days(), files[1], iterations=5000, seed=3, ranks=2, out=tmp_path / "python")
    assert rows(tmp_path / "out" / "days.csv") == rows(tmp_path / "python" / "days.csv")
    assert [row["proven"] for row in rows(tmp_path / "out" / "unserved.csv")] == ["no", "yes", "yes"]
    invoke("report", tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert page.partition('class="verdict">')[2].startswith("50 % of the days hold")
    with pytest.raises(bsslrp.InputError, match="an evaluation cannot go with --against"):
        invoke("report", tmp_path / "out", "--against", tmp_path / "python")


def test_a_day_on_which_nothing_can_be_served_is_still_a_verdict(files, tmp_path):
    other_days({"remote": {"north": 1}}).write(files[0])
    assert invoke("evaluate", *files, "--out", tmp_path / "out").stdout.startswith("0 % of the days hold")
    (row,) = rows(tmp_path / "out" / "days.csv")
    assert (row["holds"], row["unserved"], row["extra_vehicles"], row["cost"]) == ("no", "1", "0", "6.0")


@pytest.mark.parametrize(
    ("plan", "van", "message"),
    [
        (PLAN | {"stations": ["eest"]}, {}, "'eest' is not a candidate station; did you mean"),
        (PLAN, {"id": "lorry"}, "a route has the vehicle 'van', but .* has the kinds 'lorry'"),
        (PLAN, {"max_count": 1}, "has 2 of vehicle 'van' out, but its max_count is 1"),
    ],
)
def test_a_plan_with_other_stations_or_kinds_is_refused(files, plan, van, message):
    files[1].write_text(json.dumps(plan))
    with pytest.raises(bsslrp.InputError, match=message):
        bsslrp.evaluate(other_days(**van), files[1])


def test_a_users_day_table_is_not_replaced(files, tmp_path):
    (tmp_path / "days.csv").write_text("day,weight\n")
    with pytest.raises(bsslrp.InputError, match="bsslrp did not write it"):
        invoke("evaluate", *files, "--out", tmp_path, "--overwrite")


def test_a_damaged_folder_gets_one_message(files, tmp_path):
    bsslrp.evaluate(other_days(), files[1], iterations=100, out=tmp_path / "out")
    path = tmp_path / "out" / "evaluation.json"
    path.write_text(path.read_text().replace('"orders"', '"ordres"'))
    with pytest.raises(bsslrp.InputError, match=r"evaluation\.json: is not as"):
        invoke("report", tmp_path / "out")
