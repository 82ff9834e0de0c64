"""Time per iteration and peak memory of one rank, on generated instances of several sizes.

python scripts/measure/size.py --customers 100 --customers 1000 --customers 10000 --time-limit 20
"""

import tempfile
from pathlib import Path

import click
from timed import timed_command

import bsslrp
from bsslrp.bench.summary import markdown_table

HEADER = (
    "customers",
    "candidates",
    "first plan, s",
    "iterations",
    "µs an iteration",
    "whole command, s",
    "peak memory, MB",
)


def measure(customers: int, seconds: float, folder: Path) -> list[str]:
    """A row of the table. The time per iteration includes construction and station moves."""
    name = f"{customers}.json"
    timed_command("generate", "--customers", customers, "--seed", 1, name, cwd=folder)
    usage = timed_command("run", name, "--time-limit", seconds, "--seed", 1, "--out", customers, cwd=folder)
    run = bsslrp.load_run(folder / str(customers))
    iterations = run.attributes["iterations"]
    return [
        f"{customers:,}",
        f"{len(run.instance.stations):,}",
        f"{run.trajectory['seconds'][run.trajectory['best'] < float('inf')].min():.2f}",
        f"{iterations:,}",
        f"{1e6 * run.attributes['seconds'] / iterations:.1f}" if iterations else "-",
        f"{usage.seconds:.1f}",
        f"{usage.megabytes:.0f}",
    ]


@click.command(help=__doc__)
@click.option("--customers", type=int, multiple=True, default=(100, 1000, 10_000), show_default=True)
@click.option("--time-limit", type=float, default=20.0, show_default=True, help="Seconds for each size.")
def main(customers: tuple[int, ...], time_limit: float) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        timed_command("run", "--iterations", 1000, cwd=folder)  # so that no size pays for the compiler
        rows = [measure(size, time_limit, folder) for size in sorted(set(customers))]
    click.echo(markdown_table(HEADER, rows, text_columns=0))


if __name__ == "__main__":
    main()
