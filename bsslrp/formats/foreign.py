"""The data frames of other libraries than pandas, lazy ones too, as plain columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Frame:
    """As much of a data frame as the readers of tables and matrices ask for. It has no index."""

    cells: dict[str, list[Any]]

    @property
    def columns(self) -> list[str]:
        return list(self.cells)

    def __getitem__(self, title: str) -> list[Any]:
        return self.cells[title]

    def to_numpy(self) -> NDArray[np.object_]:
        return np.array(list(self.cells.values()), dtype=object).T


def at_hand(value: Any) -> Any:
    """A frame of Polars, PyArrow, DuckDB and their like as a `Frame`, and any other value as it is."""
    if value is None or type(value).__module__.partition(".")[0] in ("builtins", "numpy", "pandas", "bsslrp"):
        return value
    import narwhals

    if hasattr(value, "to_pydict"):  # Arrow's batches, which narwhals does not take
        return Frame(value.to_pydict())
    frame = narwhals.from_native(value, pass_through=True)
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    if isinstance(frame, narwhals.DataFrame) and not frame.implementation.is_pandas_like():
        return Frame(frame.to_dict(as_series=False))
    return frame.to_native() if isinstance(frame, narwhals.DataFrame) else value
