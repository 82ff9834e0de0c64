"""From a run's tables to what the charts draw."""

import numpy as np

from bsslrp.report import curves


def table(**columns):
    return {name: np.array(values) for name, values in columns.items()}


TRAJECTORY = table(
    rank=[0, 0, 0, 0, 0, 1, 1, 1, 2],
    restart=[0, 0, 0, 1, 1, 0, 1, 2, 0],
    seconds=[0.1, 0.2, 0.5, 0.6, 1.0, 0.1, 0.7, 0.9, 0.3],
    best=[np.inf, 120, 100, 130, 110, 140, 100, 100, np.inf],
)


def test_a_ranks_curve_never_rises_and_lasts_to_its_end():
    """Rank 0's second restart is worse than its first, and rank 2 never has a feasible plan."""
    first, second = curves.rank_curves(TRAJECTORY)
    assert (first.name, list(first.seconds), list(first.values)) == ("rank 0", [0.2, 0.5, 1], [120, 100, 100])
    assert (second.name, list(second.values)) == ("rank 1", [140, 100, 100])


def test_only_restarts_from_another_ranks_plan_are_take_ups():
    restarts = table(rank=[0, 1, 1], restart=[1, 1, 2], parent_rank=[-1, 0, 1], start_cost=[130, 100, 100])
    assert curves.take_ups(TRAJECTORY, restarts) == [(0.7, 100, 1, 0)]


def test_weights_are_averaged_over_ranks_and_gaps_left_out():
    weights = table(
        rank=[0, 1, 0, 1],
        iteration=[5, 5, 9, 9],
        seconds=[1, 1, 2, 2],
        a=[1, 3, 4, 8],
        b=[np.nan, np.nan, 1, 2],
    )
    a, b = curves.weight_curves(weights)
    assert (a.name, a.seconds[0], a.values[0], a.seconds[-1], a.values[-1]) == ("a", 1, 2, 2, 6)
    assert (b.name, set(b.seconds), set(b.values)) == ("b", {2}, {1.5})


def test_the_cost_axis_leaves_out_the_first_dear_plan():
    curve = curves.best_so_far("", np.array([0.001, 0.1, 10]), np.array([900.0, 110, 100]))
    low, high = curves.cost_window([curve])
    assert low < 100 < 110 < high < 120
