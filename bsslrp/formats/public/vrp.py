"""CVRPLIB's `.vrp` files, and the `.evrp` files of the WCCI 2020 competition."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from bsslrp.formats.draft import Draft, Site
from bsslrp.formats.faults import listed, shown
from bsslrp.formats.public.fleet import FLEET_SECTIONS, read_fleet
from bsslrp.formats.public.tsplib import WEIGHTS, Tsplib, read_tsplib

_POINTS, _PICTURE, _DEMANDS = "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION"
_DEPOTS, _SERVICE, _STATIONS = "DEPOT_SECTION", "SERVICE_TIME_SECTION", "STATIONS_COORD_SECTION"
_KEYS = (
    *("NAME", "TYPE", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *(_POINTS, _DEMANDS, _DEPOTS),
)
_WINDOWS, _DURATIONS = "TIME_WINDOW_SECTION", ("DISTANCE", "VEHICLES_MAX_DURATION")
_VRP_KEYS = (*_KEYS, *_DURATIONS, "SERVICE_TIME", WEIGHTS, _PICTURE, _SERVICE, _WINDOWS, *FLEET_SECTIONS)
_VRP_TYPES = tuple(
    f"{start}VRP{end}"
    for end in ("", "TW")
    for start in ("C", "DC", "AC", "", "MD", "MDC", "H", "HF", "MDHF")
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
    demands = file.table(_DEMANDS, "demand")
    _check_size(file, _DEMANDS, demands, size)
    sites = {node: Site(node, values={"demand": demands[node][0]}) for node in sorted(demands, key=int)}
    point_section = _PICTURE if is_explicit and _POINTS not in file.sections else _POINTS
    if not is_explicit or point_section in file.sections:
        for node, (x, y) in _per_node(file, sites, point_section, "x", "y").items():
            sites[node].point = x, y
    if point_section == _POINTS and _PICTURE in file.sections:
        file.notes.append(f"{_PICTURE} is ignored: pictures use {_POINTS}")
    limits = _read_times(file, sites)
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
        for what, value in {"demand": depot["demand"], "service time": depot["service_time"]}.items():
            if value:
                whose = "the depot's" if len(homes) == 1 else f"depot {depot.id}'s"
                file.notes.append(f"warning: {whose} {what} of {value:g} is ignored")
    customers = [site for node, site in sites.items() if node not in homes]
    if "SERVICE_TIME" in file.keys and _SERVICE in file.sections:
        file.notes.append(f"SERVICE_TIME is ignored: {_SERVICE} gives each customer's")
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


def _read_times(file: Tsplib, sites: dict[str, Site]) -> dict[str, float]:
    """Give the sites their service times and windows, and return what follows for every vehicle."""
    limits = {}
    if _SERVICE in file.sections:
        for node, (minutes,) in _per_node(file, sites, _SERVICE, "service time").items():
            sites[node]["service_time"] = minutes
    if _WINDOWS in file.sections or file.text("TYPE").upper().endswith("TW"):
        for node, (earliest, latest) in _per_node(file, sites, _WINDOWS, "earliest", "latest").items():
            if latest < earliest:
                cause = f"latest {latest:.10g} is before earliest {earliest:.10g}"
                file.faults.add(f"{_WINDOWS}, node {node}", cause)
            sites[node].values |= {"earliest": earliest, "latest": latest}
        limits["speed"] = 60.0
        file.notes.append("derived: speed 60, so that a unit of distance takes a minute")
    for key in _DURATIONS:
        if key in file.keys and "max_duration" in limits:
            file.notes.append(f"warning: {key} is ignored, since DISTANCE gives the max_duration")
        elif key in file.keys:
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
