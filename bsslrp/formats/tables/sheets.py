"""Tell which sheets of a workbook hold the sites, the vehicles and the days."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.formats.faults import listed
from bsslrp.formats.lacking import LACKING_SHEETS
from bsslrp.formats.limits import MAX_SITES, MAX_TABLE_BYTES
from bsslrp.formats.tables.geojson import read_geojson
from bsslrp.formats.tables.grid import Grid, open_grids
from bsslrp.formats.tables.headings import meaning_of, terms_in, words_of
from bsslrp.formats.tables.questions import ignoring
from bsslrp.formats.tables.reading import Reading
from bsslrp.formats.tables.settling import Book
from bsslrp.formats.tables.table import Table, find_header, with_head
from bsslrp.formats.tables.terms import DAYS, SHEETS, SITES, TYPES, VEHICLES, type_of
from bsslrp.formats.tables.workbook import Row

_SCHEMAS = {"vehicles": VEHICLES, "days": DAYS, "candidates": SITES}
_PLACES = (
    "points",
    "sites",
    "locations",
    "places",
    "list",
    "potential",
    "possible",
    "battery",
    "puntos",
    "de",
)
_COLUMNS = {
    "sites": "id, type, lat and lon (or x and y), demand, service_time and cost",
    "candidates": "id, lat and lon (or x and y) and cost",
    "vehicles": "id, capacity and range",
    "days": "id, weight and range_factor",
}


@contextmanager
def _open(path: Path) -> Iterator[list[Grid]]:
    if path.suffix.lower() in (".geojson", ".json"):
        yield [read_geojson(path)]
    else:
        with open_grids(path, MAX_TABLE_BYTES, MAX_SITES, hidden=True) as grids:
            yield grids


def read_book(path: Path, reading: Reading) -> Book:
    """The tables in an instance's file."""
    book = Book()
    found: list[tuple[Grid, int, set[str]]] = []
    passed_over = []
    with _open(path) as grids:
        for whole in grids:
            reading.meet(whole.name)
            if whole.name == "guide":  # the template explains itself there
                continue
            if whole.layout.is_hidden:
                reading.warn(f"the sheet {whole.name!r} is hidden, and is ignored")
                continue
            grid, head = with_head(whole)
            header = find_header(head, SITES, reading)
            role = _role(grid, head, header, reading) if len(grids) > 1 else None
            if reading.ignores(grid.name) or not head or role == "questioned":
                passed_over.append(grid.name)
            elif role in _SCHEMAS:
                _add_other(book, role, grid, head, reading)
            elif role == "matrix":
                if not reading.overrides.keys() & {"distance_matrix", "duration_matrix"}:
                    reading.warn(
                        f"the sheet {grid.name!r} is used only if --distance-matrix or "
                        "--duration-matrix names this file"
                    )
            elif header:
                found.append((grid, *header))
            else:
                passed_over.append(grid.name)
        book.sites = _site_tables(path, found, reading)
    if passed_over:
        reading.notes.append(f"ignored sheets: {listed(passed_over)}")
    return book


def _role(grid: Grid, head: list[Row], header: tuple[int, set[str]] | None, reading: Reading) -> str | None:
    """What a sheet is for, unless it is for sites or for nothing."""
    if reading.ignores(grid.name):
        return None
    names = header[1] if header else set()
    if (rule := next(terms_in(grid.name, LACKING_SHEETS), None)) and len(head) > 1:
        _ask_to_leave_out(grid, f"bsslrp does not solve problems with {rule.replace('_', ' ')}", reading)
        return "questioned"
    role = _plain_role(grid, head, names, reading)
    for schema in (SITES, VEHICLES):
        if (key := schema.hinted(grid.name)) and not role and len(head) > 1 and "type" not in names:
            _ask_to_leave_out(grid, f"bsslrp takes {key.name} as a column of the {schema.title}", reading)
            return "questioned"
    return role


def _plain_role(grid: Grid, head: list[Row], names: set[str], reading: Reading) -> str | None:
    if names & {"x", "lat"} and meaning_of(grid.name, SHEETS) != "vehicles":
        return None
    if (role := meaning_of(grid.name, SHEETS)) or ("type" in names and "demand" in names):
        return role
    for role, keys in (("vehicles", {"capacity", "range"}), ("days", {"weight", "range_factor"})):
        own = find_header(head, _SCHEMAS[role], reading)
        if own and (keys <= own[1] or (keys & own[1] and role in terms_in(grid.name, SHEETS))):
            return role
    return "matrix" if "matrix" in terms_in(grid.name, SHEETS) and not names else None


def _ask_to_leave_out(grid: Grid, cause: str, reading: Reading) -> None:
    advice = reading.to_ignore(grid.name)
    reading.ask(grid.source, f"{cause}. To plan without this sheet, give {advice}", ignoring(grid.name))


def _add_other(book: Book, role: str, grid: Grid, head: list[Row], reading: Reading) -> None:
    if role in reading.overrides:
        reading.notes.append(f"the sheet {grid.name!r} is ignored, since --{role} is given")
    elif role in book.others:
        _ask_to_leave_out(grid, f"another sheet also holds the {role}", reading)
    elif (table := _table(grid, head, role, reading)).rows:
        book.others[role] = table


def _table(grid: Grid, head: list[Row], role: str, reading: Reading) -> Table:
    if (header := find_header(head, _SCHEMAS[role], reading)) is None:
        raise _no_header(grid.source, role)
    return Table(grid, header[0], _SCHEMAS[role], reading, "station" if role == "candidates" else "")


def _no_header(source: object, role: str) -> InputError:
    return InputError(
        f"{source}: found no header row. It should name the columns {_COLUMNS[role]}; "
        "`bsslrp convert template.xlsx` writes an example"
    )


def _site_tables(path: Path, found: list[tuple[Grid, int, set[str]]], reading: Reading) -> list[Table]:
    """One sheet with every type of site, and sheets that each hold one type."""
    if not found:
        raise _no_header(path, "sites")
    placed = [entry for entry in found if entry[2] & {"x", "lat"}] or found
    labels = {grid.name: _label(grid.name) for grid, _, _ in found}
    has_demands = any("demand" in names for _, _, names in placed)
    for grid, _, names in placed:
        if has_demands and not labels[grid.name] and "cost" in names and not names & {"demand", "type"}:
            labels[grid.name] = "station"
            reading.warn(
                f"the sheet {grid.name!r} has costs and no demands, so its rows are taken as stations"
            )
    general = [entry for entry in placed if not labels[entry[0].name]]
    chosen = [entry for entry in general if "type" in entry[2]] or general
    tables = []
    for entry in found:
        grid, header, names = entry
        is_unclear = entry in chosen and not names & {"type", "demand"} and "customer" in labels.values()
        if entry in chosen[1:] or is_unclear:
            sheets = listed(grid.name for grid, _, _ in placed)
            cause = (
                f"more than one sheet holds a site table ({sheets}): call them customers, stations or depots"
            )
            _ask_to_leave_out(grid, cause, reading)
        elif entry in chosen or (entry in placed and labels[grid.name]):
            tables.append(Table(grid, header, SITES, reading, labels[grid.name] or "customer"))
        elif labels[grid.name] or (
            names & {"id", "name"} and names & {"earliest", "latest", "window", "day"}
        ):
            cause = "this sheet is about sites, but has no coordinates; move its columns to the site table"
            _ask_to_leave_out(grid, cause, reading)
        else:
            reading.warn(f"the sheet {grid.name!r} looks like a table of sites, but is ignored")
    return tables


def _label(name: str) -> str | None:
    """The type of site that a sheet is named for, as "Customers" and "Swap points" are."""
    return meaning_of(name, TYPES) or TYPES.get(
        "".join(word for word in words_of(name) if word not in _PLACES)
    )


def role_of(path: Path, reading: Reading) -> str:
    """Whether a file that is given alone holds the sites, or else candidates, vehicles or days."""
    with _open(path) as grids:
        if len(grids) != 1:
            return "sites"
        head = with_head(grids[0])[1]
    names = {role: (find_header(head, schema, reading) or (0, set()))[1] for role, schema in _SCHEMAS.items()}
    if names["candidates"] & {"x", "lat"}:
        is_priced = "cost" in names["candidates"] and not names["candidates"] & {"demand", "type"}
        return "candidates" if is_priced else "sites"
    if "demand" in names["candidates"] and "type" in names["candidates"] and "range" not in names["vehicles"]:
        return "sites"
    if "day" in names["candidates"] and "range_factor" in names["days"]:
        return "days"
    return "vehicles" if names["vehicles"] & {"capacity", "range"} and len(names["vehicles"]) > 2 else "sites"


def read_one(path: Path, role: str, reading: Reading) -> Table:
    """The table in the file of `--candidates`, `--vehicles` or `--days`."""
    with _open(path) as grids:
        sheets = [with_head(grid) for grid in grids if not grid.layout.is_hidden]
        fitting = [(grid, head) for grid, head in sheets if find_header(head, _SCHEMAS[role], reading)]
        named = [
            (grid, head)
            for grid, head in fitting
            if meaning_of(grid.name, SHEETS) == role
            or (role == "candidates" and type_of(_label(grid.name)) == "station")
        ]
        if not fitting:
            raise _no_header(path, role)
        if len(named or fitting) > 1:
            raise InputError(f"{path}: several sheets hold tables; call one of them {role!r}")
        table = _table(*(named or fitting)[0], role, reading)
    if not table.rows:
        table.faults.stop("", "there is no row below the header")
    return table
