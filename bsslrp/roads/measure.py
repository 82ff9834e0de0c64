"""Give an instance the distances and minutes of real roads."""

from dataclasses import replace
from pathlib import Path

from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.matrices.straight import kilometres_per_unit
from bsslrp.model.instance import Instance
from bsslrp.roads.bindings import Bindings
from bsslrp.roads.cache import cache_folder, digest
from bsslrp.roads.engine import Display, Engine, points_of
from bsslrp.roads.server import Server
from bsslrp.roads.sites import judge_sites, without_site
from bsslrp.roads.source import CREDIT, DEFAULT_PROFILE, Source
from bsslrp.roads.table import NoRoadNearError, Table, ask_table

MAX_SITES = 10_000  # whose two matrices take 1.6 GB


def open_engine(source: Source, display: Display) -> Engine:
    return Bindings(source, display) if source.osm else Server(source, display)


def with_roads(instance: Instance, source: Source, display: Display, *, skip: bool = False) -> Instance:
    """The instance with both matrices from OSRM, and with notes on them after its own.

    With `skip`, customers and candidates that lie outside the map are left out in place of a refusal.
    """
    Faults(instance.name).limit_sites("a table of roads", len(points_of(instance)), MAX_SITES)
    engine = open_engine(source, display)
    instance, table = _table_of(instance, source, engine, display, skip)
    # Dividing in place, and freezing, spares a copy of matrices that may take hundreds of megabytes.
    table.metres /= 1000 * kilometres_per_unit(instance)
    table.seconds /= 60
    for matrix in (table.metres, table.seconds):
        matrix.round(9, out=matrix)  # keeps the numbers in the file short
        matrix.flags.writeable = False
    notes = [*instance.notes, *_notes(instance, source)]
    instance = replace(
        instance,
        distance="matrix",
        geographic=True,
        road_factor=1.0,
        distance_matrix=table.metres,
        duration_matrix=table.seconds,
    )
    instance, warnings = judge_sites(instance, table.snaps, engine, skip=skip)
    return replace(instance, notes=(*notes, *warnings))


def _table_of(
    instance: Instance, source: Source, engine: Engine, display: Display, skip: bool
) -> tuple[Instance, Table]:
    """A server that looks for roads only within a radius fails a whole request for one site beyond it."""
    while True:
        points = points_of(instance)
        keep = cache_folder("tables") / digest(source, points) if source.osrm else None
        try:
            return instance, ask_table(engine, points, instance.ids, display, keep)
        except NoRoadNearError as error:
            instance = without_site(instance, error, skip=skip)


def _notes(instance: Instance, source: Source) -> list[str]:
    origin = source.name
    if source.osm:
        origin = f"{Path(source.osm).name}, profile {Path(source.profile or DEFAULT_PROFILE).name}"
    notes = [f"road distances and minutes are OSRM's, from {origin}; map data {CREDIT}"]
    if source.excluded:
        notes.append(f"the roads avoid the classes {shown(source.excluded)}")
    if source.osrm and source.profile:
        notes.append("the profile is passed on to the server; osrm-routed itself ignores it and uses its own")
    if any(vehicle.speed is not None for vehicle in instance.vehicles):
        notes.append("the speed has no effect: the roads give the minutes")
    if instance.road_factor != 1:
        notes.append("the road factor has no effect: the roads give the distances")
    if instance.distance_matrix is not None or instance.duration_matrix is not None:
        notes.append("the roads replace the matrices that the instance had")
    return notes
