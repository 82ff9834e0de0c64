"""A figure in the report's own style, drawn without a display."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import matplotlib.style
from matplotlib.figure import Figure

PRINT_DPI = 300
STYLE = {
    "text.parse_math": False,  # a name with dollar signs is not a formula
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-6, 10),
    "legend.frameon": False,
    "legend.fontsize": 8,
}


@contextmanager
def picture(width: float, height: float, dpi: int = PRINT_DPI) -> Iterator[tuple[Figure, io.BytesIO]]:
    """Yield a figure, and the buffer that holds it as a PNG once the block has ended."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, png = Figure(figsize=(width, height), layout="constrained"), io.BytesIO()
        yield figure, png
        figure.savefig(png, format="png", dpi=dpi)
