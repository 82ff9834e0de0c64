"""Still pictures, drawn by Matplotlib without a display."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import StrMethodFormatter
from matplotlib.transforms import Bbox

from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report import layout
from bsslrp.report.curves import MOST_LEGEND_ENTRIES, cost_window
from bsslrp.report.layout import INK, MapLayout, count, short
from bsslrp.report.results import Results, Variant
from bsslrp.report.tables import station_choices

PRINT_DPI = 300
MOST_STATION_ROWS = 30
STYLE = {
    "text.parse_math": False,  # a name with dollar signs is not a formula
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 10),
    "legend.frameon": False,
    "legend.fontsize": 8,
}


def routes_png(instance: Instance, plan: Plan, *, dpi: int = PRINT_DPI) -> bytes:
    """The route map of an instance that has coordinates."""
    shape = layout.map_layout(instance, plan)
    width, height = np.ptp(shape.points, axis=0) * (1, shape.stretch)
    tallness = float(np.clip(height / width, 0.35, 1.25)) if width else 1.0
    with _picture(7, 6.3 * tallness + 1.1, dpi) as (figure, png):
        axes = figure.subplots()
        _draw_map(axes, instance, shape, shape.scale)
        if len(shape.built) <= layout.MOST_LABELS:
            _label_stations(axes, instance, shape)
        axes.set(xlabel=shape.axes[0], ylabel=shape.axes[1])
        axes.set_title(f"{short(instance.name, 40)}: cost {', '.join(_headline(plan))}")
        for handle in figure.legend(loc="outside lower center", ncols=4).legend_handles:
            handle.set_sizes([36])  # type: ignore[union-attr]
    return png.getvalue()


def thumbnail_png(instance: Instance, plan: Plan) -> bytes:
    """A small, bare route map, to stand beside others."""
    shape = layout.map_layout(instance, plan)
    with _picture(3.6, 3, 160) as (figure, png):
        axes = figure.subplots()
        _draw_map(axes, instance, shape, 0.6 * shape.scale)
        axes.set_axis_off()
    return png.getvalue()


def convergence_png(results: Results) -> bytes:
    """The best cost so far against time, for each rank, method or value."""
    curves, plan = results.costs, results.plan
    with _picture(7, 4, PRINT_DPI) as (figure, png):
        axes = figure.subplots()
        for place, curve in enumerate(curves):
            label = short(curve.name) if len(curves) <= MOST_LEGEND_ENTRIES else None
            colour, dashes = layout.line_colour(place), "--" if layout.is_dashed(place) else "-"
            axes.step(curve.seconds, curve.values, dashes, where="post", color=colour, lw=1.1, label=label)
            axes.plot(curve.seconds[-1], curve.values[-1], ".", color=colour)
        if results.take_ups:
            seconds, costs, *_ = zip(*results.take_ups, strict=True)
            axes.plot(seconds, costs, "D", mfc="white", mec=INK, mew=0.7, ms=3.5, label="elite taken up")
        if results.kind != "sweep":
            axes.axhline(plan.cost.total, color=INK, lw=0.7, ls=":", label=f"plan: {plan.cost.total:,.2f}")
        if plan.lower_bound is not None:
            axes.axhline(
                plan.lower_bound, color=INK, lw=0.7, ls="-.", label=f"bound: {plan.lower_bound:,.2f}"
            )
        if curves:
            axes.set_ylim(cost_window(curves, plan.lower_bound))
        else:
            axes.set_xticks([])
        axes.set(
            xlabel="seconds" if curves else "no course over time was recorded", ylabel="best cost so far"
        )
        axes.set_xlim(left=0)
        axes.set_title(short(results.instance.name, 60))
        axes.grid(alpha=0.25)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside right upper")
    return png.getvalue()


def sweep_png(variants: Sequence[Variant]) -> bytes:
    """Each value's cost by part, above the stations that it builds."""
    rows = min(len(station_choices(variants)), MOST_STATION_ROWS)
    heights = [3.2, 0.2 * rows + 0.4] if rows else [3.2]
    with _picture(max(7, 2 + 0.8 * len(variants)), sum(heights) + 0.8, PRINT_DPI) as (figure, png):
        panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        _draw_costs(panels[0], variants)
        if rows:
            _draw_choices(panels[1], variants)
        for axes in panels:
            axes.set_xticks(range(len(variants)), [variant.label.partition("=")[2] for variant in variants])
            axes.set(xlim=(-0.6, len(variants) - 0.4), xlabel=variants[0].label.partition("=")[0])
    return png.getvalue()


@contextmanager
def _picture(width: float, height: float, dpi: int) -> Iterator[tuple[Figure, io.BytesIO]]:
    """Yield a figure, and the buffer that holds it once the block has ended."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, png = Figure(figsize=(width, height), layout="constrained"), io.BytesIO()
        yield figure, png
        figure.savefig(png, format="png", dpi=dpi)


def _draw_map(axes: Axes, instance: Instance, shape: MapLayout, scale: float) -> None:
    points, colours = shape.points, shape.colours
    for alpha, paths in layout.line_layers(shape.routes, len(shape.routes)):
        lines = [points[path] for path in paths]
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=1.3 * scale, alpha=alpha))
    customers = list(instance.customers)
    large = max(scale, 0.7) ** 2
    layers = (
        ("candidate, not built", shape.unbuilt, "^", 42 * scale**2, "none", layout.UNBUILT_COLOUR),
        (
            "customer",
            customers,
            "o",
            18 * scale**2,
            [colours[route] for route in shape.customer_routes],
            "none",
        ),
        ("station built", shape.built, "^", 95 * large, layout.BUILT_COLOUR, INK),
        ("depot", [0], "s", 60 * large, INK, "white"),
    )
    for order, (label, sites, marker, size, face, edge) in enumerate(layers):
        if sites:
            width = 0.8 * (scale if order == 0 else 1)
            x, y = points[sites].T
            axes.scatter(
                x, y, size, marker=marker, fc=face, ec=edge, lw=width, label=label, zorder=1.5 + order
            )
    axes.margins(0.1, 0.08)
    axes.set_aspect(shape.stretch, adjustable="datalim")


def _label_stations(axes: Axes, instance: Instance, shape: MapLayout) -> None:
    """Name the built stations, but for those whose name would cover another's."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    taken: list[Bbox] = []
    for site in shape.built:
        for rise in (8, -14) if shape.has_room_above(site) else (-14, 8):
            label = axes.annotate(
                short(instance.ids[site]),
                tuple(shape.points[site]),
                (0, rise),
                textcoords="offset points",
                ha="center",
                fontsize=8,
                zorder=6,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
            )
            box = label.get_window_extent()
            if not box.count_overlaps(taken):
                taken.append(box)
                break
            label.remove()


def _draw_costs(axes: Axes, variants: Sequence[Variant]) -> None:
    plans = {place: variant.plan for place, variant in enumerate(variants) if variant.plan}
    bottom = np.zeros(len(plans))
    for part, colour in layout.COST_COLOURS.items():
        costs = [getattr(plan.cost, part) for plan in plans.values()]
        bars = axes.bar(list(plans), costs, 0.6, bottom, color=colour, label=part)
        bottom += costs
    texts = ["\n".join(_headline(plan)) for plan in plans.values()]
    axes.bar_label(bars, texts, padding=3, fontsize=8)
    for place in set(range(len(variants))) - set(plans):
        axes.text(place, 0, "no plan\n", ha="center", va="bottom", style="italic")
    axes.set(ylabel="cost", ylim=(0, 1.3 * bottom.max() or 1), title=short(variants[0].instance.name, 60))
    if bottom.max() >= 100:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)


def _draw_choices(axes: Axes, variants: Sequence[Variant]) -> None:
    choices = station_choices(variants)
    shown = choices[:MOST_STATION_ROWS]
    built = [
        (place, row) for row, choice in enumerate(shown) for place, yes in enumerate(choice.built) if yes
    ]
    x, y = zip(*built, strict=True)
    axes.scatter(x, y, 60, marker="^", fc=layout.BUILT_COLOUR, ec=INK, lw=0.8, zorder=3)
    axes.set_yticks(range(len(shown)), [short(choice.id) for choice in shown], fontsize=8)
    some = f" ({len(shown)} of {len(choices)})" if len(shown) < len(choices) else ""
    axes.set(ylim=(len(shown) - 0.3, -0.7), title=f"Stations built, the most often built first{some}")
    axes.grid(axis="y", alpha=0.25)


def _headline(plan: Plan) -> list[str]:
    return [
        f"{plan.cost.total:,.2f}",
        count(len(plan.stations), "station"),
        count(len(plan.routes), "vehicle"),
    ]
