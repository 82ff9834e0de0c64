"""`bsslrp convert`."""

import shlex
from pathlib import Path
from typing import Any

import click

from bsslrp.cli.options import instance_options, load_instance
from bsslrp.errors import InputError


@click.command("convert")
@click.argument("paths", metavar="[INSTANCE] OUT", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--overwrite", is_flag=True, help="Replace a site table that exists, or the instance itself.")
@instance_options
def command(paths: tuple[Path, ...], overwrite: bool, overrides: dict[str, Any]) -> None:
    """Write an instance, with its overrides applied, as a native file or as tables.

    OUT ends in .json for the native file, or in .csv, .tsv or .xlsx for tables. A workbook holds the
    sites, vehicles and days; whatever else a table cannot hold is printed as flags.
    With no INSTANCE: the one in bsslrp.toml, else the bundled example, which serves as a template.

    \b
    Examples:
      bsslrp convert template.xlsx
      bsslrp convert sites.xlsx city.json --capacity 900 --range 90
      bsslrp convert CMT3.vrp cmt3.json --range 45
    """
    from bsslrp.formats.export import export

    if len(paths) > 2:
        raise click.UsageError("give one instance and one file to write")
    source, out = paths if len(paths) == 2 else (None, paths[0])
    if out.exists() and not overwrite and (source is None or source.resolve() == out.resolve()):
        raise InputError(f"{out}: the file exists; name another file to write, or give --overwrite")
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: cannot be written: it must name a file in a folder that exists")
    instance = load_instance(source, overrides)
    flags = export(instance, out, overwrite=overwrite, is_template=source is None)
    click.echo(f"Wrote {out}")
    if out.suffix.lower() != ".json":
        click.echo(f"To solve it:\n  {shlex.join(['bsslrp', 'run', str(out), *flags])}")
        if instance.skipped:
            click.echo(
                "warning: a table does not list the skipped customers; the .json format does", err=True
            )
