"""Plots on the user's own axes."""

import io

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

from bsslrp.errors import InputError
from bsslrp.model.checker import checked_plan
from bsslrp.report.plots import plot, plot_convergence
from bsslrp.storage.run_file import load_run
from small_plan import BUILT, ROUTES, small_instance
from small_week import week_instance, week_plan
from support import ROOT


def drawn_routes(axes):
    return [line[:, 0].tolist() for line in axes.collections[0].get_segments()]


def test_a_plan_is_drawn_on_the_given_axes_and_nothing_else_changes():
    figure, instance, style = Figure(), small_instance(), dict(matplotlib.rcParams.copy())
    other, axes = figure.subplots(2)
    assert plot(instance, checked_plan(instance, ROUTES), axes) is axes
    assert drawn_routes(axes) == [[0, 30, 60, 90, 60, 0], [0, 0, 0]]
    assert [text.get_text() for text in axes.texts] == [BUILT]
    figure.savefig(io.BytesIO())  # would fail if the dollar signs of the names were taken for formulas
    assert not other.has_data() and not pyplot.get_fignums() and dict(matplotlib.rcParams.copy()) == style


def test_without_axes_there_is_a_new_figure_with_the_most_frequent_day():
    pyplot.switch_backend("agg")
    axes = plot(week_instance(), week_plan())
    assert axes is pyplot.gca()
    pyplot.close()
    assert len(drawn_routes(axes)) == 2 and "Mon" in axes.get_title()
    assert drawn_routes(plot(week_instance(), week_plan(), Figure().subplots(), day="Sat")) == [
        [0, 50, 80, 50, 0]
    ]


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(InputError, match="the days are Mon, Sat"):
        plot(week_instance(), week_plan(), day="Sun")
    with pytest.raises(InputError, match="does not know 'west'"):
        plot(small_instance(), week_plan())
    with pytest.raises(InputError, match="load_run"):
        plot_convergence(week_plan())


def test_a_stored_runs_curve_ends_at_its_plans_cost():
    folder = ROOT / "tests" / "storage" / "version-1"
    for run in (folder, load_run(folder)):
        axes = plot_convergence(run, Figure().subplots())
        ends = [line.get_ydata()[-1] for line in axes.lines if line.get_label().startswith("rank")]
        assert min(ends) == pytest.approx(load_run(folder).plan.cost.total)
