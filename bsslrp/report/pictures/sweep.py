"""`sweep.png`: each value's cost by part, what each step of a limit on stations saves, and what is built."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import StrMethodFormatter

from bsslrp.report.choices import station_choices
from bsslrp.report.colours import BUILT_COLOUR, COST_COLOURS, EXISTING_COLOUR, INK
from bsslrp.report.costs import cost_parts
from bsslrp.report.pictures.canvas import picture
from bsslrp.report.pictures.routes import headline
from bsslrp.report.results import Savings, Variant
from bsslrp.report.savings import savings_of
from bsslrp.report.words import short, units_of

MOST_STATION_ROWS = 30


def sweep_png(variants: Sequence[Variant]) -> bytes:
    rows = min(len(station_choices(variants)), MOST_STATION_ROWS)
    savings = savings_of(variants)
    has_bars = savings is not None and any(step.investment or step.saving for step in savings.steps)
    heights = [3.2, *([3.0 if has_bars else 0.1] if savings else []), *([0.2 * rows + 0.4] if rows else [])]
    width = max(7, 2 + 1.05 * len(variants))
    with picture(width, sum(heights) + 0.5 * len(heights)) as (figure, png):
        panels = list(figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0])
        if savings:
            middle = panels.pop(1)
            middle.set_title(textwrap.fill(savings.verdict, round(11 * width)), fontsize=8, loc="left")
            if has_bars:
                _draw_savings(middle, savings)
            else:
                middle.set_axis_off()
        _draw_costs(panels[0], variants)
        if rows:
            _draw_choices(panels[1], variants)
        for axes in panels:
            axes.set_xticks(range(len(variants)), [_tick(variant) for variant in variants])
            axes.set(xlim=(-0.6, len(variants) - 0.4), xlabel=variants[0].parameter)
    return png.getvalue()


def _tick(variant: Variant) -> str:
    mark = variant.status if variant.is_cut_short else "not settled" if variant.is_unsettled else ""
    return f"{variant.value}\n({mark})" if mark else variant.value


def _draw_costs(axes: Axes, variants: Sequence[Variant]) -> None:
    plans = {place: variant.plan for place, variant in enumerate(variants) if variant.plan}
    bottom = np.zeros(len(plans))
    parts = {part: COST_COLOURS[part] for part in cost_parts(variant.instance for variant in variants)}
    for part, colour in parts.items():
        costs = [getattr(plan.cost, part) for plan in plans.values()]
        bars = axes.bar(list(plans), costs, 0.6, bottom, color=colour)
        bottom += costs
        for place, bar in zip(plans, bars, strict=True):
            if variants[place].is_unsettled:
                bar.set(hatch="//", edgecolor="white", linewidth=0)
    texts = ["\n".join(headline(variants[place].instance, plan)) for place, plan in plans.items()]
    axes.bar_label(bars, texts, padding=3, fontsize=8)
    for place in set(range(len(variants))) - set(plans):
        axes.text(place, 0, f"{variants[place].status}\n", ha="center", va="bottom", style="italic")
    instance = variants[0].instance
    currency = units_of(instance).currency
    axes.set(ylim=(0, 1.3 * bottom.max() or 1), title=short(instance.name, 60))
    axes.set_ylabel(f"cost ({currency})" if currency else "cost")
    if bottom.max() >= 100:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    # The legend gets plain patches, as a bar may be hatched.
    keys = [Patch(color=colour, label=part) for part, colour in parts.items()]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), reverse=True)


def _draw_savings(axes: Axes, savings: Savings) -> None:
    steps, units = savings.steps, savings.enough.units
    series = (
        ("more\ninvestment", COST_COLOURS["stations"], [step.investment for step in steps]),
        ("saves in\nrunning cost", COST_COLOURS["distance"], [step.running_saving for step in steps]),
        ("saves in total", EXISTING_COLOUR, [step.saving for step in steps]),
    )
    for place, (label, colour, amounts) in enumerate(series):
        bars = axes.bar(np.arange(len(steps)) + 0.27 * (place - 1), amounts, 0.27, color=colour, label=label)
        figures = [units._replace(currency="").money(amount) if amount else "0" for amount in amounts]
        axes.bar_label(bars, figures, padding=2, fontsize=7, rotation=90)
    ticks = [
        f"{step.lower.value}\nto {step.higher.value}" + ("\n(not settled)" if step.settled is False else "")
        for step in steps
    ]
    axes.set_xticks(range(len(steps)), ticks)
    amounts = [amount for *_, each in series for amount in each]
    room = 0.35 * (max(0, *amounts) - min(0, *amounts))  # for the figures beyond the bars' ends
    axes.set_ylim(min(amounts) - room if min(amounts) < 0 else 0, max(0, *amounts) + room)
    axes.set(xlim=(-0.6, len(steps) - 0.4), ylabel=f"each step ({units.currency})".removesuffix(" ()"))
    if max(amounts) >= 100:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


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
