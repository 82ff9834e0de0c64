"""Search the instances of `instances/`, keep each plan that is cheaper, and rewrite `suites.csv`.

The exact model is tried on the smallest, and a plan that it proves is marked as optimal.
"""

import json
import math
import subprocess
import sys
import tempfile
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import click

from bsslrp.atomic import write_text
from bsslrp.formats import read_instance
from bsslrp.formats.native.plan_file import plan_from_json
from bsslrp.formats.tables.spreadsheet import write_csv
from bsslrp.model.instance import TOLERANCE, Instance
from bsslrp.model.plan import Plan

FOLDER = Path(__file__).resolve().parents[1] / "instances"
COLUMNS = ("suite", "name", "path", "flags", "seconds", "reference", "source")
STATED = ("day", "vehicle", "stops", "charge")
# Most orders, suite, and seconds of search.
SIZES = (
    (25, "small", 2),
    (100, "medium", 4),
    (200, "medium", 8),
    (500, "large", 20),
    (math.inf, "large", 40),
)
MONTH_SECONDS = 10  # the default time of a run


@click.command(help=__doc__, context_settings={"show_default": True})
@click.option("--time-factor", default=1.0, help="Multiply the table's seconds by this.")
@click.option("--case", "pattern", default="*", help="Search only these instances; * matches any.")
@click.option("--ranks", default=2, help="Ranks of each search.")
@click.option("--seed", default=1, help="Another seed gives another chance of a cheaper plan.")
@click.option("--exact-seconds", default=60.0, help="For each plan not yet proven; 0 to prove none.")
@click.option("--exact-customers", default=15, help="The largest instance to try to prove.")
def main(
    time_factor: float, pattern: str, ranks: int, seed: int, exact_seconds: float, exact_customers: int
) -> None:
    instances = {path: read_instance(path) for path in sorted(FOLDER.glob("*.json"))}
    rows = []
    for path, instance in sorted(instances.items(), key=lambda item: count_orders(item[1])):
        suite, seconds = next(size[1:] for size in SIZES if count_orders(instance) <= size[0])
        if instance.rules:
            suite = "days" if instance.days else "rules"
        if instance.name.startswith("month-"):
            suite, seconds = "months", MONTH_SECONDS
        kept = FOLDER / "plans" / path.name
        best = before = read_plan(instance, kept)
        commands: list[tuple[object, ...]] = [
            ("run", "--time-limit", seconds * time_factor, "--ranks", ranks, "--seed", seed)
        ]
        if exact_seconds and instance.num_customers <= exact_customers and not instance.rules:
            commands.append(("exact", "--time-limit", exact_seconds))
        for command in commands:
            if fnmatchcase(path.stem, pattern) and not (best and best.optimal):
                best = better(best, solve(instance, path, command))
        if best is None:
            raise click.ClickException(f"{path}: no plan was found; raise --time-factor")
        write_plan(kept, best)
        source = "optimal" if best.optimal else "best-known"
        rows.append((suite, instance.name, path.name, "", seconds, f"{best.cost.total:.2f}", source))
        was = f"{before.cost.total:.2f}" if before else "none"
        click.echo(f"{instance.name}: {best.cost.total:.2f}, {source} (was {was})")
    write_csv(FOLDER / "suites.csv", COLUMNS, rows)


def count_orders(instance: Instance) -> int:
    return sum(len(instance.orders(day)[0]) for day in instance.calendar)


def solve(instance: Instance, path: Path, command: tuple[object, ...]) -> Plan | None:
    """The checked plan of one bsslrp command, run in an empty folder so that no bsslrp.toml applies."""
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-m", "bsslrp", *map(str, command), str(path), "--out", "out"]
        done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
        if done.returncode not in (0, 3):
            raise click.ClickException(done.stderr)
        return read_plan(instance, Path(folder, "out", "solution.json"))


def better(held: Plan | None, found: Plan | None) -> Plan | None:
    """The plan held, unless the one found is cheaper. A proof counts for a plan of the same cost."""
    if held is None or found is None:
        return held or found
    best = found if found.cost.total < held.cost.total - TOLERANCE else held
    if not found.optimal:
        return replace(best, lower_bound=None, optimal=None)
    if found.cost.total > best.cost.total * (1 + TOLERANCE):
        raise click.ClickException(f"{held.instance}: the plan held is cheaper than the one proven optimal")
    return replace(best, lower_bound=found.lower_bound, optimal=True)


def read_plan(instance: Instance, path: Path) -> Plan | None:
    return plan_from_json(instance, path.read_text(encoding="utf-8"), path) if path.exists() else None


def write_plan(path: Path, plan: Plan) -> None:
    """Keep only what states each route: the checker works out the rest."""
    head = json.loads(plan.to_json())
    routes = ",\n".join(
        json.dumps(
            {key: route[key] for key in STATED if any(value is not None for value in route.get(key) or ())}
        )
        for route in head.pop("routes")
    )
    path.parent.mkdir(exist_ok=True)
    write_text(path, f'{json.dumps(head)[:-1]}, "routes": [\n{routes}\n]}}\n')


if __name__ == "__main__":
    main()
