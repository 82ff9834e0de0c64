"""The ranks of a run. MPI's blocking calls spin, so a rank that has to wait polls and sleeps."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from bsslrp.errors import BsslrpError
from bsslrp.parallel import environment
from bsslrp.parallel.mailbox import Mailbox
from bsslrp.parallel.mpirun import relaunch

__all__ = ["Alarm", "World", "join", "joined", "relaunch", "sleep_until"]

T = TypeVar("T")

FAN_OUT = 32  # two levels hold 1,057 ranks
GATHERING = -1  # the topic of `allgather`'s messages
SHORTEST_NAP = 0.0005
LONGEST_NAP = 0.02


class Alarm(BaseException):
    """Another rank has failed. Not an `Exception`: a rank that caught it and went on would hang."""

    def __init__(self, message: str, exit_status: int) -> None:
        super().__init__(message, exit_status)
        self.message = message
        self.exit_status = exit_status


class World:
    """This process among the others. Without a communicator it is alone, and MPI is never touched.

    The ranks form a tree, so that none has to talk to more than `FAN_OUT` + 1 others at a high rate.
    """

    def __init__(self, comm: Any = None) -> None:
        self.comm = comm
        self.rank: int = 0 if comm is None else comm.Get_rank()
        self.size: int = 1 if comm is None else comm.Get_size()
        self.parents = [(self.rank - 1) // FAN_OUT] if self.rank else []
        self.children = list(range(self.size)[self.rank * FAN_OUT + 1 :][:FAN_OUT])
        self.mailbox = None if comm is None else Mailbox(comm)
        self.silent_ranks: list[int] = []  # those that the last search gave up waiting for
        self.is_stuck = False  # a rank is silent or still compiling, so there can be no orderly exit
        self._topic = 0
        self._inbox: list[tuple[int, int, Any]] = []
        self._gathered: defaultdict[int, deque[Any]] = defaultdict(deque)

    def allgather(self, value: T) -> list[T]:
        """Every rank's value, which should be small, on every rank. Sleeps until all have come here."""
        values = {self.rank: value}
        values |= self._gather_from(self.children)
        self._post(self.parents, GATHERING, values)
        values |= self._gather_from(self.parents)
        self._post(self.children, GATHERING, values)
        # MPI sends only while it is called, and a call may handle just one packet. So every child is asked.
        sleep_until(lambda: sum(map(self.backlog, self.children)) == 0)
        return [values[rank] for rank in range(self.size)]

    def barrier(self) -> None:
        """Sleep until every rank has come here."""
        self.allgather(None)

    def broadcast(self, value: T) -> T:
        """Rank 0's value, of any size, on every rank."""
        if self.comm is None:
            return value
        self.barrier()
        shared: T = self.comm.bcast(value)
        # A rank inside the broadcast cannot hear an alarm, so none may go on, and perhaps fail, before all
        # are through.
        self.barrier()
        return value if self.rank == 0 else shared

    def on_root(self, function: Callable[[], T]) -> T:
        """Call a function on rank 0 while the others sleep. Its result or its `BsslrpError` reaches all."""
        outcome: Any = None
        if self.rank == 0:
            try:
                outcome = function()
            except BsslrpError as error:
                outcome = error
        outcome = self.broadcast(outcome)
        if isinstance(outcome, BsslrpError):
            raise outcome
        result: T = outcome
        return result

    def change_topic(self) -> None:
        """From now on drop what was sent before; a slow rank's messages must not reach the next search."""
        self._topic += 1

    def send(self, ranks: Iterable[int], message: object) -> None:
        """Send without waiting."""
        self._post(ranks, self._topic, message)

    def backlog(self, rank: int) -> int:
        """How many of this rank's messages that one has left unread."""
        return 0 if self.mailbox is None else self.mailbox.backlog(rank)

    def receive(self) -> list[tuple[int, Any]]:
        """The messages that have arrived, each with its sender."""
        self._collect()
        inbox, self._inbox = self._inbox, []
        return [(sender, message) for sender, topic, message in inbox if topic == self._topic]

    def _post(self, ranks: Iterable[int], topic: int, message: object) -> None:
        if self.mailbox is not None:
            self.mailbox.send(ranks, (topic, message))

    def _gather_from(self, ranks: list[int]) -> dict[int, Any]:
        def all_have_sent() -> bool:
            self._collect()
            return all(self._gathered[rank] for rank in ranks)

        sleep_until(all_have_sent)
        return {key: value for rank in ranks for key, value in self._gathered[rank].popleft().items()}

    def _collect(self) -> None:
        for sender, (topic, message) in self.mailbox.receive() if self.mailbox else ():
            if isinstance(message, Alarm):
                raise message
            if topic == GATHERING:
                self._gathered[sender].append(message)
            else:
                self._inbox.append((sender, topic, message))


_joined: World | None = None


def join() -> World:
    """The world of this process, the same at every call. Under a launcher all ranks must call it."""
    global _joined
    if _joined is None:
        _joined = World(environment.connect() if environment.is_launched() else None)
        if _joined.size > 1:
            _joined.barrier()
            environment.unlink_mpi_memory()
    return _joined


def joined() -> World | None:
    """The world, if it has been joined."""
    return _joined


def sleep_until(is_ready: Callable[[], bool], seconds: float = float("inf")) -> bool:
    """Poll, ever more seldom, and say whether the wait ended in time."""
    deadline, nap = time.monotonic() + seconds, SHORTEST_NAP
    while not is_ready():
        if time.monotonic() > deadline:
            return False
        time.sleep(nap)
        nap = min(1.2 * nap, LONGEST_NAP)
    return True
