"""How often a run that says `settled` is within 1 % of the best plan known.

python scripts/measure/settled.py TABLE --months 6 --seeds 3

It takes the suite `months` of the table, and so many generated months. Each run has one rank and goes on
until it has settled. The best plan known is the cheapest of the table's reference, of all the runs, and of a
further search from the best of them.
"""

import argparse
import csv
import math
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import bsslrp
from bsslrp.generate import Recipe, generate

NEAR = 1.0  # per cent


def cases(table: Path, months: int, customers: int, days: int) -> list[tuple[bsslrp.Instance, float]]:
    """Each instance with its reference."""
    with table.open(newline="") as stream:
        rows = [row for row in csv.DictReader(stream) if row["suite"] == "months"]
    listed = [(bsslrp.read(table.parent / row["path"]), float(row["reference"])) for row in rows]
    seeds = range(101, 101 + months)
    recipes = (Recipe(month=True, customers=customers, days=days, seed=seed) for seed in seeds)
    return [*((generate(recipe), math.inf) for recipe in recipes), *listed]


def judge(case: tuple[bsslrp.Instance, float], seeds: int, seconds: float, out: Path | None) -> list[float]:
    """The gaps of the runs that have settled."""
    time.monotonic = time.process_time  # the search's clock, so that other work takes nothing from it
    (instance, reference), plans, began = case, [], time.monotonic()
    for seed in range(1, seeds + 1):
        plans.append(bsslrp.solve(instance, time_limit=seconds, seed=seed, until_settled=True))
    mean = (time.monotonic() - began) / seeds
    further = bsslrp.solve(instance, time_limit=mean, seed=0, start=min(plans, key=lambda p: p.cost.total))
    if out is not None:
        instance.write(out / f"{instance.name}.json")
        for number, plan in enumerate([further, *plans]):
            plan.write(out / f"{instance.name}.{number}.plan.json")
    best = min(reference, further.cost.total)
    gaps = [100 * (plan.cost.total / best - 1) for plan in plans]
    shown = " ".join(f"{gap:.2f}{'' if plan.settled else '?'}" for gap, plan in zip(gaps, plans, strict=True))
    print(f"{instance.name}: {mean:.0f} s a run; best {best:.2f}; gaps {shown}", flush=True)
    return [gap for gap, plan in zip(gaps, plans, strict=True) if plan.settled]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("table", type=Path)
    parser.add_argument("--months", type=int, default=6)
    parser.add_argument("--customers", type=int, default=150, help="of each generated month")
    parser.add_argument("--days", type=int, default=22, help="of each generated month")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=1200, help="of CPU time for a run, at most")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--out", type=Path, help="an existing folder for the instances and plans")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    each = partial(judge, seeds=given.seeds, seconds=given.seconds, out=given.out)
    with ProcessPoolExecutor(given.jobs) as pool:
        found = pool.map(each, cases(given.table, given.months, given.customers, given.days))
        gaps = [gap for some in found for gap in some]
    print("A ? marks a run that did not settle.")
    print(f"Of {len(gaps)} runs that settled, {sum(gap <= NEAR for gap in gaps)} are within {NEAR:g} %.")


if __name__ == "__main__":
    main()
