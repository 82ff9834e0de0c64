"""Two results side by side."""

import math
from dataclasses import replace

import numpy as np
import pytest

import bsslrp
from bsslrp.report.payback import Payback, Side
from bsslrp.report.words import Units
from four_swaps import ROUTES, four_swaps, write_result
from in_process import invoke

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DIRECT = [[stops[0], stops[1], stops[-1]] for stops in ROUTES]
DAYS = [{"id": "day", "weight": 1000}]


def electric(price=50_000):
    """It invests 30 and four times the price, and a day costs 4 x (100 + 90)."""
    return four_swaps(days=DAYS, vehicle={"purchase_cost": price}, currency="EUR")


def diesel(**keys):
    """It invests 100,030, and a day costs 4 x (100 + 80 x 2.375), which is 400 more."""
    van = {"range": math.inf, "battery": None, "purchase_cost": 25_007.5, "cost_per_distance": 2.375}
    return four_swaps(**{"days": DAYS, "vehicle": van} | keys)


def side(label, instance, routes):
    return Side(label, instance, bsslrp.check(instance, routes).plan, 0.0)


@pytest.mark.parametrize(
    ("price", "rate", "years", "words"),
    [
        (50_000, 0, 1, "It pays back in 1 year."),
        (150_000, 0, 5, "5 years, which is beyond the period that was planned."),
        (50_000, 0.1, 1.0509, "It pays back in 1.1 years."),
        (500_000, 0.1, math.inf, "At this discount rate it never pays back."),
        (25_000, 0, 0, "electric invests as much as diesel, and costs 100,000 a year less to run."),
        (20_000, 0, math.inf, "diesel invests 20,000 more than electric, and costs 100,000 a year more"),
    ],
)
def test_the_years_are_those_until_the_cumulative_costs_meet(price, rate, years, words):
    sides = side("electric", electric(price), ROUTES), side("diesel", diesel(), DIRECT)
    for payback in (Payback(*sides, 250, rate), Payback(*reversed(sides), 250, rate)):
        assert payback.years == pytest.approx(years, abs=1e-4)
        assert words in payback.verdict(Units("", "", False))
        if math.isfinite(years):
            own, other = (payback.cumulative(one, np.array(payback.years)) for one in sides)
            assert own == pytest.approx(other)


def test_the_report_sets_them_side_by_side_with_the_bays_and_packs(tmp_path):
    own, other = write_result(tmp_path / "e", electric()), write_result(tmp_path / "d", diesel(), DIRECT)
    terms = ("--days-per-year", 200, "--bay-cost", 10_000, "--pack-cost", 5000)
    result = invoke("report", own, "--against", other, *terms)
    verdict = (
        "e invests 160,000 EUR more than d, and costs 80,000 EUR a year less to run. It pays back in 2 years."
    )
    page = (own / "report.html").read_text(encoding="utf-8")
    assert verdict in result.stderr and verdict in page
    assert "A year has 200 days of driving" in page and "Nothing is discounted" in page
    assert (own / "payback.png").exists()
    assert (
        "discounted at 5 % a year"
        in invoke("report", own, "--against", other, "--discount-rate", "5%").stderr
    )
    invoke("report", own)
    assert not (own / "payback.png").exists()


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (diesel(days=[{"id": "day", "weight": 999}]), "periods differ, with 1,000 and 999 days"),
        (
            diesel(days=[{"id": "a", "weight": 1000, "pickup": {"c1": 2}}]),
            "the pickup of 'c1' is 0 in one and 2",
        ),
        (diesel(latest=500), "the latest of 'c0' is 400 in one and 500"),
        (diesel(currency="USD"), "currencies differ"),
        (diesel().without([4]), "only one serves the customer 'c3'"),
        (replace(diesel(), coordinates=diesel().coordinates * 0.9), "'c0' has another place"),
    ],
)
def test_results_for_other_orders_or_periods_are_refused(tmp_path, other, message):
    write_result(tmp_path / "d", other, DIRECT[: other.num_customers])
    with pytest.raises(bsslrp.InputError, match=message):
        invoke("report", write_result(tmp_path / "e", electric()), "--against", tmp_path / "d")
    assert not (tmp_path / "e" / "report.html").exists()
