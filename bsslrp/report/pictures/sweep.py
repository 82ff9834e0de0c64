"""`sweep.png`: each value's cost by part, above the stations that it builds."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from bsslrp.report.choices import station_choices
from bsslrp.report.colours import BUILT_COLOUR, COST_COLOURS, INK
from bsslrp.report.pictures.canvas import picture
from bsslrp.report.pictures.routes import headline
from bsslrp.report.results import Variant
from bsslrp.report.words import short, units_of

MOST_STATION_ROWS = 30


def sweep_png(variants: Sequence[Variant]) -> bytes:
    rows = min(len(station_choices(variants)), MOST_STATION_ROWS)
    heights = [3.2, 0.2 * rows + 0.4] if rows else [3.2]
    with picture(max(7, 2 + 1.05 * len(variants)), sum(heights) + 0.8) as (figure, png):
        panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        _draw_costs(panels[0], variants)
        if rows:
            _draw_choices(panels[1], variants)
        ticks = [v.label.partition("=")[2] + (f"\n({v.status})" if v.is_cut_short else "") for v in variants]
        for axes in panels:
            axes.set_xticks(range(len(variants)), ticks)
            axes.set(xlim=(-0.6, len(variants) - 0.4), xlabel=variants[0].label.partition("=")[0])
    return png.getvalue()


def _draw_costs(axes: Axes, variants: Sequence[Variant]) -> None:
    plans = {place: variant.plan for place, variant in enumerate(variants) if variant.plan}
    bottom = np.zeros(len(plans))
    for part, colour in COST_COLOURS.items():
        costs = [getattr(plan.cost, part) for plan in plans.values()]
        bars = axes.bar(list(plans), costs, 0.6, bottom, color=colour, label=part)
        bottom += costs
    texts = ["\n".join(headline(variants[place].instance, plan)) for place, plan in plans.items()]
    axes.bar_label(bars, texts, padding=3, fontsize=8)
    for place in set(range(len(variants))) - set(plans):
        axes.text(place, 0, "no plan\n", ha="center", va="bottom", style="italic")
    instance = variants[0].instance
    currency = units_of(instance).currency
    axes.set(ylim=(0, 1.3 * bottom.max() or 1), title=short(instance.name, 60))
    axes.set_ylabel(f"cost ({currency})" if currency else "cost")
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
    axes.scatter(x, y, 60, marker="^", fc=BUILT_COLOUR, ec=INK, lw=0.8, zorder=3)
    axes.set_yticks(range(len(shown)), [short(choice.id) for choice in shown], fontsize=8)
    some = f" ({len(shown)} of {len(choices)})" if len(shown) < len(choices) else ""
    axes.set(ylim=(len(shown) - 0.3, -0.7), title=f"Stations built, the most often built first{some}")
    axes.grid(axis="y", alpha=0.25)
