"""Write a results folder's report files."""

from pathlib import Path

from bsslrp.atomic import replacing, write_text
from bsslrp.report.choices import write_choices
from bsslrp.report.decision import day_rows
from bsslrp.report.geojson import plan_geojson
from bsslrp.report.page.document import report_html
from bsslrp.report.pictures.convergence import convergence_png
from bsslrp.report.pictures.payback import payback_png
from bsslrp.report.pictures.routes import routes_png
from bsslrp.report.pictures.sweep import sweep_png
from bsslrp.report.results import Results
from bsslrp.report.schedule import timetables_of
from bsslrp.report.size_files import write_sizes
from bsslrp.report.stops_file import StopsTable
from bsslrp.report.tiles import Tiles
from bsslrp.roads.shapes import RoadMap


def write_report(
    results: Results, folder: Path, roads: RoadMap | None = None, tiles: Tiles | None = None
) -> list[Path]:
    """Write every file that the results allow, and list them."""
    results = results.sized()
    instance, plan, sizing = results.instance, results.plan, results.sizing
    assert sizing is not None
    timetables = timetables_of(instance, plan)
    write_text(page := folder / "report.html", report_html(results, roads, tiles, timetables))
    written = [page]
    if instance.coordinates is not None:
        written.append(write_png(folder / "routes.png", routes_png(instance, plan, roads)))
    written.append(write_png(folder / "convergence.png", convergence_png(results)))
    if results.payback:
        written.append(write_png(folder / "payback.png", payback_png(results.payback)))
    else:
        (folder / "payback.png").unlink(missing_ok=True)
    table = StopsTable(instance, day_rows(instance, plan, timetables))
    for stops in (folder / "stops.csv", folder / "stops.xlsx"):
        table.write(stops)
        written.append(stops)
    written += write_sizes(folder, sizing)
    if instance.geographic:
        write_text(features := folder / "plan.geojson", plan_geojson(instance, plan, roads, sizing.sites))
        written.append(features)
    return written


def write_sweep_summary(results: Results, folder: Path) -> list[Path]:
    """Write a sweep's plot and its table of stations, and list them."""
    write_choices(stations := folder / "sweep-stations.csv", results.variants)
    return [write_png(folder / "sweep.png", sweep_png(results.variants)), stations]


def write_png(path: Path, png: bytes) -> Path:
    with replacing(path) as draft:
        draft.write_bytes(png)
    return path
