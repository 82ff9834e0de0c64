"""The figures behind the report's first screen and the terminal's summary."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial import cKDTree

from bsslrp.errors import InputError
from bsslrp.model.fleet import fleet_size
from bsslrp.model.instance import Day
from bsslrp.report.colours import route_colours
from bsslrp.report.decision import decision_of
from bsslrp.report.firmness import firmness_of
from bsslrp.report.page.assumptions import assumptions
from bsslrp.report.schedule import timetables_of
from bsslrp.report.summary import plan_lines
from bsslrp.report.tiles import Tiles
from bsslrp.report.words import clock, duration, number, which_days
from small_week import week_instance, week_plan


def decision(instance, plan):
    return decision_of(instance, plan, timetables_of(instance, plan))


def test_stations_are_counted_by_the_days_weights():
    """`old` has one swap on each of 30 Mondays, and two on each of 10 Saturdays."""
    week = decision(week_instance(), week_plan())
    assert [(use.id, use.visits_a_day, use.days) for use in week.existing] == [("old", 1.25, ("Mon", "Sat"))]
    assert [(use.id, use.visits_a_day, use.is_charger) for use in week.to_build] == [("plug", 0.75, True)]
    assert (week.period, week.length, week.running_cost) == (40, 7600, 7800)
    assert sum(row.day.weight * row.cost for row in week.days) == 7800
    assert week.vehicles == fleet_size(week_plan()) == 2  # of three routes


@pytest.mark.parametrize(
    ("days", "total", "text"),
    [("ab", 2, "every day"), ("ab", 7, "a, b"), ("ab", 22, "2 of 22 days"), ("", 22, "")],
)
def test_the_days_of_a_week_are_named_and_those_of_a_month_counted(days, total, text):
    assert which_days(days, total) == text


def test_a_chargers_fixed_minutes_are_among_the_assumptions():
    instance = week_instance(swap_time=[math.nan] * 5 + [3, 5, 5])
    assert "Each stop at a charger takes a further 3 min." in dict(assumptions(instance))["Batteries."]


def test_the_terminal_tells_new_stations_from_existing_and_counts_each_kind():
    assert plan_lines(week_instance(), week_plan()) == [
        "Total cost  9800.00 EUR",
        "  stations  2000.00  (1 built)",
        "  distance  7600.00  (7600.00 km driven in 40 days)",
        "  vehicles   200.00  (2 used)",
        "Stations    plug",
        "Existing    old",
        "Vehicles    1 x van at west, 1 x truck at east",
        "Days        Mon x 30 (2 routes), Sat x 10 (1 route)",
    ]


def test_sets_that_differ_only_in_existing_stations_are_one_investment():
    found = [
        (9800, ["plug", "old"]),
        (9801, ["plug"]),
        (9850, ["plug", "spare"]),
        (9860, ["plug", "spare", "old"]),
    ]
    firmness = firmness_of(week_instance(), week_plan(), [*found, (9899, ["old"])])
    assert firmness.near == [(9850, 4100, ("spare",), ())]
    assert (firmness.next_best.dropped, firmness.common) == (("plug",), ("plug",))


def test_the_assumptions_say_how_distances_came_about_and_which_days_are_cold():
    def text(**changes):
        return " ".join(" ".join(pair) for pair in assumptions(week_instance(**changes)))

    assert "straight lines times 1.3" in text(road_factor=1.3)
    assert "not straight lines" in text(distance="matrix", distance_matrix=np.ones((8, 8)))
    assert "75% on cold" in text(days=(Day("cold", range_factor=0.75),))
    assert "goes 80 km on a battery, of which 10% stays in reserve" in text()


@pytest.mark.parametrize("is_interwoven", [False, True])
def test_a_route_never_has_the_colour_of_the_one_that_serves_the_nearest_customer(is_interwoven):
    points = np.random.default_rng(1).normal(size=(44 * 6, 2))
    if not is_interwoven:
        points = points[np.argsort(np.arctan2(*points.T))]
    colours = route_colours(
        [np.array(list(pairwise([(0, 0), *stops, (0, 0)]))) for stops in np.split(points, 44)]
    )
    pairs = {tuple(pair) for pair in cKDTree(points).query(points, 2)[1] // 6 if pair[0] != pair[1]}
    assert len(pairs) > 40 and all(colours[one] != colours[other] for one, other in pairs)


def test_routes_that_all_lie_in_one_place_get_colours():
    assert len(route_colours([np.zeros((2, 2, 2))] * 20)) == 20


def test_numbers_and_times_as_people_write_them():
    assert [number(value) for value in (1100.0, 0.0042, 2.499, 0)] == ["1,100", "0.0042", "2.5", "0"]
    assert [clock(minute) for minute in (485, 539.7, 1530)] == ["08:05", "09:00", "01:30 +1d"]
    assert [duration(minutes) for minutes in (45, 480, 425)] == ["45 min", "8 h", "7 h 05"]


@pytest.mark.parametrize(
    "url", ["tiles.test/{z}/{x}/{y}", "https://tiles.test/1.png", "https://a; b/{z}{x}{y}"]
)
def test_an_address_that_cannot_be_a_tile_servers_is_refused(url):
    assert Tiles("http://localhost:8080/{z}/{x}/{y}.png").origin == "http://localhost:8080"
    with pytest.raises(InputError, match="--tiles"):
        Tiles(url)
