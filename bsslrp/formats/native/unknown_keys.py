"""What to say of a key that a native file should not have, and of a file that is not native at all."""

from collections.abc import Collection, Mapping
from typing import Any

from bsslrp.formats.faults import shown, suggestion
from bsslrp.formats.lacking import LACKING_KEYS
from bsslrp.model.parts import ALL_KEYS

# What other programs call the keys that have no declaration. The nearest spelling would often be wrong.
_OTHER_NAMES = {
    "depot": "start start_depot home base",
    "id": "name label",
    "x": "lon lng long longitude",
    "y": "lat latitude",
    "customers": "clients orders jobs",
    "stations": "candidates chargers facilities",
    "vehicles": "vehicle_types fleet vans",
    "days": "scenarios periods",
    "budget": "max_cost max_investment",
}
_MEANINGS = (*((key.name, key.mistaken_for) for key in ALL_KEYS), *_OTHER_NAMES.items())
_CAUTIONS = {
    "range": " That is the distance on one battery; nothing limits the length of a route",
    "charge_time": " That is the minutes for each unit of range",
    "battery": " That is the kWh of the whole range: the range times the consumption",
    **dict.fromkeys("xy", ' Degrees also need "distance": "haversine"'),
}
# A file that has all the keys of an entry is that program's. The first entry that fits is taken.
_OTHER_PROGRAMS = (
    ("jobs vehicles", "an input of VROOM"),
    ("services vehicles", "an input of GraphHopper's route optimisation, or of jsprit"),
    ("shipments vehicle_types", "an input of GraphHopper's route optimisation, or of jsprit"),
    ("model", "an input of Google's route optimisation"),
    ("shipments vehicles", "an input of VROOM or of Google's route optimisation"),
    ("clients vehicle_types", "an input of PyVRP"),
    ("plan fleet", "an input of the solver vrp-cli"),
    ("fleet_data task_data", "an input of cuOpt"),
    ("visits vehicles", "an input of Timefold"),
    ("stops vehicles", "an input of Nextmv"),
    ("num_vehicles", "the data of an OR-Tools example"),
)
_MATRIX_ANSWERS = ("distances", "durations", "sources_to_targets", "origin_addresses")


def unknown_key(key: str, known: Collection[str]) -> str:
    """The cause for a message: the key that is probably meant, or the rule that the model lacks."""
    word = key.replace("-", "_").replace(" ", "_")
    for problem, words in LACKING_KEYS.items():
        if word in words.split():
            return f"key {shown(key)}: bsslrp does not solve problems with {problem}"
    if word in ("time_window", "time_windows", "window", "tw") and "earliest" in known:
        return f"unknown key {shown(key)}; time windows are given as 'earliest' and 'latest', in minutes"
    if word in ("earliest", "latest", "time_window", "time_windows") and "earliest" not in known:
        return f"key {shown(key)}: only customers and depots have time windows"
    for meant, words in _MEANINGS:
        if meant in known and word in words.split():
            return f"unknown key {shown(key)}; did you mean {meant!r}?{_CAUTIONS.get(meant, '')}"
    return f"unknown key {shown(key)}; {suggestion(key, known)}"


def foreign_file(document: Mapping[str, Any]) -> str | None:
    """What a JSON file is and what to do with it, if it is clearly not an instance of ours."""
    if "customers" in document or "format" in document:
        return None
    if "features" in document:
        return "this is GeoJSON; give the file the extension .geojson"
    if any(key in document for key in _MATRIX_ANSWERS):
        return "this is a routing service's matrix; give it as --distance-matrix, beside a table of sites"
    if "routes" in document:
        return "this is a plan, not an instance"
    for keys, program in _OTHER_PROGRAMS:
        if all(key in document for key in keys.split()):
            return (
                f"this looks like {program}, which bsslrp does not read; "
                "put its sites in a table such as `bsslrp convert template.xlsx` writes"
            )
    return None
