"""`bsslrp inspect`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from bsslrp.cli.options import counted, instance_options
from bsslrp.errors import InputError

_WIDEST = 32


@click.command("inspect")
@click.argument("table", required=False, type=click.Path(path_type=Path))
@click.option("--write", is_flag=True, help="Store the flags and the columns in bsslrp.toml.")
@instance_options
def command(table: Path | None, write: bool, overrides: dict[str, Any]) -> None:
    """Show how each column of a table would be read, and what is still to be answered. Nothing is searched.

    The tables of --candidates, --vehicles and --days are shown too. With no TABLE: the one in bsslrp.toml.

    \b
    Examples:
      bsslrp inspect orders.csv --vehicles vans.csv
      bsslrp inspect orders.csv --depot 5,45 --skip-rows status=Cancelled --write
    """
    from bsslrp.formats import TABLES, read_instance
    from bsslrp.formats.config import CONFIG_FILE, read_config, write_config
    from bsslrp.formats.overrides import check_overrides
    from bsslrp.formats.tables.inspection import Column, columns_of, inspect_tables, settled_columns

    config = read_config()
    if (path := table or config.instance) is None or path.suffix.lower() not in TABLES:
        raise InputError(f"{path or 'inspect'}: expected a table, whose name ends in {', '.join(TABLES)}")
    given = check_overrides(config.under(overrides))
    role, book, reading = inspect_tables(path, given)
    pinned = settled_columns(book)
    for one in book:
        click.echo(f"{one.grid.source}: a {one.schema.title} of {counted(len(one.rows), 'row')}")
        click.echo(_aligned([[name.replace("_", " ") for name in Column._fields], *columns_of(one)]))
    is_whole = role == "sites" and not reading.questions
    for note in read_instance(path, **given).notes if is_whole else dict.fromkeys(reading.notes):
        if not note.startswith(("columns of ", "ignored columns")):
            click.echo(note)
    click.echo(reading.open_questions or "There are no open questions.")
    if write:
        files = {"instance" if role == "sites" else role: path}
        write_config(files | given | {"column": (*given.get("column", ()), *pinned)})
        click.echo(f"Wrote {CONFIG_FILE}")


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    shown = [[_shortened(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*shown, strict=True)]
    return "".join("  " + "  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in shown)


def _shortened(cell: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in cell)
    return text if len(text) <= _WIDEST else text[: _WIDEST - 3] + "..."
