"""CVRPLIB's `.vrp` files, LKH's `.vrpspd` files, and the `.evrp` files of the WCCI 2020 competition."""

import math
from collections.abc import Collection
from pathlib import Path

import numpy as np

from bsslrp.formats.draft import Draft, Site
from bsslrp.formats.faults import listed, shown
from bsslrp.formats.public.fleet import FLEET_SECTIONS, MAX_RELOADS, read_fleet
from bsslrp.formats.public.tsplib import WEIGHTS, Tsplib, read_tsplib
from bsslrp.model.parts import SITE_KEYS

_POINTS, _PICTURE, _DEMANDS = "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION"
_DEPOTS, _SERVICE, _STATIONS = "DEPOT_SECTION", "SERVICE_TIME_SECTION", "STATIONS_COORD_SECTION"
_KEYS = (
    *("NAME", "TYPE", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *(_POINTS, _DEMANDS, _DEPOTS),
)
_WINDOWS, _DURATIONS = "TIME_WINDOW_SECTION", ("DISTANCE", "VEHICLES_MAX_DURATION")
_RETURNS, _PRIZES = "PICKUP_AND_DELIVERY_SECTION", "PRIZE_SECTION"
# The sections with a line per node, and the key that each of their columns gives.
_NODE_SECTIONS = {
    _RETURNS: ("unused", "earliest", "latest", "service_time", "pickup", "demand"),
    _DEMANDS: ("demand",),
    "LINEHAUL_SECTION": ("demand",),
    "BACKHAUL_SECTION": ("pickup",),
    _SERVICE: ("service_time",),
    _WINDOWS: ("earliest", "latest"),
    "RELEASE_TIME_SECTION": ("release",),
    _PRIZES: ("carrier_cost",),
}
_VRP_KEYS = (
    *(*_KEYS, *_DURATIONS, "SERVICE_TIME", "SCALE", MAX_RELOADS, WEIGHTS, _PICTURE),
    *(*_NODE_SECTIONS, *FLEET_SECTIONS),
)
_VRP_TYPES = tuple(
    f"{start}VRP{end}"
    for end in ("", "TW", "R", "TWR", "SPD", "SPDTW", "MPD", "MPDTW")
    for start in ("C", "DC", "AC", "", "MD", "MDC", "H", "HF", "MDHF", "MT", "MDMT", "PC")
)
_EVRP_KEYS = (*_KEYS, "STATIONS", "ENERGY_CAPACITY", "ENERGY_CONSUMPTION", _STATIONS)
_PLANAR = ("EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D")


def read_vrp(path: Path) -> Draft:
    file = read_tsplib(path, _VRP_TYPES, _VRP_KEYS)
    size = file.count("DIMENSION")
    kind = _distance_kind(file, (*_PLANAR, "EXPLICIT"))
    is_explicit = kind == "EXPLICIT"
    if WEIGHTS in file.sections and not is_explicit:
        file.faults.stop(WEIGHTS, "this section needs EDGE_WEIGHT_TYPE : EXPLICIT")
    sites = _read_nodes(file, size)
    point_section = _PICTURE if is_explicit and _POINTS not in file.sections else _POINTS
    if not is_explicit or point_section in file.sections:
        for node, (x, y) in _per_node(file, sites, point_section, "x", "y").items():
            sites[node].point = x, y
    if point_section == _POINTS and _PICTURE in file.sections:
        file.notes.append(f"{_PICTURE} is ignored: pictures use {_POINTS}")
    limits = _read_limits(file)
    draft = _draft(file, file.text("NAME") or path.stem, sites, [], limits)
    draft.derives_range = draft.derives_stations = True
    if is_explicit:
        row = {node: number for number, node in enumerate(sites)}
        order = [row[site.id] for site in draft.sites]
        draft.distance, draft.distance_matrix = "matrix", file.matrix(size)[np.ix_(order, order)]
    elif kind == "CEIL_2D":
        draft.notes.append("CEIL_2D: distances are unrounded unless --ceil is given, which rounds them up")
    elif kind == "FLOOR_2D":
        draft.notes.append(f"{kind} is read as EUC_2D: distances are unrounded unless --round is given")
    if "SCALE" in file.keys:
        draft.notes.append("SCALE is ignored: costs are in the file's own unit")
    file.faults.raise_any()
    return draft


def read_evrp(path: Path) -> Draft:
    file = read_tsplib(path, ("EVRP",), _EVRP_KEYS)
    _distance_kind(file, ("EUC_2D",))
    points = file.table(_POINTS, "x", "y")
    demands = file.table(_DEMANDS, "demand")
    stations = file.nodes(_STATIONS)
    if len(stations) != file.count("STATIONS"):
        file.faults.stop(_STATIONS, f"{len(stations)} rows, but STATIONS is {file.count('STATIONS')}")
    if file.count("DIMENSION") != len(demands) + len(stations):  # some sets count the stations in
        _check_size(file, _DEMANDS, demands, file.count("DIMENSION"))
    if repeated := [node for node in stations if node in demands]:
        file.faults.stop(_STATIONS, f"the nodes {listed(repeated)} are also in {_DEMANDS}")
    _check_nodes(file, _POINTS, points, [*demands, *stations])
    sites = {node: Site(node, (x, y)) for node, (x, y) in points.items()}
    for node, (demand,) in demands.items():
        sites[node]["demand"] = demand
    name = path.stem  # NAME is a remark in most of these files
    draft = _draft(
        file, name, {node: sites[node] for node in demands}, [sites[node] for node in stations], {}
    )
    draft.file_order = list(points)
    energy, consumption = file.number("ENERGY_CAPACITY"), file.number("ENERGY_CONSUMPTION")
    file.faults.raise_any()
    if consumption == 0:
        file.faults.stop(file.place("ENERGY_CONSUMPTION"), "must be above 0")
    draft.vehicles[0]["range"] = energy / consumption
    draft.notes.append(
        f"derived: the file's range is {energy / consumption:.6g} = ENERGY_CAPACITY / ENERGY_CONSUMPTION, "
        "and its stations are free"
    )
    return draft


def _distance_kind(file: Tsplib, known: tuple[str, ...]) -> str:
    key = "EDGE_WEIGHT_TYPE"
    if key not in file.keys:
        if WEIGHTS in file.sections:
            return "EXPLICIT"
        key = "EDGE_WEIGHT_FORMAT"  # where WCCI 2020 puts it
    kind = file.text(key).upper() or "EUC_2D"
    if kind not in known:
        file.faults.stop(file.place(key), f"{shown(kind)} is not supported; expected {listed(known)}")
    return kind


def _draft(
    file: Tsplib, name: str, sites: dict[str, Site], stations: list[Site], limits: dict[str, float]
) -> Draft:
    homes = file.nodes(_DEPOTS)
    if not homes or not sites.keys() >= set(homes):
        file.faults.stop(_DEPOTS, f"expected nodes of {_DEMANDS}, not {listed(homes) or 'nothing'}")
    if len(set(homes)) < len(homes):
        file.faults.stop(_DEPOTS, "a node is listed twice")
    for depot in (sites[node] for node in homes):
        for key, value in depot.values.items():
            if "depot" not in SITE_KEYS[key].owners and value != SITE_KEYS[key].default:
                whose = "the depot's" if len(homes) == 1 else f"depot {depot.id}'s"
                file.notes.append(f"warning: {whose} {key.replace('_', ' ')} of {value:g} is ignored")
    customers = [site for node, site in sites.items() if node not in homes]
    if "SERVICE_TIME" in file.keys and (section := _section_of(file, "service_time")):
        file.notes.append(f"SERVICE_TIME is ignored: {section} gives each customer's")
    elif "SERVICE_TIME" in file.keys:
        minutes = file.number("SERVICE_TIME")
        for customer in customers:
            customer["service_time"] = minutes
    return Draft(
        name=name,
        depots=[sites[node].keeping("depot") for node in homes],
        customers=customers,
        stations=stations,
        vehicles=[limits | kind for kind in read_fleet(file, homes)],
        file_order=list(sites),
        notes=file.notes,
    )


def _read_nodes(file: Tsplib, size: int) -> dict[str, Site]:
    """The sites with their values, in the order of their numbers."""
    if _RETURNS in file.sections and "PD" not in file.text("TYPE").upper():
        file.faults.stop(_RETURNS, "this section needs TYPE : VRPSPD, as other types mean other columns")
    first = _section_of(file, "demand") or (_RETURNS if "PD" in file.text("TYPE").upper() else _DEMANDS)
    nodes = file.table(first, *_NODE_SECTIONS[first])
    _check_size(file, first, nodes, size)
    sites = {node: Site(node) for node in sorted(nodes, key=int)}
    for section, keys in _NODE_SECTIONS.items():
        if section in file.sections:
            rows = nodes if section == first else _per_node(file, sites, section, *keys)
            for node, row in rows.items():
                sites[node].values |= _node_values(file, section, node, row)
    return sites


def _node_values(file: Tsplib, section: str, node: str, row: list[float]) -> dict[str, float]:
    values = {key: value for key, value in zip(_NODE_SECTIONS[section], row, strict=True) if key in SITE_KEYS}
    for key in values:
        if (other := _section_of(file, key)) != section:
            file.faults.stop(section, f"{other} gives each node's {key} already")
    if values.get("latest", math.inf) < values.get("earliest", 0):
        cause = f"latest {values['latest']:.10g} is before earliest {values['earliest']:.10g}"
        file.faults.add(f"{section}, node {node}", cause)
    # A customer without a prize must be served.
    return {} if section == _PRIZES and not row[0] else values


def _section_of(file: Tsplib, key: str) -> str | None:
    """The section of this file that gives a key of the sites."""
    return next(
        (name for name, keys in _NODE_SECTIONS.items() if key in keys and name in file.sections), None
    )


def _read_limits(file: Tsplib) -> dict[str, float]:
    """What the file's times mean for every vehicle."""
    limits = {}
    if "TW" in file.text("TYPE").upper() and not _section_of(file, "latest"):
        file.lines(_WINDOWS)  # This says that the section is missing.
    if _section_of(file, "latest") or _section_of(file, "release"):
        limits["speed"] = 60.0
        file.notes.append("derived: speed 60, so that a unit of distance takes a minute")
    for key in (key for key in _DURATIONS if key in file.keys):
        if "max_duration" in limits:
            file.notes.append(f"warning: {key} is ignored, since DISTANCE gives the max_duration")
        elif _RETURNS in file.sections and not file.number(key):
            file.notes.append(f"derived: a {key} of 0 is no limit, as in LKH")
        else:
            limits |= {"max_duration": file.number(key), "speed": 60.0}
            file.notes.append(f"derived: {key} is a max_duration of {file.text(key)} at speed 60")
    return limits


def _per_node(file: Tsplib, sites: dict[str, Site], section: str, *columns: str) -> dict[str, list[float]]:
    rows = file.table(section, *columns)
    _check_size(file, section, rows, len(sites))
    _check_nodes(file, section, rows, sites)
    return rows


def _check_size(file: Tsplib, section: str, rows: Collection[str], size: int) -> None:
    if len(rows) != size:
        file.faults.stop(section, f"{len(rows)} rows, but DIMENSION is {size}")


def _check_nodes(file: Tsplib, section: str, rows: Collection[str], nodes: Collection[str]) -> None:
    if missing := [node for node in nodes if node not in rows]:
        file.faults.stop(section, f"no row for the nodes {listed(missing)}")
    if extra := sorted(set(rows) - set(nodes)):
        file.faults.stop(section, f"the nodes {listed(extra)} are in no other section")
