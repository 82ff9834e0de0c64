"""A labelled matrix from Python: a data frame, or a mapping of mappings."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from bsslrp.formats.faults import Faults, listed
from bsslrp.formats.matrices.labels import Labels, counting_from


def by_labels(name: str, matrix: Any, ids: list[str], notes: list[str]) -> Any:
    """A labelled matrix as an array in the order of `ids`. Any other value is returned as it is."""
    if isinstance(matrix, Mapping) and matrix and all(isinstance(row, Mapping) for row in matrix.values()):
        rows, columns = list(matrix), list(dict.fromkeys(key for row in matrix.values() for key in row))
        columns += [key for key in rows if key not in set(columns)]
        cells = [
            [row.get(key, 0 if key == own else math.inf) for key in columns] for own, row in matrix.items()
        ]
        values = np.array(cells, dtype=object)
    elif hasattr(matrix, "columns") and hasattr(matrix, "to_numpy"):
        values = matrix.to_numpy()
        rows, columns = list(getattr(matrix, "index", range(len(values)))), list(matrix.columns)
    else:
        return matrix
    known, faults = Labels(ids), Faults(name)
    origins, targets = ([known.id_of(_text(label)) for label in side] for side in (rows, columns))
    if len(targets) == len(origins) + 1 and (at := _id_column(values, targets, known)) is not None:
        origins = [known.id_of(_text(label)) for label in values[:, at]]
        values, targets = np.delete(values, at, axis=1), targets[:at] + targets[at + 1 :]
    if values.shape == (len(ids), len(ids)) and not any(map(known.resembles_id, origins + targets)):
        if counting_from(origins) is None or counting_from(targets) is None:
            notes.append(
                f"warning: {name}: labels such as {listed(origins[:1] + targets[-1:])} are no site's id, "
                "so it is taken in the order depots, customers, stations"
            )
        return values
    if origins == targets and (doubt := known.doubt(origins)):
        notes.append(f"warning: {name}: {doubt}")
    if origins == targets and known.are_positions(origins):
        return values
    # An axis that is labelled 0, 1, 2 and so on has the order of the other axis.
    if len(origins) == len(targets) and counting_from(origins) == 0:
        origins = targets
    elif len(origins) == len(targets) and counting_from(targets) == 0:
        targets = origins
    order = known.match("index", origins, faults, notes), known.match("columns", targets, faults, notes)
    faults.raise_any()
    return values[np.ix_(*order)]


def _text(label: Any) -> str:
    is_whole = isinstance(label, float | np.floating) and label % 1 == 0
    return str(int(label) if is_whole else label)


def _id_column(values: Any, targets: list[str], known: Labels) -> int | None:
    for at, target in enumerate(targets):
        if target not in known.index and all(known.resembles_id(_text(cell)) for cell in values[:, at]):
            return at
    return None
