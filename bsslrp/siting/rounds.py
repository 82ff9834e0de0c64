"""How the upper level asks for work: its steps are generators, which yield a round and get its results."""

from collections.abc import Generator, Sequence
from typing import NamedTuple, TypeVar

from bsslrp.siting.jobs import Job, Result

T = TypeVar("T")


class Round(NamedTuple):
    """Jobs that do not depend on each other."""

    jobs: Sequence[Job]
    share: float = 1.0  # of the budget that is left; the jobs are shortened to fit into it


# The results come in the order of the jobs, and their plans are in the ledger by then.
Step = Generator[Round, Sequence[Result], T]
