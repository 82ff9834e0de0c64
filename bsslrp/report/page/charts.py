"""The page's charts, as Plotly figures in their JSON form."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np

from bsslrp.report.colours import COST_COLOURS, INK, is_dashed, line_colour
from bsslrp.report.costs import cost_parts
from bsslrp.report.curves import Curve, cost_window
from bsslrp.report.results import Results, Variant

Spec = dict[str, Any]


def cost_chart(results: Results) -> Spec:
    """The best cost so far against time, with the moments when elites were taken up."""
    traces = _curve_lines(results.costs, "hv", ",.2f")
    if results.take_ups:
        x, y, ranks, parents = zip(*results.take_ups, strict=True)
        texts = [
            f"rank {rank} takes up a plan of rank {parent}"
            for rank, parent in zip(ranks, parents, strict=True)
        ]
        marker = {"symbol": "diamond", "color": "white", "size": 7, "line": {"color": INK, "width": 1}}
        traces.append(
            {
                "name": "elite taken up",
                "x": x,
                "y": y,
                "mode": "markers",
                "marker": marker,
                "hovertext": texts,
                "hoverinfo": "text+y",
            }
        )
    chart = chart_of(traces, "seconds", "best cost so far")
    chart["layout"]["yaxis"]["range"] = cost_window(results.costs)
    return chart


def weights_chart(curves: Sequence[Curve]) -> Spec:
    """The adaptive weights against time."""
    chart = chart_of(_curve_lines(curves, "linear", ".3g"), "seconds", "weight")
    chart["layout"]["yaxis"] |= {"type": "log", "minorloglabels": "complete"}
    return chart


def parts_chart(variants: Sequence[Variant]) -> Spec:
    """Each variant's cost by part."""
    labels = [plain(variant.label) for variant in variants]
    traces = []
    for part in cost_parts(variant.instance for variant in variants):
        costs = [getattr(variant.plan.cost, part) if variant.plan else None for variant in variants]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": part,
                "x": costs,
                "y": labels,
                "marker": {"color": COST_COLOURS[part]},
                "hovertemplate": "%{x:,.2f}",
            }
        )
    chart = chart_of(traces, f"cost {plain(variants[0].instance.currency or '')}", "")
    chart["layout"] |= {
        "barmode": "stack",
        "height": 110 + 34 * len(variants),
        "legend": {"traceorder": "normal", "orientation": "h", "y": 1, "yanchor": "bottom"},
        "dragmode": False,
    }
    chart["layout"]["yaxis"] |= {"type": "category", "range": [len(variants) - 0.5, -0.5], "showgrid": False}
    return chart


def _curve_lines(curves: Sequence[Curve], shape: str, digits: str) -> list[Spec]:
    return [
        {
            "name": plain(curve.name),
            "x": curve.seconds.tolist(),
            "y": curve.values.tolist(),
            "mode": "lines+markers",
            "line": {
                "shape": shape,
                "width": 1.5,
                "color": line_colour(place),
                "dash": "dash" if is_dashed(place) else "solid",
            },
            "marker": {"size": 5, "opacity": (np.arange(len(curve.values), 0, -1) == 1).astype(int).tolist()},
            "hovertemplate": f"%{{y:{digits}}} at %{{x:.2f}} s",
            "hoverlabel": {"namelength": -1},
        }
        for place, curve in enumerate(curves)
    ]


def chart_of(traces: list[Spec], x_title: str, y_title: str) -> Spec:
    """A figure in the page's style."""
    axis = {"automargin": True, "zeroline": False, "gridcolor": "#eceff3", "exponentformat": "none"}
    return {
        "data": traces,
        "layout": {
            "xaxis": axis | {"title": {"text": x_title}},
            "yaxis": axis | {"title": {"text": y_title, "standoff": 10}},
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "font": {"family": "system-ui, sans-serif", "color": INK},
            "hovermode": "closest",
            "hoverlabel": {
                "bgcolor": "white",
                "font": {"color": INK},
            },  # a trace's own colour may hide the text
            "showlegend": True,
        },
    }


def plain(name: str) -> str:
    """Plotly reads tags and entities in every label, but does not know the entity for a quotation mark."""
    return html.escape(name, quote=False)
