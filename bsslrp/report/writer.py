"""Write a results folder's report files."""

from pathlib import Path

from bsslrp.atomic import replacing, write_text
from bsslrp.report.geojson import plan_geojson
from bsslrp.report.page.document import report_html
from bsslrp.report.pictures import routes as pictures
from bsslrp.report.results import Results
from bsslrp.report.tables import write_choices, write_stops


def write_report(results: Results, folder: Path) -> list[Path]:
    """Write every file that the results allow, and list them."""
    instance, plan = results.instance, results.plan
    write_text(page := folder / "report.html", report_html(results))
    written = [page]
    if instance.coordinates is not None:
        written.append(write_png(folder / "routes.png", pictures.routes_png(instance, plan)))
    written.append(write_png(folder / "convergence.png", pictures.convergence_png(results)))
    write_stops(stops := folder / "stops.csv", instance, plan)
    written.append(stops)
    if instance.geographic:
        write_text(features := folder / "plan.geojson", plan_geojson(instance, plan))
        written.append(features)
    return written


def write_sweep_summary(results: Results, folder: Path) -> list[Path]:
    """Write a sweep's plot and its table of stations, and list them."""
    write_choices(stations := folder / "sweep-stations.csv", results.variants)
    return [write_png(folder / "sweep.png", pictures.sweep_png(results.variants)), stations]


def write_png(path: Path, png: bytes) -> Path:
    with replacing(path) as draft:
        draft.write_bytes(png)
    return path
