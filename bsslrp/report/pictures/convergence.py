"""The best cost so far against time, as a still picture."""

from matplotlib.axes import Axes

from bsslrp.report.colours import INK, is_dashed, line_colour
from bsslrp.report.curves import MOST_LEGEND_ENTRIES, cost_window
from bsslrp.report.pictures.canvas import picture
from bsslrp.report.results import Results
from bsslrp.report.words import short


def convergence_png(results: Results) -> bytes:
    with picture(7, 4) as (figure, png):
        axes = figure.subplots()
        draw_convergence(axes, results)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside right upper")
    return png.getvalue()


def draw_convergence(axes: Axes, results: Results) -> None:
    """Draw a curve for each rank, method or value, and a line at the plan's cost."""
    curves, plan = results.costs, results.plan
    for place, curve in enumerate(curves):
        label = short(curve.name) if len(curves) <= MOST_LEGEND_ENTRIES else None
        colour, dashes = line_colour(place), "--" if is_dashed(place) else "-"
        axes.step(curve.seconds, curve.values, dashes, where="post", color=colour, lw=1.1, label=label)
        axes.plot(curve.seconds[-1], curve.values[-1], ".", color=colour)
    if results.take_ups:
        seconds, costs, *_ = zip(*results.take_ups, strict=True)
        axes.plot(seconds, costs, "D", mfc="white", mec=INK, mew=0.7, ms=3.5, label="elite taken up")
    if results.kind != "sweep":
        axes.axhline(plan.cost.total, color=INK, lw=0.7, ls=":", label=f"plan: {plan.cost.total:,.2f}")
    if plan.lower_bound is not None:
        axes.axhline(plan.lower_bound, color=INK, lw=0.7, ls="-.", label=f"bound: {plan.lower_bound:,.2f}")
    if curves:
        axes.set_ylim(cost_window(curves, plan.lower_bound))
    else:
        axes.set_xticks([])
    axes.set(xlabel="seconds" if curves else "no course over time was recorded", ylabel="best cost so far")
    axes.set_xlim(left=0)
    axes.set_title(short(results.instance.name, 60), parse_math=False)
    axes.grid(alpha=0.25)
