"""The layout that `.vrp` and `.evrp` files share: `KEY : value` lines and sections of numbers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.limits import MAX_BYTES, MAX_MATRIX_SITES, MAX_NUMBER
from bsslrp.formats.text import filled_lines
from bsslrp.model.instance import Floats

WEIGHTS = "EDGE_WEIGHT_SECTION"

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_0-9]*)\s*(:?)\s*(.*)")
_REMARKS = ("COMMENT", "VEHICLES", "OPTIMAL_VALUE", "BEST_KNOWN", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
_OTHER_PROBLEMS = {
    "VRPB": "pickups that must follow all deliveries (backhauls)",
    "PDP|PDT": "loads that go from one customer to another",
    "ALLOWED_CLIENTS|^SD": "customers that only some vehicles may serve",
    "MUTUALLY_EXCLUSIVE|^GVRP": "groups of customers of which one is served",
    "MAX_DISTANCE": "a limit on a route's distance; --range limits that between two full batteries",
    "^OVRP": "open routes",
}
_ONLY_IN_VRP = "TIME|^VEHICLES_|^CAPACITY_|^DISTANCE|PRIZE|HAUL|PICKUP"
# Each triangle as NumPy lists it. A column layout is the row layout of the other triangle.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


@dataclass
class Tsplib:
    """A file's keys and sections, with the line of each entry."""

    faults: Faults
    keys: dict[str, tuple[str, str]] = field(default_factory=dict)
    sections: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def text(self, key: str) -> str:
        return self.keys[key][1] if key in self.keys else ""

    def place(self, key: str) -> str:
        if key not in self.keys:
            self.faults.stop("", f"{key} is missing")
        return f"{self.keys[key][0]}, {key}"

    def number(self, key: str) -> float:
        return self.faults.number(self.place(key), self.text(key))

    def count(self, key: str) -> int:
        return self.faults.count(self.place(key), self.text(key))

    def lines(self, section: str) -> list[tuple[str, str]]:
        if section not in self.sections:
            self.faults.stop("", f"{section} is missing; is the file cut off?")
        return self.sections[section]

    def table(self, section: str, *columns: str, of: str = "node") -> dict[str, list[float]]:
        """A section with a line per node, or per vehicle: its values by their number."""
        rows: dict[str, list[float]] = {}
        for line, text, node in self._numbered(section, of):
            place, words = f"{line}, {section}", text.split()[1:]
            if columns == ("demand",) and len(words) > 1 and self._are_all_as_wide(section):
                self.faults.stop(place, f"there are {len(words)} measures of load, but bsslrp has one")
            if len(words) != len(columns):
                self.faults.add(place, f"expected {', '.join((of, *columns))}, not {shown(text)}")
                words = ["0"] * len(columns)
            rows[node] = [
                self.faults.number(f"{line}, {column} of {of} {node}", word, signed=column in ("x", "y"))
                for column, word in zip(columns, words, strict=True)
            ]
        return rows

    def node_lists(self, section: str, of: str) -> dict[str, list[str]]:
        """A section whose lines give any number of nodes after their own number."""
        return {
            number: [str(self.faults.count(f"{line}, {section}", word)) for word in text.split()[1:]]
            for line, text, number in self._numbered(section, of)
        }

    def _numbered(self, section: str, of: str) -> Iterator[tuple[str, str, str]]:
        """A section's lines, each with the number that it begins with."""
        seen = set()
        for line, text in self.lines(section):
            number = str(self.faults.count(f"{line}, {section}", text.split()[0]))
            if number in seen:
                self.faults.add(f"{line}, {section}", f"{of} {number} is listed twice")
            seen.add(number)
            yield line, text, number

    def _are_all_as_wide(self, section: str) -> bool:
        return len({len(text.split()) for _, text in self.lines(section)}) == 1

    def nodes(self, section: str) -> list[str]:
        """A section that lists node numbers, up to an optional -1."""
        words = [(line, word) for line, text in self.lines(section) for word in text.split()]
        if words and words[-1][1] == "-1":
            words.pop()
        return [str(self.faults.count(f"{line}, {section}", word)) for line, word in words]

    def matrix(self, size: int) -> Floats:
        """The explicit distances. The diagonal, which files fill with anything, is zero."""
        self.faults.limit_sites(self.place("DIMENSION"), size, MAX_MATRIX_SITES)
        place, layout = self.place("EDGE_WEIGHT_FORMAT"), self.text("EDGE_WEIGHT_FORMAT").upper()
        if layout not in (layouts := ("FULL_MATRIX", *_TRIANGLES)):
            self.faults.stop(place, f"unknown layout {shown(layout)}; {suggestion(layout, layouts)}")
        values = np.concatenate([np.zeros(0), *self._weights()])
        needed = (
            size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
        )
        if len(values) != needed:
            self.faults.stop(
                WEIGHTS, f"{len(values)} values, but {layout} of DIMENSION {size} needs {needed}"
            )
        if layout == "FULL_MATRIX":
            matrix = values.reshape(size, size)
        else:
            indices, offset = _TRIANGLES[layout]
            rows, columns = indices(size, offset)
            matrix = np.zeros((size, size))
            matrix[rows, columns] = matrix[columns, rows] = values
        np.fill_diagonal(matrix, 0)
        return matrix

    def _weights(self) -> Iterator[Floats]:
        for line, text in self.lines(WEIGHTS):
            try:
                values = np.array(text.split(), dtype=np.float64)
            except ValueError:
                values = np.array([np.nan])
            if "_" in text or not ((values >= 0) & (values <= MAX_NUMBER)).all():
                values = np.array([self.faults.number(f"{line}, {WEIGHTS}", word) for word in text.split()])
            yield values


def read_tsplib(path: Path, types: tuple[str, ...], known: tuple[str, ...]) -> Tsplib:
    """Split a file of one of these types into its known keys and sections, which may come in any order."""
    file = Tsplib(Faults(path))
    section = None
    lines = filled_lines(path, MAX_BYTES)
    for line, text in lines:
        if keyword := _KEYWORD.fullmatch(text):
            key, value = keyword[1].upper(), keyword[3]
            if key == "EOF":
                if rest := next(lines, None):
                    file.notes.append(f"warning: the text after EOF, from {rest[0]} on, is ignored")
                break
            if section is None or keyword[2] or "SECTION" in key or key in (*known, *_REMARKS):
                section = _begin(file, line, key, value, types, known)
                continue
        if section is None:
            file.faults.stop(line, f"expected 'KEY : value' or the name of a section, not {shown(text)}")
        file.sections[section].append((line, text))
        if section != WEIGHTS:
            file.faults.limit_sites(line, len(file.sections[section]))
    file.faults.raise_any()
    return file


def _begin(
    file: Tsplib, line: str, key: str, value: str, types: tuple[str, ...], known: tuple[str, ...]
) -> str | None:
    """Take in a keyword line, and return the section that it opens, if any."""
    if key == "TYPE" and value.upper() not in types:
        _refuse_other_problem(file, f"{line}, TYPE {value}", value.upper())
        file.faults.stop(line, f"TYPE {shown(value)} is not read from such a file; expected {types[0]}")
    if key not in (*known, *_REMARKS):
        _refuse_other_problem(file, f"{line}, {key}", key)
        if "ENERGY_CAPACITY" in known and re.search(_ONLY_IN_VRP, key):
            file.faults.stop(line, f"{key} is read from a .vrp file, but not from an .evrp")
        file.faults.stop(line, f"unknown key {shown(key)}; {suggestion(key, (*known, *_REMARKS))}")
    if key not in _REMARKS and (key in file.keys or key in file.sections):
        file.faults.stop(line, f"{key} is given twice")
    if key.endswith("_SECTION"):
        file.sections[key] = [(line, value)] if value else []
        return key
    file.keys[key] = line, value
    if key == "DIMENSION":
        file.faults.limit_sites(file.place(key), file.count(key))
    return None


def _refuse_other_problem(file: Tsplib, place: str, word: str) -> None:
    for pattern, feature in _OTHER_PROBLEMS.items():
        if re.search(pattern, word):
            file.faults.stop(place, f"bsslrp does not solve problems with {feature}")
