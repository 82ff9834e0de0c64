"""CVRPLIB's `.vrp` files, and the `.evrp` files of the WCCI 2020 competition."""

from collections.abc import Collection
from pathlib import Path

import numpy as np

from bsslrp.formats.draft import Draft, Site
from bsslrp.formats.faults import listed, shown
from bsslrp.formats.public.tsplib import WEIGHTS, Tsplib, read_tsplib

_POINTS, _PICTURE, _DEMANDS = "NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "DEMAND_SECTION"
_DEPOTS, _SERVICE, _STATIONS = "DEPOT_SECTION", "SERVICE_TIME_SECTION", "STATIONS_COORD_SECTION"
_KEYS = (
    *("NAME", "TYPE", "DIMENSION", "CAPACITY", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *(_POINTS, _DEMANDS, _DEPOTS),
)
_VRP_KEYS = (*_KEYS, "DISTANCE", "SERVICE_TIME", WEIGHTS, _PICTURE, _SERVICE)
_EVRP_KEYS = (*_KEYS, "STATIONS", "ENERGY_CAPACITY", "ENERGY_CONSUMPTION", _STATIONS)
_PLANAR = ("EUC_2D", "EXACT_2D", "CEIL_2D", "FLOOR_2D")


def read_vrp(path: Path) -> Draft:
    file = read_tsplib(path, ("CVRP", "DCVRP", "ACVRP", "VRP"), _VRP_KEYS)
    size = file.count("DIMENSION")
    kind = _distance_kind(file, (*_PLANAR, "EXPLICIT"))
    is_explicit = kind == "EXPLICIT"
    if WEIGHTS in file.sections and not is_explicit:
        file.faults.stop(WEIGHTS, "this section needs EDGE_WEIGHT_TYPE : EXPLICIT")
    demands = file.table(_DEMANDS, "demand")
    _check_size(file, _DEMANDS, demands, size)
    sites = {node: Site(node, demand=demands[node][0]) for node in sorted(demands, key=int)}
    point_section = _PICTURE if is_explicit and _POINTS not in file.sections else _POINTS
    if not is_explicit or point_section in file.sections:
        for node, (x, y) in _per_node(file, sites, point_section, "x", "y").items():
            sites[node].point = x, y
    draft = _draft(file, file.text("NAME") or path.stem, sites, [])
    draft.derives_range = draft.derives_stations = True
    _read_times(file, draft, sites)
    if is_explicit:
        row = {node: number for number, node in enumerate(sites)}
        order = [row[site.id] for site in draft.sites]
        draft.distance, draft.distance_matrix = "matrix", file.matrix(size)[np.ix_(order, order)]
    elif kind != "EUC_2D":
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
    sites = {node: Site(node, (x, y), *demands.get(node, ())) for node, (x, y) in points.items()}
    name = path.stem  # NAME is a remark in most of these files
    draft = _draft(file, name, {node: sites[node] for node in demands}, [sites[node] for node in stations])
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


def _draft(file: Tsplib, name: str, sites: dict[str, Site], stations: list[Site]) -> Draft:
    depots = file.nodes(_DEPOTS)
    if len(depots) > 1:
        file.faults.stop(_DEPOTS, f"{listed(depots)}: bsslrp does not solve problems with several depots")
    if not depots or depots[0] not in sites:
        file.faults.stop(_DEPOTS, f"expected a node of {_DEMANDS}, not {listed(depots) or 'nothing'}")
    depot = sites[depots[0]]
    draft = Draft(
        name=name,
        depots=[Site(depot.id, depot.point)],
        customers=[site for site in sites.values() if site is not depot],
        stations=stations,
        vehicles=[{"capacity": file.number("CAPACITY")}],
        file_order=list(sites),
    )
    if depot.demand:
        draft.notes.append(f"warning: the depot's demand of {depot.demand:g} is ignored")
    if "VEHICLES" in file.keys:
        draft.notes.append("VEHICLES is ignored; --max-vehicles limits the fleet")
    return draft


def _read_times(file: Tsplib, draft: Draft, sites: dict[str, Site]) -> None:
    if "DISTANCE" in file.keys:
        draft.vehicles[0] |= {"max_duration": file.number("DISTANCE"), "speed": 60.0}
        draft.notes.append(f"derived: DISTANCE is a max_duration of {file.text('DISTANCE')} at speed 60")
    if "SERVICE_TIME" in file.keys:
        minutes = file.number("SERVICE_TIME")
        for customer in draft.customers:
            customer.service_time = minutes
    if _SERVICE in file.sections:
        for node, (minutes,) in _per_node(file, sites, _SERVICE, "service time").items():
            sites[node].service_time = minutes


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
