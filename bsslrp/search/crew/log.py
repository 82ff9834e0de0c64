"""One ordered log in shared memory, to which every rank of a crew appends without a lock.

A rank writes an entry into a ring of its own, and then claims the log's next slot with one atomic step. So a
rank that is killed or suspended leaves either a whole entry or none. Nobody waits for a slow reader either:
old slots and entries are overwritten, and the reader learns that it has missed some.
"""

from bsslrp.search.compiler.atomics import load, replace, store
from bsslrp.search.compiler.bundle import Bundle, Ints
from bsslrp.search.compiler.jit import inline, kernel

SLOTS = 2**14
HALF_RING = 2**16  # words, after which a rank goes on in the other half of its ring
_ADDRESSES = 2**32  # a slot holds its lap times this, plus the address of its entry

NOTHING, FETCHED, MISSED = range(3)


class Log(Bundle):
    # In shared memory.
    slots: Ints
    rings: Ints  # two halves for each rank. An entry's first word is its size
    intact_from: Ints  # by rank: its entries at earlier positions may be overwritten
    # This rank's own.
    rank: int  # within the crew
    half: int  # the words of half a ring, with room for one more entry of any size
    entry: Ints  # the one that was last fetched, or is to be appended
    position: int = 0  # of the next entry to read
    address: int  # of the next entry to write
    half_begun: int = 0  # the position when this rank went on to the present half


@inline
def _position_in(slot: int, index: int) -> int:
    """That of the entry which a slot names, or one below 0 if it names none yet."""
    return (slot // _ADDRESSES - 1) * SLOTS + index


@kernel
def append(log: Log) -> int:
    """Append `log.entry`, and return its position."""
    address, position = _make_room(log), log.position
    for index in range(log.entry[0]):
        log.rings[address + index] = log.entry[index]
    while True:
        slot = load(log.slots, position % SLOTS)
        taken = _position_in(slot, position % SLOTS)
        if taken >= position:
            position = taken + 1
        elif replace(log.slots, position % SLOTS, slot, (position // SLOTS + 1) * _ADDRESSES + address):
            return position


@inline
def _make_room(log: Log) -> int:
    if log.address % log.half >= HALF_RING:
        store(log.intact_from, log.rank, log.half_begun)
        log.address, log.half_begun = (log.address // log.half ^ 1) * log.half, log.position
    log.address += log.entry[0]
    return int(log.address - log.entry[0])


@kernel
def fetch(log: Log) -> int:
    """Copy the next entry to `log.entry`, if there is one. It counts only if it is intact afterwards."""
    position, slot = log.position, load(log.slots, log.position % SLOTS)
    found, address = _position_in(slot, position % SLOTS), slot % _ADDRESSES
    if found < position:
        return NOTHING
    log.position = found + 1
    for index in range(min(log.rings[address], log.half - HALF_RING - 1)):
        log.entry[index] = log.rings[address + index]
    is_intact = found == position and load(log.intact_from, address // (2 * log.half)) <= position
    return FETCHED if is_intact else MISSED
