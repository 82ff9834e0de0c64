"""Remember where an instance's roads came from, so that `report` needs no flag.

An instance file stays ordinary, and says nothing of this. A record holds the source and a short digest of
each site's place and minutes from the depot. So it fits that instance under any name and with any vehicles,
also with fewer sites, and it holds no address. One copy is in the user's cache, and one in a run's folder.
"""

import json
from contextlib import suppress
from pathlib import Path

from bsslrp.atomic import write_text
from bsslrp.errors import BsslrpError
from bsslrp.model.instance import Instance
from bsslrp.roads.cache import cache_folder, digest
from bsslrp.roads.source import Source

RECORD_FILE = "roads-source.json"


def remember(instance: Instance, source: Source, folder: Path | None = None) -> None:
    """Write the record into a results folder, or else into the cache.

    A failure is ignored, since it only means that `report` will need `--osm` or `--osrm`.
    """
    if not (sites := _digests(instance)):
        return
    path = folder / RECORD_FILE if folder else cache_folder("sources") / f"{sites[0]}-{digest(sites)}.json"
    record = {
        "osm": source.osm,
        "osrm": source.osrm and source.name,
        "profile": source.profile,
        "sites": sites,
    }
    with suppress(OSError, BsslrpError):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, json.dumps(record))


def recall(instance: Instance, folder: Path) -> tuple[Source, bool] | None:
    """The source of the instance's roads, and whether it may be used unasked.

    A folder can come from anyone. Its record must not send the sites to a server, or run a Lua profile,
    that this user has never named.
    """
    if not (sites := _digests(instance)):
        return None
    cached: list[Path] = []
    with suppress(OSError):
        found = cache_folder("sources").glob(f"{sites[0]}-*.json")
        cached = sorted(found, key=lambda path: path.stat().st_mtime, reverse=True)
    for path in cached:
        if source := _read(path, sites):
            return source, True
    if source := _read(folder / RECORD_FILE, sites):
        return source, source.is_local and not source.has_own_profile
    return None


def _read(path: Path, sites: list[str]) -> Source | None:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        record = json.loads(path.read_text(encoding="utf-8"))
        if set(sites) <= set(record["sites"]):
            return Source.of(
                Path(record["osm"]) if record["osm"] else None, record["osrm"], record["profile"]
            )
    return None


def _digests(instance: Instance) -> list[str]:
    if instance.duration_matrix is None or instance.coordinates is None or not instance.geographic:
        return []
    return list(map(digest, instance.coordinates.tolist(), instance.duration_matrix[0].tolist()))
