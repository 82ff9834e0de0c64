"""Measure a real run's messages and its time outside the search, and project the load at 1,024 ranks.

Takes the arguments of `bsslrp run`:  mpirun -n 4 python scripts/measure/parallel_load.py FILE --time-limit 30
Give each rank an idle core. Otherwise the chores, which go by the clock, weigh too much in a rank's CPU time
and too little in its wall time.
"""

import math
import pickle
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bsslrp.cli import cli
from bsslrp.parallel import journal, worker, world
from bsslrp.parallel.ending import conclude
from bsslrp.parallel.mailbox import Mailbox
from bsslrp.parallel.root import Root
from bsslrp.parallel.sharing import MAX_RATE, Elites
from bsslrp.search.params import POOL_SIZE
from bsslrp.search.searcher import Searcher

RANKS = 1024


@dataclass
class Meter:
    """One rank's seconds by activity, and the sizes of what it sent, an item each."""

    cpu: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    wall: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    sizes: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    restarts: int = 0

    def time(self, owner: type, method: str, name: str) -> None:
        original = getattr(owner, method)

        def timed(*args: Any) -> Any:
            cpu, wall = time.thread_time(), time.perf_counter()
            result = original(*args)
            self.cpu[name].append(time.thread_time() - cpu)
            self.wall[name].append(time.perf_counter() - wall)
            self.restarts += name == "step" and result is not None
            return result

        setattr(owner, method, timed)

    def weigh(self, send: Callable[..., None]) -> Callable[..., None]:
        def weighed(mailbox: Mailbox, ranks: Any, message: tuple[int, Any]) -> None:
            content, copies = message[1], len(ranks)
            items = len(content.plans) if isinstance(content, Elites) else 1
            if items and copies:
                self.sizes[type(content).__name__] += [len(pickle.dumps(message)) / items] * (items * copies)
            send(mailbox, ranks, message)

        return weighed

    def share(self, name: str) -> str:
        """An activity's CPU time, against that of the whole loop and against its wall time."""
        cpu, wall = (100 * sum(self.cpu[name]) / sum(t["step"] + t["chores"]) for t in (self.cpu, self.wall))
        return f"{cpu:.2f} % of the CPU time, {wall:.2f} % of the wall time"


def entries(offers: int) -> float:
    """How many of some plans, all better than the pool's and offered in random order, enter the pool."""
    return sum(min(1, POOL_SIZE / number) for number in range(1, offers + 1))


def project(seconds: float, restarts: int, size: dict[str, float]) -> None:
    """Rank 0's messages if every restart of every rank beat the whole pool."""
    links, rounds = world.FAN_OUT, restarts / seconds
    paced = MAX_RATE * POOL_SIZE  # each way: a child's messages are spread over as many links as rank 0's
    received, sent = (min(paced, rounds * links * entries(n)) for n in (math.ceil(RANKS / links), RANKS))
    rates = {
        "Elites": received + sent,
        "Best": links / worker.BEST_GAP,
        "Report": RANKS / journal.report_gap(RANKS),
    }
    print(f"At {RANKS} ranks, with {restarts} restarts in {seconds:.0f} s, rank 0 handles at most:")
    for kind, rate in rates.items():
        print(f"  {kind:7}{rate:8.0f} a second, {rate * size.get(kind, 0) / 1e6:.2f} MB/s")


def show(meters: list[Meter]) -> None:
    root = meters[0]
    seconds = sum(root.wall["step"] + root.wall["chores"])
    size = {}
    for kind in ("Elites", "Best", "Report"):
        if sizes := [item for meter in meters for item in meter.sizes[kind]]:
            size[kind] = statistics.fmean(sizes)
            print(
                f"{kind:7}{len(sizes) / seconds:8.1f} a second over all links, {size[kind]:,.0f} bytes each"
            )
    saves = root.cpu["save"]
    print(f"Rank 0, exchange and saving: {root.share('chores')}")
    print(f"  saving alone: {root.share('save')}")
    print(f"  {len(saves)} saves of {1e3 * statistics.median(saves):.0f} ms of CPU time (median)")
    print(f"  a batch takes {1e3 * statistics.fmean(root.cpu['step']):.1f} ms")
    print(f"  filing a report takes {1e6 * statistics.median(root.cpu['file']):.0f} microseconds")
    if len(meters) > 1:
        busiest = max(meters[1:], key=lambda meter: sum(meter.cpu["chores"]))
        print(f"The busiest other rank: {busiest.share('chores')}")
        copies = sum(map(len, root.sizes.values()))
        print(f"Sending takes rank 0 {1e6 * sum(root.cpu['send']) / copies:.0f} microseconds a copy")
        project(seconds, root.restarts, size)


def main() -> None:
    meter, ranks = Meter(), world.join()
    meter.time(Searcher, "step", "step")
    meter.time(Root if ranks.rank == 0 else worker.Worker, "_tend", "chores")
    meter.time(Root, "_write", "save")
    meter.time(journal.Journal, "add", "file")
    meter.time(Mailbox, "send", "send")
    Mailbox.send = meter.weigh(Mailbox.send)  # type: ignore[method-assign]
    cli(["run", *sys.argv[1:]], standalone_mode=False)
    meters = ranks.allgather(meter)
    if ranks.rank == 0:
        show(meters)


if __name__ == "__main__":
    conclude(main)
