"""What commands show: results on standard output, notes and progress on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance
    from bsslrp.model.plan import Plan
    from bsslrp.parallel.progress import Progress

FIRST_LINE_GAP = 1.0  # seconds between plain progress lines; the gap grows with the run
LONGEST_LINE_GAP = 300.0


def note(text: str) -> None:
    """Tell the user something that is not a result. A log that cannot be written must not end a run."""
    with suppress(OSError):
        click.echo(text, file=sys.stderr)


def print_plan(instance: "Instance", plan: "Plan", files: Iterable[Path | str] = ()) -> None:
    """Show the cost by part, the stations, the vehicles and where the files are."""
    from bsslrp.report.summary import plan_lines

    click.echo("\n".join([*plan_lines(instance, plan), *(f"Wrote       {file}" for file in files)]))


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """The first and the last column hold text, and the others figures."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for first, *figures, last in (header, *rows):
        cells = (cell.rjust(width) for cell, width in zip(figures, widths[1:], strict=False))
        click.echo("  ".join([first.ljust(widths[0]), *cells, last]).rstrip())


@contextmanager
def progress_display() -> Iterator[Callable[["Progress"], None]]:
    """A callback that draws a live bar on a terminal, and prints plain lines elsewhere."""
    if not sys.stderr.isatty():
        yield _PlainLines()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (bars.BarColumn(bar_width=20), bars.TextColumn("{task.description}"))
    with bars.Progress(*columns, console=Console(stderr=True), auto_refresh=False, transient=True) as bar:
        bar.console.show_cursor()  # a second Ctrl-C exits without tidying up
        task = bar.add_task("", total=1, visible=False)
        yield lambda now: bar.update(
            task, completed=now.fraction, description=_describe(now), visible=True, refresh=True
        )


class _PlainLines:
    def __init__(self) -> None:
        self._due = FIRST_LINE_GAP

    def __call__(self, now: "Progress") -> None:
        if now.seconds >= self._due:
            self._due = now.seconds + min(max(FIRST_LINE_GAP, now.seconds / 5), LONGEST_LINE_GAP)
            note(_describe(now))


def _describe(now: "Progress") -> str:
    best = "no feasible plan yet" if now.cost is None else f"best {now.cost:.2f}"
    return f"{now.fraction:4.0%} {now.seconds:7.1f} s  {now.iterations:>13,} iterations  {best}"
