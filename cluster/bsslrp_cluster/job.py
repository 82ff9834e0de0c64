"""What a batch job asks of the scheduler, and how its walltime is shared out."""

import re
import shlex
from dataclasses import dataclass

from bsslrp.errors import InputError

_WALLTIME = re.compile(r"(?:(\d{1,3})-)?(\d{1,5}):([0-5]\d):([0-5]\d)", re.ASCII)
_SCHEDULER_NAME = re.compile(r"[\w@][\w.,@:+=/-]*")


@dataclass(frozen=True, kw_only=True)
class Resources:
    """The site's side of a job. `setup` and `directives` are the user's own code; the rest stays text."""

    scheduler: str
    nodes: int
    ranks: int  # over all nodes
    walltime: int  # seconds
    partition: str | None = None
    account: str | None = None
    setup: tuple[str, ...] = ()
    directives: tuple[str, ...] = ()
    launcher: str | None = None

    def __post_init__(self) -> None:
        if self.ranks < self.nodes:
            raise InputError(
                f"--ranks counts the ranks on all nodes together: {self.ranks} is too few "
                f"for {self.nodes} nodes"
            )
        for flag, name in (("--partition", self.partition), ("--account", self.account)):
            if name is not None and not _SCHEDULER_NAME.fullmatch(name):
                raise InputError(f"{flag} {name!r}: may hold only letters, digits and _ . , @ : + = / -")
        for directive in self.directives:
            if not (directive.startswith("-") and directive.isprintable()):
                raise InputError(
                    f"--directive {directive!r}: must be one line of the scheduler's options, "
                    "such as --mem=4G or '-m ae'"
                )
        for flag, words in (("--launcher", self.launcher), *(("--directive", d) for d in self.directives)):
            try:
                shlex.split(words or "")
            except ValueError as error:
                raise InputError(f"{flag} {words!r}: {str(error).lower()}") from error

    @property
    def warning_seconds(self) -> int:
        """How long before the walltime's end the job is told to save and stop."""
        return min(60, max(1, self.walltime // 6))

    @property
    def search_seconds(self) -> float:
        """The walltime less a margin for compiling, the warning, and Slurm's sending it a minute early."""
        return self.walltime - min(self.walltime / 2, max(180, self.walltime // 100))


def parse_walltime(text: str) -> int:
    """Seconds from H:MM:SS or D-H:MM:SS. Shorter forms are refused, as schedulers read them differently."""
    match = _WALLTIME.fullmatch(text.strip())
    if match is None:
        raise InputError(f"--walltime {text!r}: must be H:MM:SS or D-H:MM:SS, such as 1:30:00")
    days, hours, minutes, seconds = (int(number or 0) for number in match.groups())
    total = ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if total == 0:
        raise InputError(f"--walltime {text!r}: must be longer than zero")
    return total


def clock_time(seconds: float) -> str:
    """Seconds as H:MM:SS."""
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
