"""In lock-step, ranks use the log in turns, so that the order of its entries depends on no timing.

Each rank shows the first iteration at which it may want its next turn, and the lowest goes first. That is the
deterministic locking of Olszewski, Ansel and Amarasinghe (2009).
"""

from bsslrp.search.compiler.atomics import call, load, store
from bsslrp.search.compiler.bundle import Bundle, Ints
from bsslrp.search.compiler.jit import entry, inline, kernel

NEVER = 2**62
SEMAPHORE_BYTES = 64


class Turns(Bundle):
    # In shared memory, by rank.
    due: Ints  # an iteration
    is_asleep: Ints
    semaphores: int  # the address of the first
    # This rank's own.
    rank: int
    size: int  # 0 where nobody waits
    sleep: int  # the addresses of C's `sem_timedwait` and `sem_post`, or 0 if a rank is not to sleep
    wake: int
    deadline: int  # the address of the time at which a sleep ends


@inline
def _first(turns: Turns) -> int:
    first, least = 0, NEVER
    for rank in range(turns.size):
        due = load(turns.due, rank)
        if due < least:
            first, least = rank, due
    return first


@kernel
def postpone(turns: Turns, iteration: int) -> None:
    """Want no turn before this iteration, and wake the rank whose turn it then is."""
    if turns.size > 0 and iteration > turns.due[turns.rank]:
        store(turns.due, turns.rank, iteration)
        first = _first(turns)
        if turns.wake and store(turns.is_asleep, first, 0):
            call(turns.wake, turns.semaphores + first * SEMAPHORE_BYTES, 0)


@kernel
def await_turn(turns: Turns, iteration: int) -> bool:
    """Say whether the turn has come. If not, the caller must see to its other duties, and then ask again."""
    postpone(turns, iteration)
    while turns.size > 0 and _first(turns) != turns.rank:
        if not turns.sleep:
            return False
        # The rank looks once more after it has said that it sleeps, or it could miss its only call.
        was_asleep, semaphore = store(turns.is_asleep, turns.rank, 1), turns.rank * SEMAPHORE_BYTES
        if was_asleep and call(turns.sleep, turns.semaphores + semaphore, turns.deadline) != 0:
            return False
    return True


@entry
def leave_turns(turns: Turns) -> None:
    postpone(turns, NEVER)
