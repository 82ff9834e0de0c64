"""The cumulative cost of two results, as a still picture."""

import math

import numpy as np
from matplotlib.ticker import StrMethodFormatter

from bsslrp.report.colours import INK, line_colour
from bsslrp.report.payback import Payback
from bsslrp.report.pictures.canvas import PRINT_DPI, picture
from bsslrp.report.words import number, short, years

_MOST_PERIODS = 3  # A crossing farther out would squeeze the years that were planned.
_LEAST_YEARS = 5


def payback_png(payback: Payback, dpi: int = PRINT_DPI) -> bytes:
    planned, crossing = max(payback.period / payback.days_a_year, _LEAST_YEARS), payback.years
    is_shown = 0 < crossing < _MOST_PERIODS * planned
    times = np.linspace(0, math.ceil(max(planned, 1.2 * crossing if is_shown else 0)), 100)
    with picture(5.2, 3.2, dpi) as (figure, png):
        axes = figure.subplots()
        lines = [
            axes.plot(times, payback.cumulative(side, times), style, color=line_colour(place), lw=2)[0]
            for place, (side, style) in enumerate(zip(payback.sides, ("-", "--"), strict=True))
        ]
        axes.legend(lines, [short(side.label, 40) for side in payback.sides], loc="upper left")
        if is_shown:
            point = crossing, float(payback.cumulative(payback.own, np.array(crossing)))
            axes.plot(*point, "o", color=INK)
            axes.annotate(years(crossing), point, (4, -14), textcoords="offset points")
        currency, rate = payback.own.instance.currency, 100 * payback.discount_rate
        title = f"Cumulative cost{f', {currency}' if currency else ''}"
        axes.set(xlabel="years", title=title + f", discounted at {number(rate)} %" * bool(rate))
        axes.set(xlim=(0, times[-1]), ylim=(0, None))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.grid(alpha=0.25)
    return png.getvalue()
