"""What planning a week as a whole saves over planning it day by day, at equal total time."""

from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from statistics import fmean

import click
import numpy as np

import bsslrp
from bsslrp.bench.summary import markdown_table
from bsslrp.generate import Recipe, generate
from bsslrp.model.checker import check_stops
from bsslrp.model.instance import Instance


def day_by_day(week: Instance, seconds: float, reuses: bool) -> float:
    """Plan the days one by one, busiest first. With `reuses`, a station that is built is then free."""
    days = sorted(week.days, key=lambda day: -len(week.orders(day)[0]))
    built: set[str] = set()
    routes = []
    for day in days:
        alone = week.on_day(day, weighted=True)
        if reuses:
            alone = replace(alone, station_cost=alone.station_cost * ~np.isin(alone.ids, list(built)))
        plan = bsslrp.solve(alone, time_limit=seconds / len(days), seed=1)
        built.update(plan.stations)
        routes += [replace(route, day=day.id) for route in plan.routes]
    verdict = check_stops(week, routes)
    if verdict.faults:
        raise click.ClickException(f"{week.name}: {verdict.faults[0]}")
    return verdict.cost.total


def costs(customers: int, seconds: float, seed: int) -> tuple[float, float, float]:
    week = generate(Recipe(customers=customers, days=7, seed=seed, layout=("clustered", "uniform")[seed % 2]))
    whole = bsslrp.solve(week, time_limit=seconds, seed=1).cost.total
    return whole, day_by_day(week, seconds, reuses=False), day_by_day(week, seconds, reuses=True)


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--weeks", default=10)
@click.option("--customers", default=100)
@click.option("--seconds", default=3.5, help="For each week and each way of planning it.")
def main(weeks: int, customers: int, seconds: float) -> None:
    with ProcessPoolExecutor(2) as pool:
        results = list(pool.map(partial(costs, customers, seconds), range(1, weeks + 1)))
    rows = []
    for column, name in enumerate(("Each day alone", "The busiest day first"), 1):
        savings = [100 * (1 - result[0] / result[column]) for result in results]
        rows.append([name, *(f"{figure:.1f}" for figure in (fmean(savings), min(savings), max(savings)))])
    click.echo(markdown_table(["Against", "Mean saving, %", "Least", "Most"], rows))


if __name__ == "__main__":
    main()
