"""`bsslrp report`: turn a results folder into a page, pictures and tables."""

from pathlib import Path

import click


@click.command("report", short_help="Write a page, pictures and tables for a results folder.")
@click.argument("folder", metavar="DIR", type=click.Path(exists=True, path_type=Path))
def command(folder: Path) -> None:
    """Write report.html, routes.png, convergence.png and stops.csv into DIR; plan.geojson too for
    geographic input.

    DIR is the --out folder of run, baseline, exact, compare or sweep. A run needs only its run.h5, and
    may still be going. The page opens offline.

    \b
    Examples:
      bsslrp report runs/example
      bsslrp report my-sweep/range-100
    """
    from bsslrp.report.results import load_results

    results = load_results(folder)

    from bsslrp.report.writer import write_report  # slow to load, so only once the folder is accepted

    if results.instance.coordinates is None:
        click.echo("The instance has no coordinates, so there is no map.", err=True)
    for path in write_report(results, folder if folder.is_dir() else folder.parent):
        click.echo(path)
