"""The layout that the Green VRP and E-VRPTW files share: a line for each site and for each parameter."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from bsslrp.formats.draft import Site, claim_id
from bsslrp.formats.faults import Faults, shown

_PARAMETER = re.compile(r"(\w+)\s[^/]*/([^/]*)/")


class Dialect(NamedTuple):
    columns: int
    expected: str  # what a site's line holds, for messages
    parameters: Sequence[str]
    site: Callable[[str, list[str], Faults], Site]  # from its place in the file and its words


class Listing(NamedTuple):
    sites: dict[str, list[Site]]  # by type: d, c and f
    given: dict[str, float]  # the parameters, in lower case
    order: list[str]  # the ids, as in the file


def read_listing(lines: Iterable[tuple[str, str]], dialect: Dialect, faults: Faults) -> Listing:
    """Read the lines after the header."""
    sites: dict[str, list[Site]] = {"d": [], "c": [], "f": []}
    places: dict[str, str] = {}
    given: dict[str, float] = {}
    for line, text in lines:
        words = text.split()
        if parameter := _PARAMETER.fullmatch(text):
            key = parameter[1].lower()
            if key in given or key not in map(str.lower, dialect.parameters):
                known = f"{', '.join(dialect.parameters[:-1])} and {dialect.parameters[-1]}"
                faults.add(line, f"{shown(parameter[1])} is given twice, or is none of {known}")
            given[key] = faults.number(f"{line}, {parameter[1]}", parameter[2])
        elif len(words) == dialect.columns and words[1].lower() in sites:
            claim_id(words[0], line, places, faults)
            faults.limit_sites(line, len(places))
            sites[words[1].lower()].append(dialect.site(f"{line} ({words[0]})", words, faults))
        else:
            faults.add(line, f"expected {dialect.expected}, not {shown(text)}")
    if len(sites["d"]) != 1:
        faults.add("", f"{len(sites['d'])} sites of type d: such a file has one depot")
    return Listing(sites, given, list(places))
