"""Prodhon's single-file layout for location-routing instances (`.dat`)."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from bsslrp.formats.draft import Draft, Site
from bsslrp.formats.faults import Faults, shown
from bsslrp.formats.limits import MAX_TABLE_BYTES
from bsslrp.formats.text import filled_lines


class _Values:
    """The file's numbers, which have no labels and so are known by their order alone."""

    def __init__(self, path: Path) -> None:
        self.faults = Faults(path)
        self._lines: Iterator[tuple[str, str]] = filled_lines(path, MAX_TABLE_BYTES)
        self._line = "line 1"
        self._words: list[str] = []  # the rest of the line, reversed

    def _word(self, what: str) -> tuple[str, str]:
        if not self._words:
            self._line, text = next(self._lines, (self._line, ""))
            if not text:
                self.faults.stop(self._line, f"the file is cut off before the {what}")
            self._words = text.split()[::-1]
        word = self._words.pop()
        return f"{self._line}, {what}", word

    def count(self, what: str) -> int:
        return self.faults.count(*self._word(what))

    def number(self, what: str) -> float:
        return self.faults.number(*self._word(what))

    def site(self, site_id: str) -> Site:
        x = self.faults.number(*self._word(f"x of {site_id}"), signed=True)
        if not self._words:
            self.faults.stop(
                self._line, f"expected x and y of {site_id}; is the file cut off, or a count wrong?"
            )
        y = self.faults.number(*self._word(f"y of {site_id}"), signed=True)
        if len(self._words) == 2 and not any(word.strip("0.") for word in self._words):
            self._words.clear()  # one public file has two columns of zeros here
        return Site(site_id, (x, y))

    def end(self) -> None:
        line, text = (self._line, self._words[-1]) if self._words else next(self._lines, ("", ""))
        if text:
            self.faults.add(line, f"{shown(text)} follows the last flag; is a count wrong?")
        self.faults.raise_any()


def read_prodhon(path: Path) -> Draft:
    values = _Values(path)
    num_customers, num_sites = values.count("number of customers"), values.count("number of sites")
    values.faults.limit_sites("", num_customers + num_sites)
    if not (num_customers and num_sites):
        values.faults.stop("", "the file must have at least one customer and one site")
    sites = [values.site(f"d{number}") for number in range(1, num_sites + 1)]
    customers = [values.site(str(number)) for number in range(1, num_customers + 1)]
    capacity = values.number("vehicle capacity")
    for site in sites:
        values.number(f"capacity of {site.id}")
    for customer in customers:
        customer["demand"] = values.number(f"demand of {customer.id}")
    for site in sites:
        site["cost"] = values.number(f"opening cost of {site.id}")
    fixed_cost, last_flag = values.number("route cost"), values.number("last flag")
    if last_flag not in (0, 1):
        values.faults.add("last flag", f"expected 0 or 1, not {last_flag:g}")
    values.end()

    depot = _most_central(sites, customers)
    notes = [
        f"derived: depot {depot.id}, the site nearest the customers in total; site capacities are ignored"
    ]
    if last_flag == 0:
        notes.append("derived: the file's last flag of 0 means a cost_per_distance of 100")
    return Draft(
        name=path.stem,
        depots=[Site(depot.id, depot.point)],
        customers=customers,
        stations=[site for site in sites if site is not depot],
        vehicles=[
            {
                "capacity": capacity,
                "fixed_cost": fixed_cost,
                "cost_per_distance": 1.0 if last_flag else 100.0,
            }
        ],
        notes=notes,
        file_order=[site.id for site in (*sites, *customers)],
        derives_range=True,
    )


def _most_central(sites: list[Site], customers: list[Site]) -> Site:
    """The first site with the least total distance to the customers.

    That total is convex, so its tangent plane at each site tried rules out many others untried.
    """
    places, points = (np.array([site.point for site in group]) for group in (sites, customers))
    totals, bounds = np.full(len(sites), np.inf), np.zeros(len(sites))
    while np.isfinite(bounds[at := bounds.argmin()]) and bounds[at] <= totals.min() * (1 + 1e-9):
        offsets = places[at] - points
        lengths = np.hypot(*offsets.T)
        totals[at] = lengths.sum()
        slope = (offsets[lengths > 0] / lengths[lengths > 0, None]).sum(axis=0)
        bounds = np.maximum(bounds, totals[at] + (places - places[at]) @ slope)
        bounds[at] = np.inf
    return sites[totals.argmin()]
