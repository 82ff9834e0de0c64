"""`bsslrp bench`: run a table of cases and print their gaps."""

import re
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.console import note
from bsslrp.cli.options import counted, parse_overrides
from bsslrp.cli.params import param_option
from bsslrp.cli.run import PATH
from bsslrp.errors import InputError, NoPlanError
from bsslrp.parallel import signals
from bsslrp.parallel.world import World, join, relaunch
from bsslrp.search.settings import PRESETS
from bsslrp.solvers import METHODS

if TYPE_CHECKING:
    from bsslrp.bench.experiment import Experiment
    from bsslrp.bench.results import Results, Row

_TABLE_OPTIONS = (
    click.option("--suite", multiple=True, metavar="NAME", help="Only this suite. May repeat."),
    click.option("--case", multiple=True, metavar="NAME", help="Only this case; * matches any. May repeat."),
    click.option("--seeds", type=click.IntRange(1, 10_000), metavar="K", help="Seeds 1 to K.  [default: 1]"),
    click.option(
        "--method",
        multiple=True,
        type=click.Choice(METHODS),
        metavar="NAME",
        help=f"One of {', '.join(METHODS)}. May repeat.  [default: avns]",
    ),
    click.option(
        "--time-factor",
        type=click.FloatRange(0, min_open=True),
        metavar="F",
        help="Multiply each case's seconds by F.",
    ),
)


def table_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options that choose a benchmark's runs, which `submit` has too."""
    for option in reversed(_TABLE_OPTIONS):
        command = option(command)
    return command


def _parse_part(ctx: click.Context, param: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if match is None or not 1 <= int(match[1]) <= int(match[2]):
        raise click.BadParameter(f"{text!r} is not I/N with I from 1 to N, such as 2/8")
    return int(match[1]), int(match[2])


@click.command("bench")
@click.argument("table", type=PATH, required=False, metavar="SUITES.csv")
@table_options
@click.option("--preset", type=click.Choice(PRESETS), help="The settings of the method avns.")
@param_option
@click.option("--iterations", type=int, metavar="N", help="Iterations per rank, in place of the seconds.")
@click.option("--no-share", is_flag=True, help="Keep the ranks from sharing plans.")
@click.option("--ranks", type=click.IntRange(min=1), metavar="N", help="Start MPI with this many ranks.")
@click.option("--out", type=PATH, metavar="DIR", help="Output folder.  [default: a new one under runs/]")
@click.option("--resume", is_flag=True, help="Make only the runs that --out lacks.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier result in --out.")
@click.option(
    "--part", callback=_parse_part, metavar="I/N", help="Run one of N parts, as an array task does."
)
@click.option("--gather", is_flag=True, help="Run nothing: join the parts in --out and print the gaps.")
def command(
    table: Path | None,
    ranks: int | None,
    out: Path | None,
    resume: bool,
    overwrite: bool,
    part: tuple[int, int] | None,
    gather: bool,
    **choices: Any,
) -> None:
    """Run a table of cases and print their gaps.

    The table's columns are suite, name, path, flags, seconds and reference. DIR/results.csv gets a row
    after every run, and DIR/plans keeps each plan.

    \b
    Examples:
      bsslrp bench instances/suites.csv --suite small --ranks 2 --seeds 3 --out b
      bsslrp bench instances/suites.csv --suite small --ranks 2 --seeds 5 --out b --resume
      bsslrp bench instances/suites.csv --case 'uniform-*' --method avns --method ortools-cover
      bsslrp bench --gather --out b
    """
    from bsslrp.bench import folder

    if out is None and (resume or part or gather):
        raise InputError("--resume, --part and --gather need the benchmark's folder as --out")
    if overwrite and (resume or part):
        raise InputError("--overwrite cannot go with --resume or --part")
    if gather and out is not None:
        if table or part or overwrite or any(choices.values()):
            raise InputError("--gather takes only --out: the parts hold the table and the settings")
        join().on_root(lambda: print_results(folder.gather(out)))
        return
    if table is None:
        raise InputError("name the table of cases, such as instances/suites.csv")
    relaunch(ranks)
    with signals.deferred(), ExitStack() as held:
        world = join()
        experiment = world.on_root(lambda: read_experiment(table, world.size, choices))
        if part and out:
            opening = folder.open_part(out, part[0], experiment, resume=resume)
        else:
            opening = folder.open_results(out, experiment, overwrite=overwrite, resume=resume)
        results = held.enter_context(opening) if world.rank == 0 else None
        _run(world, table, experiment, results, part or (1, 1))


def read_experiment(table: Path, ranks: int, choices: dict[str, Any]) -> "Experiment":
    """The experiment that the table and the command's options describe."""
    from bsslrp.bench.experiment import Experiment
    from bsslrp.bench.table import read_cases

    return Experiment(
        cases=read_cases(table, choices["suite"], choices["case"]),
        methods=tuple(name for name in METHODS if name in (choices["method"] or ("avns",))),
        seeds=choices["seeds"] or 1,
        ranks=ranks,
        preset=choices["preset"] or "default",
        share=not choices["no_share"],
        iterations=choices["iterations"],
        time_factor=choices["time_factor"] or 1.0,
        params=choices["params"],
    )


def _run(
    world: World, table: Path, experiment: "Experiment", results: "Results | None", part: tuple[int, int]
) -> None:
    from bsslrp.bench.runner import Runner

    if results is not None:
        results.save()
        note(
            f"{counted(len(experiment.cases), 'case')}, {counted(experiment.seeds, 'seed')}, "
            f"{' + '.join(experiment.methods)} on {counted(world.size, 'rank')}; "
            f"{counted(len(results.rows), 'run')} made earlier"
        )
    runner = Runner(world, experiment, results, lambda case: case.read(table, parse_overrides), _show_row)
    is_complete = runner.run(*part)
    if results is not None:
        if not is_complete:
            note("Stopped by a signal. The runs that had ended are saved.")
        print_results(results)


def _show_row(row: "Row", number: int, total: int) -> None:
    outcome = f"no plan: {row.reason}" if row.cost is None else f"{row.cost:.2f}"
    gap = "" if row.gap is None else f" ({row.gap:+z.3f} %)"
    note(f"[{number}/{total}] seed {row.seed} {row.suite}/{row.name} {row.method}: {outcome}{gap}")


def print_results(results: "Results") -> None:
    """Show the gaps, and say what is left to do."""
    from bsslrp.bench.summary import summary

    written = (results.part_folder or results.folder) / "results.csv"
    if results.rows:
        click.echo(summary(results))
    note(f"Wrote {written}")
    if results.part_folder:
        return
    if results.missing:
        note(f"{counted(results.missing, 'run')} still to make: repeat the command with --resume.")
    if not any(row.plan for row in results.rows.values()):
        raise NoPlanError(f"no run gave a plan{f'; {written} has the reasons' if results.rows else ' yet'}")
