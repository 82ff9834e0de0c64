"""The table of cases: suite, name, path, flags, seconds and reference."""

import csv
import hashlib
import shlex
from collections.abc import Callable, Sequence
from contextlib import chdir
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.formats.limits import MEGABYTE
from bsslrp.formats.text import read_lines
from bsslrp.model.instance import Instance

_REQUIRED = ("suite", "name", "path", "seconds")
_MAX_BYTES = 16 * MEGABYTE
_MAX_NAME_BYTES = 60  # Escaping can triple a name's length in the name of the plan's file.

FlagParser = Callable[[list[str]], dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Case:
    """One row of the table."""

    suite: str
    name: str
    path: str  # this and the paths among the flags are relative to the table
    flags: str
    seconds: float
    reference: float | None
    digest: str = ""  # of the instance file, so that a resumed table cannot mix two versions of it

    @property
    def label(self) -> str:
        return f"{self.suite}/{self.name}"

    def read(self, table: Path, parse_flags: FlagParser) -> Instance:
        """The instance, with the flags applied."""
        try:
            words = shlex.split(self.flags)
        except ValueError as error:
            raise InputError(f"flags {self.flags!r}: {str(error).lower()}") from error
        with chdir(table.parent):
            return read_instance(self.path, **parse_flags(words))


def read_cases(table: Path, suites: Sequence[str] = (), patterns: Sequence[str] = ()) -> tuple[Case, ...]:
    """The table's cases that are in one of the suites and match one of the patterns, where any is given."""
    cases = _read_table(table)
    faults = Faults(table)
    known = dict.fromkeys(case.suite for case in cases)
    for suite in suites:
        if suite not in known:
            faults.stop("--suite", f"there is no suite {shown(suite)}; {suggestion(suite, known)}")
    cases = [case for case in cases if not suites or case.suite in suites]
    for pattern in patterns:
        if not any(_matches(case, pattern) for case in cases):
            hint = suggestion(pattern, (case.name for case in cases))
            faults.stop("--case", f"no case matches {shown(pattern)}; {hint}")
    cases = [case for case in cases if not patterns or any(_matches(case, each) for each in patterns)]
    return tuple(replace(case, digest=_digest(table.parent / case.path)) for case in cases)


def _matches(case: Case, pattern: str) -> bool:
    return case.name == pattern or fnmatchcase(case.name, pattern)


def _digest(path: Path) -> str:
    """Empty for a file that cannot be read, whose case fails when its turn comes."""
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()[:16] if path.is_file() else ""
    except OSError:
        return ""


def _read_table(table: Path) -> list[Case]:
    faults = Faults(table)
    (header_place, header), *rows = _filled_rows(table, faults) or [("line 1", [])]
    columns = [cell.lower() for cell in header]
    if missing := [name for name in _REQUIRED if name not in columns]:
        expected = "the columns are suite, name, path, flags, seconds and reference"
        faults.stop(header_place, f"no column {', '.join(missing)}; {expected}")
    cases: dict[tuple[str, str], Case] = {}
    for place, cells in rows:
        if any(cells[len(columns) :]):
            faults.add(place, "more cells than columns; flags with a comma need double quotes")
        elif case := _case(dict(zip(columns, cells, strict=False)), place, faults):
            if (case.suite, case.name) in cases:
                faults.add(place, f"suite {shown(case.suite)} already has a case {shown(case.name)}")
            cases[case.suite, case.name] = case
    if not rows:
        faults.add("", "the table has no cases")
    faults.raise_any()
    return list(cases.values())


def _filled_rows(table: Path, faults: Faults) -> list[tuple[str, list[str]]]:
    lines = list(read_lines(table, _MAX_BYTES))
    header = next(filter(str.strip, lines), "")
    reader = csv.reader(lines, delimiter=max(",;\t", key=header.count), skipinitialspace=True)
    try:
        rows = [(f"line {reader.line_num}", [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        faults.stop(f"line {reader.line_num}", str(error))
    return [(place, cells) for place, cells in rows if any(cells)]


def _case(cells: dict[str, str], place: str, faults: Faults) -> Case | None:
    if empty := [name for name in _REQUIRED if not cells.get(name)]:
        faults.add(place, f"no {', '.join(empty)}")
        return None
    for column in ("suite", "name"):
        if len(cells[column].encode()) > _MAX_NAME_BYTES:
            faults.add(f"{place}, {column}", f"longer than the limit of {_MAX_NAME_BYTES} bytes")

    def positive(column: str) -> float:
        value = faults.number(f"{place}, {column}", cells[column])
        if not cells[column].strip("0."):
            faults.add(f"{place}, {column}", "must be above 0")
        return value

    return Case(
        suite=cells["suite"],
        name=cells["name"],
        path=cells["path"],
        flags=cells.get("flags", ""),
        seconds=positive("seconds"),
        reference=positive("reference") if cells.get("reference") else None,
    )
