"""Start-up times: `--help`, and a whole short run with the compiled search cached and not.

python scripts/measure/startup.py --repeats 5
"""

import tempfile
from pathlib import Path
from statistics import median

import click
from timed import Usage, timed_command

from bsslrp.bench.summary import markdown_table

SHORT_RUN = ("run", "--iterations", 1000, "--seed", 1)  # the search is a few hundredths of a second


def row(title: str, usages: list[Usage]) -> list[str]:
    seconds = [usage.seconds for usage in usages]
    return [title, str(len(usages)), f"{median(seconds):.2f}", f"{max(seconds):.2f}"]


@click.command(help=__doc__)
@click.option("--repeats", type=click.IntRange(min=1), default=5, show_default=True)
@click.option("--cold/--no-cold", default=True, show_default=True, help="Compile once, in an empty cache.")
def main(repeats: int, cold: bool) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cache = {"NUMBA_CACHE_DIR": str(folder / "cache")} if cold else {}
        first = timed_command(*SHORT_RUN, cwd=folder, env=cache)
        warm = [timed_command(*SHORT_RUN, cwd=folder, env=cache) for _ in range(repeats)]
        helps = [timed_command("--help", cwd=folder) for _ in range(repeats)]
    rows = [row("`bsslrp --help`", helps), row("`bsslrp run --iterations 1000`, warm", warm)]
    if cold:
        rows.append(row("the same with an empty cache, which compiles", [first]))
    click.echo(markdown_table(("command", "runs", "median, s", "slowest, s"), rows))


if __name__ == "__main__":
    main()
