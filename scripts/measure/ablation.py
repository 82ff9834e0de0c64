"""What each part of the default search is worth: the mean gap with that part switched off.

Every run has one rank and the same seconds, and two run side by side. Differences are paired by case and
seed, and come with their standard error.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import click

from bsslrp.bench.summary import markdown_table
from bsslrp.bench.table import Case, read_cases
from bsslrp.cli.options import parse_overrides
from bsslrp.model.checker import checked_plan
from bsslrp.search.searcher import Searcher, compile_kernels
from bsslrp.search.settings import Settings

_OTHER_STRINGS = ("short-strings", "long-strings", "tail-exchange")
# Changes to fields of `Params` and `Schedule`.
VARIANTS: dict[str, dict[str, Any]] = {
    "Everything": {},
    "No station moves": {"station_share": 0.0},
    "Station moves judged without re-routing": {"race_stages": 0},
    "One long anneal in place of a pool": {"least_budget": float("inf")},
    "No crossover": {"crossover_rate": 0.0},
    "No restarts with a station barred": {"rival_rate": 0.0},
    "No overloaded routes on the way": {"strict_rate": 1.0},
    "No firm range where stations are few": {"firm_range_rate": 0.0},
    "One kind of string, no tail exchange": {"without": _OTHER_STRINGS},
    "Equal weights": {"reaction": 0.0},
}


@click.command(help=__doc__, context_settings={"show_default": True})
@click.argument("table", metavar="SUITES.csv", type=click.Path(exists=True, path_type=Path))
@click.option("--suite", default="short-range")
@click.option("--cases", default=6, type=click.IntRange(min=1), help="How many of the suite to use.")
@click.option("--case", "patterns", multiple=True, help="Only this case; * matches any.")
@click.option("--row", "words", multiple=True, help="Only the variants with this text in their name.")
@click.option("--seeds", default=3, type=click.IntRange(min=2))
@click.option("--seconds", default=3.0, help="Of each run.")
def main(
    table: Path,
    suite: str,
    cases: int,
    patterns: tuple[str, ...],
    words: tuple[str, ...],
    seeds: int,
    seconds: float,
) -> None:
    whole, *parts = VARIANTS
    names = [whole, *(name for name in parts if not words or any(word in name for word in words))]
    chosen = read_cases(table, [suite], patterns)[:cases]
    runs = list(product(chosen, range(1, seeds + 1), names))
    for case in chosen:  # so that the two processes do not both compile
        compile_kernels(case.read(table, parse_overrides), Settings(seed=1))
    with ProcessPoolExecutor(2) as pool:
        gaps = list(pool.map(partial(gap, table, seconds), runs))
    rows = []
    for index, name in enumerate(names):
        own = gaps[index :: len(names)]
        worse = [one - other for one, other in zip(own, gaps[:: len(names)], strict=True)]
        change = f"{fmean(worse):+.2f} ± {stdev(worse) / len(worse) ** 0.5:.2f}" if index else ""
        rows.append([name, f"{fmean(own):.2f}", change])
    click.echo(markdown_table(["Search", "Mean gap, %", "Change"], rows))


def gap(table: Path, seconds: float, run: tuple[Case, int, str]) -> float:
    case, seed, variant = run
    instance = case.read(table, parse_overrides)
    settings = Settings(seed=seed, time_limit=seconds)
    searcher = Searcher(instance, settings, changes=VARIANTS[variant])
    while not searcher.done:
        searcher.step()
    if searcher.best is None or case.reference is None:
        raise click.ClickException(f"{case.name}: no plan, or no reference, for {variant!r}")
    return 100 * (checked_plan(instance, searcher.best.trips(instance)).cost.total / case.reference - 1)


if __name__ == "__main__":
    main()
