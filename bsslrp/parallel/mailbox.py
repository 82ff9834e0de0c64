"""Messages between ranks. No call here waits, whatever state the other rank is in."""

import pickle
from collections import deque
from collections.abc import Iterable
from typing import Any

from bsslrp.parallel.environment import load_mpi

PROBES = 8


class Mailbox:
    """Sends and receives Python objects; those from one rank arrive in the order in which it sent them."""

    def __init__(self, comm: Any) -> None:
        self._comm = comm
        self._status = load_mpi().Status()
        self._sending: dict[int, deque[Any]] = {}
        self._receiving: dict[int, deque[tuple[Any, bytearray]]] = {}

    def send(self, ranks: Iterable[int], message: object) -> None:
        """Start sending. The send is synchronous, so that `backlog` knows what has been read."""
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        for rank in ranks:
            self._sending.setdefault(rank, deque()).append(self._comm.Issend(data, rank))

    def backlog(self, rank: int) -> int:
        """How many messages that rank has not yet begun to read."""
        requests = self._sending.get(rank, deque())
        while requests and requests[0].Test():
            requests.popleft()
        return len(requests)

    def is_delivered(self) -> bool:
        """Whether nothing is on its way from this rank, or half way to it."""
        return not self._receiving and sum(map(self.backlog, self._sending)) == 0

    def receive(self) -> list[tuple[int, Any]]:
        """The messages that have arrived in full, each with its sender."""
        self._sending = {rank: requests for rank, requests in self._sending.items() if self.backlog(rank)}
        # A probe lets MPI handle one packet, which may only acknowledge something that this rank sent. So
        # there is an extra probe for each open send.
        while any(self._accept() for _ in range(PROBES + sum(map(len, self._sending.values())))):
            pass
        messages = []
        for rank, queue in list(self._receiving.items()):
            while queue and queue[0][0].Test():
                messages.append((rank, pickle.loads(queue.popleft()[1])))
            if not queue:
                del self._receiving[rank]
        return messages

    def _accept(self) -> bool:
        message = self._comm.Improbe(status=self._status)
        if message is None:
            return False
        data = bytearray(self._status.Get_count())
        self._receiving.setdefault(self._status.Get_source(), deque()).append((message.Irecv(data), data))
        return True
