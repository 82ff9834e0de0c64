"""What a server and the Python bindings have in common: two kinds of request, and OSRM's errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.matrices.straight import kilometres_between
from bsslrp.model.instance import Floats, Instance

Point = tuple[float, float]  # longitude, latitude

_MALFORMED = "OSRM did not understand the request; check the address, and that it is OSRM 5.18 or later"
_CAUSES = {
    "InvalidUrl": _MALFORMED,
    "InvalidService": "this server does not offer the table or the route service",
    "InvalidVersion": "this server does not speak version 1 of OSRM's interface",
    "InvalidOptions": "OSRM refused the request's options; it must be version 5.18 or later",
    "InvalidQuery": _MALFORMED,
    "InvalidValue": "OSRM refused a value; check the sites' longitudes and latitudes",
    "NoSegment": "OSRM found no road near a site; check the coordinates, and that the map covers them",
    "NoTable": "OSRM found no road between any of the sites; check that its map covers them",
    "NoRoute": "OSRM found no road between two of the sites",
    "TooBig": "the server refuses even the smallest request; start it with a larger --max-table-size",
    "NotImplemented": "this server cannot put distances in a table; upgrade it, or use --osm FILE",
    "DisabledDataset": "the server was started without the data for this; drop its --disable-feature-dataset",
}


class OsrmError(InputError):
    """An answer with one of OSRM's error codes."""

    def __init__(self, source: str, code: str, message: str) -> None:
        cause = _CAUSES.get(code, "OSRM failed")
        super().__init__(f"{source}: {cause} (it answered {code[:40]!r}: {message[:200]!r})")
        self.code, self.message = code, message


def not_osrm(source: str, what: str) -> InputError:
    return InputError(f"{source}: the answer is not OSRM's: {what}. Check the address and the port")


@dataclass(frozen=True)
class Display:
    """How long work is shown. `progress` gets a label, and the share that is done if that is known."""

    note: Callable[[str], None] = lambda text: None
    progress: Callable[[str, float | None], None] = lambda label, share: None


class Engine(Protocol):
    """A running OSRM. Answers are laid out as its JSON, and failures raise `InputError`."""

    name: str
    tile_size: int  # the most origins, and the most targets, to ask for at once
    box: Floats | None  # the south-west and north-east corners of the roads, if known

    def table(self, points: Sequence[Point], origins: Sequence[int], targets: Sequence[int]) -> Any: ...

    def route(self, points: Sequence[Point]) -> Any: ...


def points_of(instance: Instance) -> list[Point]:
    """The sites as OSRM stores them, in millionths of a degree."""
    if instance.coordinates is None or not instance.geographic:
        raise InputError(
            f"{instance.name}: roads need the sites' latitude and longitude. "
            "In a table, call those columns lat and lon"
        )
    return [(round(x - 360 * (x > 180), 6), round(y, 6)) for x, y in instance.coordinates.tolist()]


def anchors_of(points: Sequence[Point]) -> list[Point]:
    """Two points that join every request: the depot and the site farthest from it.

    OSRM moves a point off a small, isolated piece of road unless all points of the request lie on that
    piece. With the anchors, a site lands on the same road in each tile and in each route.
    """
    places = np.array(points)
    return [points[0], points[int(kilometres_between(places[0], places).argmax())]]
