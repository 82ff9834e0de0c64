"""GeoJSON points as a grid: the properties are its columns, and each feature is a row."""

import json
import re
from pathlib import Path
from typing import Any

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_COLUMNS, MAX_TABLE_BYTES
from bsslrp.formats.native.json_text import parse_json
from bsslrp.formats.tables.grid import Grid
from bsslrp.formats.tables.schema import AMONG_WORDS
from bsslrp.formats.tables.terms import SITES
from bsslrp.formats.tables.workbook import Cell, as_cell
from bsslrp.formats.text import read_text

_DEGREES = re.compile(r"(?i)crs8[34]|(?<!\d)(4326|4258|4269|4979)(?!\d)")  # WGS 84, or within metres of it


def read_geojson(path: Path) -> Grid:
    faults = Faults(path)
    text = read_text(path, MAX_TABLE_BYTES)
    document = parse_json(text, path)
    features = document.get("features")
    if not isinstance(features, list) or not features:
        faults.stop("", "expected a GeoJSON FeatureCollection with a point for each site")
    faults.limit_sites("", len(features))
    system = json.dumps(document.get("crs") or "CRS84")
    if not _DEGREES.search(system):
        faults.stop("crs", "the points are not in longitude and latitude; export them in WGS 84 (EPSG:4326)")
    # The checked document has its keys in lower case, but the names of days keep their capitals.
    originals = _entry(json.loads(text, parse_constant=str), "features")
    records = [_record(f"feature {number}", feature, faults) for number, feature in enumerate(originals, 1)]
    faults.raise_any()
    _add_ids(records, [as_cell(_entry(feature, "id")) for feature in originals])
    _add_heights(records, originals)
    titles = list(dict.fromkeys(title for record in records for title in record))
    if len(titles) > MAX_COLUMNS:
        faults.stop("", f"more properties than the limit of {MAX_COLUMNS:,}")
    rows = ((number, [record.get(title, "") for title in titles]) for number, record in enumerate(records, 1))
    header: list[Cell] = [*titles]
    return Grid(str(path), iter([(0, header), *rows]), row_word="feature")


def _add_ids(records: list[dict[str, Cell]], ids: list[Cell]) -> None:
    """A feature's own id serves unless a property tells the points apart, since a name is easier to read."""
    titles = {title for record in records for title in record}
    labels = [title for title in titles if SITES.name_of(title) in ("id", "name")]
    has_days = any(SITES.name_of(title) == "day" for title in titles)  # then a customer has several features
    needed = len({(record["lon"], record["lat"]) for record in records}) if has_days else len(records)
    is_labelled = any(len({record.get(title, "") for record in records} - {""}) >= needed for title in labels)
    if "" not in ids and not is_labelled and not any(title.lower() == "id" for title in titles):
        for record, feature_id in zip(records, ids, strict=True):
            record["id"] = feature_id


def _add_heights(records: list[dict[str, Cell]], features: list[Any]) -> None:
    """A third coordinate is the elevation, unless a property is. Many programs write 0 for an unknown one."""
    points = (_point(feature) for feature in features)
    heights = [as_cell(point[2]) if point and len(point) == 3 else "" for point in points]
    meanings = filter(None, map(SITES.meaning, {title for record in records for title in record}))
    if any(heights) and not any(one.name == "elevation" and one.sureness <= AMONG_WORDS for one in meanings):
        for record, height in zip(records, heights, strict=True):
            record["elevation"] = height


def _entry(item: Any, key: str) -> Any:
    entries = item.items() if isinstance(item, dict) else ()
    return next((value for name, value in entries if name.strip().lower() == key), None)


def _point(feature: Any) -> list[Any] | None:
    geometry = _entry(feature, "geometry")
    kind, point = str(_entry(geometry, "type")).lower(), _entry(geometry, "coordinates")
    if kind == "multipoint" and isinstance(point, list) and len(point) == 1:
        kind, point = "point", point[0]
    return point if kind == "point" and isinstance(point, list) and len(point) in (2, 3) else None


def _record(place: str, feature: Any, faults: Faults) -> dict[str, Cell]:
    geometry, properties = _entry(feature, "geometry"), _entry(feature, "properties") or {}
    if (point := _point(feature)) is None:
        faults.add(
            place, f"expected a Point with longitude and latitude, not {shown(_entry(geometry, 'type'))}"
        )
        return {}
    if not isinstance(properties, dict):
        faults.stop(place, f"expected properties, not {shown(properties)}")
    record = {"lon": as_cell(point[0]), "lat": as_cell(point[1])}
    for title, value in properties.items():
        name, sureness, *_ = SITES.meaning(title) or ("", 0)
        # The point's geometry overrides such properties.
        if name not in ("x", "y", "lat", "lon") or sureness >= AMONG_WORDS:
            is_span = name == "window" and isinstance(value, list) and len(value) == 2
            record[title.strip()] = as_cell(" - ".join(map(str, value)) if is_span else value)
    return record
