"""A small order list and a van, to which a test adds the columns that it is about."""

import shlex

import pytest

from bsslrp.cli.options import parse_overrides
from bsslrp.errors import InputError
from bsslrp.formats import read_instance

SHOPS = {
    "name": ["Ash", "Beech", "Cedar"],
    "lat": [45.2, 45.05, 44.86],
    "lon": [5.02, 5.28, 5.15],
    "kg": [3, 2, 1],
}
VAN = {"id": ["van"], "capacity": [1000], "range": [300]}
STATIONS = {"name": ["Quarry", "Ferry"], "lat": [44.95, 45], "lon": [5.22, 4.78], "cost": [3, 4]}


def write(path, columns, base=None):
    """A column of None is left out, and a single value fills its column."""
    columns = {title: cells for title, cells in ((base or {}) | columns).items() if cells is not None}
    rows = max(len(cells) for cells in columns.values() if isinstance(cells, list))
    filled = (
        [title, *(cells if isinstance(cells, list) else [cells] * rows)] for title, cells in columns.items()
    )
    path.write_text("".join("\t".join(map(str, row)) + "\n" for row in zip(*filled, strict=True)), "utf-8")
    return path


def planned(folder, *words, orders=(), vans=(), stations=()):
    flags = ["--depot", "5,45", "--vehicles", str(write(folder / "vans.tsv", dict(vans), VAN))]
    flags += ["--candidates", str(write(folder / "stations.tsv", dict(stations), STATIONS))]
    return read_instance(
        write(folder / "orders.tsv", dict(orders), SHOPS), **parse_overrides([*flags, *words])
    )


def asked(folder, *words, **tables):
    with pytest.raises(InputError) as caught:
        planned(folder, *words, **tables)
    return str(caught.value)


def answered(folder, **tables):
    """The instance once the message's last line is pasted."""
    return planned(folder, *shlex.split(asked(folder, **tables).splitlines()[-1]), **tables)
