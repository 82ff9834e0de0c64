"""Tell the public formats by how a file begins, since they go by many endings and often by none."""

import re
from collections.abc import Callable
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.formats.draft import Draft
from bsslrp.formats.limits import MAX_BYTES
from bsslrp.formats.public.green import read_green
from bsslrp.formats.public.prodhon import read_prodhon
from bsslrp.formats.public.schneider import read_schneider
from bsslrp.formats.public.solomon import read_solomon
from bsslrp.formats.public.vrp import read_evrp, read_vrp
from bsslrp.formats.text import open_binary

Reader = Callable[[Path], Draft]

_HEAD_BYTES = 4000


def _refuse_cordeau(path: Path) -> Draft:
    raise InputError(
        f"{path}: this is Cordeau's layout, which bsslrp does not read. Give the instance as a VRPLIB file, "
        "which may have several depots and time windows"
    )


_KEYS = r"(?=.*^(DIMENSION ?:|\w+_SECTION\b))(NAME|TYPE|COMMENT|DIMENSION|CAPACITY|VEHICLES) *:"
_BEGINNINGS: dict[str, Reader] = {
    rf"(?=.*^(TYPE *: *EVRP$|ENERGY_CAPACITY *:)){_KEYS}": read_evrp,
    _KEYS: read_vrp,
    r"StringID Type x y ": read_schneider,
    r"ID Type Longitude Latitude$(?=\n\w+ d )": read_green,
    r"([^\n]*\n)?VEHICLES?\nNUMBER CAPACITY$": read_solomon,
    r"[0-8] \d+ \d+ \d+\n[\d.]+ [\d.]+$": _refuse_cordeau,
    r"\d+\n\d+\n[-\d.]+ [-\d.]+": read_prodhon,
}


def reader_of(path: Path) -> Reader | None:
    """The reader of the public format in which a text file begins, if any."""
    with open_binary(path, MAX_BYTES) as file:
        # All the words that tell are in ASCII, which is what is left here of any encoding.
        head = file.read(_HEAD_BYTES).replace(b"\0", b"").decode("ascii", errors="ignore")
    lines = (" ".join(line.split()) for line in head.splitlines())
    text = "\n".join(line for line in lines if line and not line.startswith("#"))
    found = (reader for pattern, reader in _BEGINNINGS.items() if re.match(f"(?ims){pattern}", text))
    return next(found, None)
