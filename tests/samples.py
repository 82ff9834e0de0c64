"""Small valid files in every format, and ways to compare what is read from them."""

import math
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.model.parts import SITE_KEYS

CASES = Path(__file__).parent / "cases"
VAN = {"capacity": 900, "range": 90}
TOWNS = (CASES / "towns.csv").read_text(encoding="utf-8")
_NAN_DEFAULTS = {key.attribute for key in SITE_KEYS.values() if math.isnan(key.default)}

VRP = """NAME : line
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 30 40
3 -3 -4.5
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
EVRP = """TYPE: EVRP
VEHICLES: 1
DIMENSION: 2
STATIONS: 1
CAPACITY: 10
ENERGY_CAPACITY: 90
ENERGY_CONSUMPTION: 1.5
EDGE_WEIGHT_FORMAT: EUC_2D
NODE_COORD_SECTION
1 0 0
2 50 0
3 40 0
DEMAND_SECTION
1 0
2 4
STATIONS_COORD_SECTION
3
DEPOT_SECTION
1
-1
EOF
"""
# Customers, sites; their points; capacity; site capacities; demands; opening costs; route cost; flag.
DAT = "2\n2\n\n100 0\n5 0\n\n0 0\n10 0\n\n70\n\n99\n99\n\n3\n4\n\n50\n60\n\n7\n\n1\n"
GREEN = """ID Type Longitude Latitude
D d -77 37
F1 f -76 37
C1 c -77 38

Q Vehicle fuel tank capacity /60/
r fuel consumption rate /0.2/
TL TourLength /11/
v average Velocity /40/
m numVeh /3/
"""
TEXTS = {
    ".json": (CASES / "one-way.json").read_text(),
    ".vrp": VRP,
    ".evrp": EVRP,
    ".dat": DAT,
    ".txt": GREEN,
    ".csv": TOWNS,
}


def read(folder, name, content, **overrides):
    """Write a file and read it as an instance. A table gets a vehicle."""
    path = folder / name
    if content is not None:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    is_table = path.suffix.lower() in (".csv", ".tsv", ".xlsx")
    return read_instance(path, **(VAN if is_table else {}) | overrides)


def refusal(folder, name, content, **overrides):
    """The message with which a file is refused, less the folder."""
    with pytest.raises(InputError) as caught:
        read(folder, name, content, **overrides)
    return str(caught.value).replace(f"{folder}/", "")


def assert_same(left, right, but=()):
    for name in {item.name for item in fields(left)} - {"notes", *but}:
        ours, theirs = getattr(left, name), getattr(right, name)
        assert np.array_equal(ours, theirs, equal_nan=name in _NAN_DEFAULTS), name
