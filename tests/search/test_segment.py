"""The summary of a run of stops, against a van that drives the run minute by minute."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bsslrp.search.core.segment import Leg, Segment, join, ready

MINUTES = st.integers(0, 60).map(float)
STOPS = st.lists(st.tuples(MINUTES, MINUTES, st.integers(0, 300).map(float), MINUTES), min_size=2, max_size=7)


def stop(service, opens, closes, load=1.0):
    return Segment(0.0, 0.0, load, service, service, opens, closes, 0.0)


def run_of(stops):
    """Each stop is the drive to it, its service, its opening and the width of its window."""
    first, *rest = [stop(service, opens, opens + width) for _, service, opens, width in stops]
    for (drive, *_), onward in zip(stops[1:], rest, strict=True):
        first = join(first, leg(drive), onward)
    return first


def leg(minutes):
    return Leg(2 * minutes, 3 * minutes, minutes)


def test_a_wait_and_a_missed_window():
    # Leaving at 10 at the latest, the van is there at 35, waits until 50 and is done at 60.
    run = join(stop(5, 0, 10), leg(20), stop(10, 50, 55))
    assert run == Segment(40, 60, 2, busy=35, duration=50, earliest=10, latest=10, warp=0)
    # It then comes at 75 to a window that has closed at 70.
    run = join(run, leg(15), stop(0, 0, 70))
    assert (run.warp, ready(run)) == (5, 70)


@settings(derandomize=True, deadline=None)
@given(STOPS, st.integers(1, 6))
def test_a_run_is_the_same_wherever_it_is_joined(stops, cut):
    cut = min(cut, len(stops) - 1)
    assert join(run_of(stops[:cut]), leg(stops[cut][0]), run_of(stops[cut:])) == pytest.approx(run_of(stops))


@settings(derandomize=True, deadline=None)
@given(STOPS)
def test_a_run_ends_and_warps_as_a_van_that_leaves_at_once(stops):
    clock, warp = stops[0][2] - stops[0][0], 0.0
    for drive, service, opens, width in stops:
        warp += max(0.0, clock + drive - opens - width)
        clock = min(max(clock + drive, opens), opens + width) + service
    assert (ready(run_of(stops)), run_of(stops).warp) == (clock, warp)
