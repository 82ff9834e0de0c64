"""Small programs for real ranks, chosen by name. They test the messages without loading the search."""

import json
import os
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

from bsslrp.errors import InputError
from bsslrp.parallel import world as worlds
from bsslrp.parallel.ending import conclude
from bsslrp.parallel.world import join, sleep_until

worlds.FAN_OUT = 2  # so that five ranks make a tree of three levels


def refuse():
    raise InputError("a refusal")


def refusal(world):
    world.on_root(refuse)


def crash(world):
    if world.rank >= 2:
        raise RuntimeError("a crash")
    world.barrier()


def waiting(world):
    cpu = time.process_time()
    answer = world.on_root(lambda: time.sleep(1) or "an answer")
    return answer, time.process_time() - cpu


def crowded(world):
    """Rank 0 looks once, after receipts for its own messages have queued up in front of the answers."""
    if world.rank == 0:
        for _ in range(30):
            world.send([1], "question")
        sleep_until(Path("answered").exists)
        return len(world.receive())
    questions = []
    sleep_until(lambda: questions.extend(world.receive()) or len(questions) == 30)
    for _ in range(3):
        world.send([0], "answer")
    Path("answered").touch()
    return len(questions)


def _pool_and_elite(world):
    import numpy as np

    from bsslrp.search.strategy.elite import END_OF_ROUTE, Elite, ElitePool

    def elite(cost):
        # It is long enough that MPI cannot send it in one piece.
        tour = np.array([*range(1, 20_000), END_OF_ROUTE], dtype=np.int32)
        stations = frozenset([int(cost), int(cost) + 1])  # so that the pool tells the plans apart
        return Elite(cost, tour, stations, world.rank, 0)

    return ElitePool(), elite


def _exchange_until(world, sharing, is_over):
    def exchange():
        sharing.exchange(world.receive())
        return is_over()

    assert sleep_until(exchange, 60)


def lock_step(world):
    """Every rank offers the same cost, the highest ranks first."""
    from bsslrp.parallel.sharing import LockStep

    pool, elite = _pool_and_elite(world)
    sharing = LockStep(world, pool)
    for cost in (200.0, 100.0):
        time.sleep(0.02 * (world.size - world.rank))
        sharing.end_restart(None if world.rank == 0 else elite(cost))
        _exchange_until(world, sharing, lambda: not sharing.must_wait)
    return [(plan.cost, plan.rank) for plan in pool.elites]


def gossip(world):
    """The last rank is suspended while the others trade plans, and catches up afterwards."""
    from bsslrp.parallel.sharing import MAX_BACKLOG, Gossip

    pool, elite = _pool_and_elite(world)
    sharing, sleeper = Gossip(world, pool), world.size - 1
    pids = world.allgather(os.getpid())
    if world.rank == sleeper:
        os.kill(pids[sleeper], signal.SIGSTOP)
    elif world.rank == 0:
        sleep_until(lambda: "(stopped)" in Path(f"/proc/{pids[sleeper]}/status").read_text())
    for turn in range(3 * sleeper if world.rank != sleeper else 0):
        cost = 1000.0 - 10 * turn
        if turn % sleeper == world.rank:
            sharing.end_restart(elite(cost))
        _exchange_until(world, sharing, lambda cost=cost: bool(pool.elites) and pool.elites[0].cost <= cost)
    assert world.backlog(sleeper) <= MAX_BACKLOG
    if world.rank == 0:
        os.kill(pids[sleeper], signal.SIGCONT)
    _exchange_until(world, sharing, lambda: any(plan.cost == 890 for plan in pool.elites))
    _exchange_until(world, sharing, lambda: not sharing._unsent)
    return pool.elites[0].cost, pool.elites[0].rank


def flood(world):
    """Rank 0 finds a better plan every millisecond. Rank 1 counts the messages beyond the allowed rate."""
    from bsslrp.parallel.sharing import MAX_RATE, Gossip

    pool, elite = _pool_and_elite(world)
    sharing, began, messages = Gossip(world, pool), time.monotonic(), []
    world.barrier()
    if world.rank == 0:
        short = replace(elite(0), tour=elite(0).tour[-2:])
        for cost in range(3000, 0, -10):
            sharing.end_restart(replace(short, cost=cost, stations=frozenset([cost, cost + 1])))
            sharing.exchange(world.receive())
            time.sleep(0.001)
        _exchange_until(world, sharing, lambda: not sharing._unsent)
        return None

    def has_the_best():
        messages.extend(message for _, message in world.receive())
        return bool(messages) and messages[-1].plans[-1].cost == 10

    assert sleep_until(has_the_best, 60)
    return max(0, len(messages) - 1 - MAX_RATE * (time.monotonic() - began))


def main():
    world = join()
    results = world.allgather(globals()[sys.argv[1]](world))
    if world.rank == 0:
        print(json.dumps(results))


conclude(main)
