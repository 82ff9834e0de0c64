"""What `baseline`, `exact` and `compare` have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from bsslrp.cli.options import instance_options, load_instance
from bsslrp.cli.run import PATH
from bsslrp.parallel import signals
from bsslrp.parallel.seed import draw_seed
from bsslrp.parallel.world import join
from bsslrp.search.settings import Settings

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

Command = Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class Job:
    """The flags that `job_options` adds."""

    instance: Path | None
    time_limit: float
    out: Path | None
    overwrite: bool
    overrides: dict[str, Any]
    seed: int | None = None

    def __post_init__(self) -> None:
        self.settings()  # refuses a bad limit or seed before anything is started or read

    def settings(self) -> Settings:
        """For the search, with a fresh seed unless one was given."""
        return Settings(seed=draw_seed() if self.seed is None else self.seed, time_limit=self.time_limit)

    def load(self) -> "Instance":
        """The instance, unless a sound test shows that it has no plan."""
        from bsslrp.model.diagnosis import require_feasible

        instance = load_instance(self.instance, self.overrides)
        require_feasible(instance)
        return instance


def job_options(seconds: float, meaning: str) -> Callable[[Command], Command]:
    """Add the instance with its overrides, a time limit with this default, and the output folder."""
    options = (
        click.argument("instance", type=PATH, required=False),
        click.option(
            "--time-limit",
            type=float,
            default=seconds,
            metavar="S",
            help=f"{meaning}  [default: {seconds:g}]",
        ),
        click.option(
            "--out", type=PATH, metavar="DIR", help="Output folder.  [default: a new one under runs/]"
        ),
        click.option("--overwrite", is_flag=True, help="Replace an earlier result in --out."),
        instance_options,
    )

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def run_once(work: Callable[[], None]) -> None:
    """Work in one process, also under a launcher. A signal ends the work early and keeps its best plan."""
    with signals.deferred():
        join().on_root(work)
