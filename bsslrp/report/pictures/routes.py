"""The route map as a still picture."""

import math
import textwrap

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Bbox

from bsslrp.model.fleet import fleet_size
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.report import colours
from bsslrp.report.colours import INK
from bsslrp.report.decision import carried_orders, paid_stations
from bsslrp.report.layout import MapLayout, line_layers, map_layout
from bsslrp.report.names import site_name
from bsslrp.report.pictures.canvas import PRINT_DPI, picture
from bsslrp.report.words import count, number, short, units_of
from bsslrp.roads.shapes import RoadMap

_TITLE_LETTERS = 90  # on a line
MOST_PANELS = 9


def routes_png(
    instance: Instance, plan: Plan, roads: RoadMap | None = None, *, dpi: int = PRINT_DPI
) -> bytes:
    """The route map of an instance that has coordinates, with a panel for each of a few days."""
    shape = map_layout(instance, plan, roads)
    days = sorted(days_by_weight(instance)[:MOST_PANELS])
    columns = math.ceil(math.sqrt(len(days)))
    rows = math.ceil(len(days) / columns)
    width, height = np.ptp(shape.corners, axis=0) * (1, shape.stretch)
    tallness = float(np.clip(height / width, 0.35, 1.25)) if width else 1.0
    with picture(7, (6.3 * tallness / columns + 0.2) * rows + 0.9, dpi) as (figure, png):
        legend: dict[str, Artist] = {}
        for place, day in enumerate(days, 1):
            axes = figure.add_subplot(rows, columns, place)
            draw_map(axes, instance, shape, day, 1 / math.sqrt(columns))
            legend |= {label: mark for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)}
            if instance.days:
                axes.set_title(day_title(instance, shape, day), fontsize=8)
            if columns > 1:
                axes.set(xticks=[], yticks=[], xlabel="", ylabel="")
        # Matplotlib's own wrapping takes a name with two dollar signs for a formula, whatever the style says.
        lines = (plan_title(instance, plan) + left_out(instance)).splitlines()
        figure.suptitle("\n".join(textwrap.fill(line, _TITLE_LETTERS) for line in lines), fontsize=10)
        across = 3 if len(legend) > 5 else 5  # no more fit on one line
        key = figure.legend(list(legend.values()), list(legend), loc="outside lower center", ncols=across)
        for handle in key.legend_handles:
            handle.set_sizes([36])  # type: ignore[union-attr]
        figure.draw_without_rendering()
        label_stations(figure.axes[0], instance, shape, 8 if columns == 1 else 5)
    return png.getvalue()


def left_out(instance: Instance) -> str:
    """A line that says which days the picture shows and where the others are, if it cannot show all."""
    if len(instance.days) <= MOST_PANELS:
        return ""
    are_alike = len({day.weight for day in instance.days}) == 1
    shown = f"first {MOST_PANELS}" if are_alike else f"{MOST_PANELS} most frequent"
    return f"\nThe {shown} of {len(instance.days)} days; report.html and stops.csv have every day"


def thumbnail_png(instance: Instance, plan: Plan) -> bytes:
    """A small, bare map of the most frequent day, to stand beside others."""
    with picture(3.6, 3, 160) as (figure, png):
        axes = figure.subplots()
        draw_map(axes, instance, map_layout(instance, plan), days_by_weight(instance)[0], 0.6)
        axes.set_axis_off()
    return png.getvalue()


def days_by_weight(instance: Instance) -> list[int]:
    """The indices of the days, the most frequent first."""
    return sorted(range(len(instance.calendar)), key=lambda day: -instance.calendar[day].weight)


def headline(instance: Instance, plan: Plan) -> list[str]:
    """A plan's cost, its new stations, its vehicles and any orders by carrier."""
    built = count(len(paid_stations(instance, plan.stations)), "new station")
    parts = [units_of(instance).money(plan.cost.total), built, count(fleet_size(plan), "vehicle")]
    return parts + [f"{number(carried_orders(instance, plan))} by carrier"] * bool(plan.by_carrier)


def plan_title(instance: Instance, plan: Plan) -> str:
    return f"{short(instance.name, 40)}: cost {', '.join(headline(instance, plan))}"


def day_title(instance: Instance, shape: MapLayout, day: int) -> str:
    routes = count(len(shape.days.routes[day]), "route")
    carried = f", {len(shape.carried[day]):,} by carrier" if shape.carried[day] else ""
    return f"{short(str(instance.calendar[day].id), 20)}: {routes}{carried}"


def draw_map(axes: Axes, instance: Instance, shape: MapLayout, day: int, size: float = 1) -> None:
    """Draw one day's routes and the sites, in true proportions. `size` scales markers and lines."""
    scale, lines = size * shape.scale, shape.days[day]
    if shape.streets:
        streets = LineCollection(shape.streets, colors=colours.STREET_COLOUR, linewidths=0.7, zorder=0.5)
        axes.add_collection(streets, autolim=False)
    if pieces := line_layers(lines):
        shades = [to_rgba(line.colour, opacity) for opacity, line, _ in pieces]
        paths = [path for *_, path in pieces]
        axes.add_collection(LineCollection(paths, colors=shades, linewidths=1.3 * scale))
    if spurs := shape.spurs(lines):
        axes.add_collection(LineCollection(spurs, colors=INK, linewidths=0.6 * size, linestyles=":"))
    served = {site: line.colour for line in lines for site in line.sites if site in instance.customers}
    small, large = scale**2, (size * max(shape.scale, 0.7)) ** 2
    layers = (
        ("candidate, not used", shape.unbuilt, "^", 42 * small, "none", colours.UNBUILT_COLOUR),
        ("existing, not used", shape.idle, "^", 42 * small, "none", colours.IDLE_COLOUR),
        ("customer", list(served), "o", 18 * small, list(served.values()), "none"),
        ("by carrier", shape.carried[day], "X", 36 * small, colours.CARRIER_COLOUR, "none"),
        ("existing station", shape.existing, "^", 80 * large, colours.EXISTING_COLOUR, INK),
        ("station to build", shape.built, "^", 95 * large, colours.BUILT_COLOUR, INK),
        ("depot", list(instance.depots), "s", 60 * large, INK, "white"),
    )
    for order, (label, sites, marker, area, face, edge) in enumerate(layers):
        if sites:
            width = 0.8 * (scale if face == "none" else size)
            x, y = shape.points[sites].T
            axes.scatter(
                x, y, area, marker=marker, fc=face, ec=edge, lw=width, label=label, zorder=0.75 + order
            )
    if shape.credit:
        axes.text(0.995, 0.005, shape.credit, transform=axes.transAxes, ha="right", va="bottom", size=6)
    axes.update_datalim(shape.corners)  # so that every day is drawn at the same scale
    axes.margins(0.1, 0.08)
    axes.set_aspect(shape.stretch, adjustable="datalim")
    axes.set(xlabel=shape.axes[0], ylabel=shape.axes[1])


def label_stations(axes: Axes, instance: Instance, shape: MapLayout, size: float = 8) -> None:
    """Name the stations, but for those whose name would cover another's. The axes must be laid out."""
    taken: list[Bbox] = []
    for site in (*shape.labelled, *(instance.depots if instance.num_depots > 1 else ())):
        above, below = size, -1.75 * size
        for rise in (above, below) if shape.has_room_above(site) else (below, above):
            label = axes.annotate(
                short(site_name(instance, site)),
                tuple(shape.points[site]),
                (0, rise),
                textcoords="offset points",
                ha="center",
                fontsize=size,
                zorder=4,  # above the customers, and below the stations' markers
                parse_math=False,
                in_layout=False,
                path_effects=[withStroke(linewidth=size / 3.2, foreground="white")],
            )
            box = label.get_window_extent()
            if not box.count_overlaps(taken):
                taken.append(box)
                break
            label.remove()
