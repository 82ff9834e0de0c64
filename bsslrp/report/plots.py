"""Plots for Python users, on their own Matplotlib axes and in their own style."""

import os
from typing import TYPE_CHECKING

from bsslrp.errors import InputError
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report.layout import map_layout
from bsslrp.report.pictures import routes
from bsslrp.report.pictures.convergence import draw_convergence
from bsslrp.report.results import run_results
from bsslrp.report.words import some
from bsslrp.storage.run_file import Run, load_run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(instance: Instance, plan: Plan, ax: "Axes | None" = None, *, day: str | None = None) -> "Axes":
    """Draw the plan's routes and stations on `ax`, or on a new pyplot figure, and return the axes.

    Of an instance with days it draws the one named `day`, or else the most frequent.
    """
    if instance.coordinates is None:
        raise InputError(f"{instance.name} has no coordinates, so its plan cannot be drawn")
    days = [known.id for known in instance.calendar]
    if day is not None and day not in days:
        choices = f"the days are {some(days, 20)}" if instance.days else "it has no days"
        raise InputError(f"{instance.name} has no day {day!r}; {choices}")
    unknown: list[object] = [
        stop for route in plan.routes for stop in route.stops if stop not in instance.index
    ]
    unknown += [route.day for route in plan.routes if instance.days and route.day not in (None, *days)]
    if unknown:
        raise InputError(f"the plan is not one of {instance.name}, which does not know {unknown[0]!r}")
    shown = routes.days_by_weight(instance)[0] if day is None else days.index(day)
    shape, axes = map_layout(instance, plan), _axes(ax)
    routes.draw_map(axes, instance, shape, shown)
    subtitle = f"\n{routes.day_title(instance, shape, shown)}" if instance.days else ""
    axes.set_title(routes.plan_title(instance, plan) + subtitle, parse_math=False, size="medium")
    axes.legend(fontsize="small")
    axes.autoscale_view()
    axes.apply_aspect()
    routes.label_stations(axes, instance, shape)
    return axes


def plot_convergence(run: Run | str | os.PathLike[str], ax: "Axes | None" = None) -> "Axes":
    """Draw each rank's best cost against time on `ax`, or on a new pyplot figure, and return the axes.

    `run` is what `load_run` gives, or the path of a run's folder or file.
    """
    if not isinstance(run, Run | str | os.PathLike):
        raise InputError(f"expected a run from load_run, or its folder, not a {type(run).__name__}")
    results = run_results(run if isinstance(run, Run) else load_run(run))
    axes = _axes(ax)
    draw_convergence(axes, results)
    axes.legend(fontsize="small")
    return axes


def _axes(given: "Axes | None") -> "Axes":
    if given is not None:
        return given
    from matplotlib import pyplot  # it keeps state and picks a backend, so it loads only when needed

    return pyplot.subplots(layout="constrained")[1]
