"""Have the kernels compiled once on each host, and stay open to signals meanwhile."""

import socket
import threading
from concurrent.futures import Future

from bsslrp.parallel.signals import stop_requested
from bsslrp.parallel.world import World, sleep_until
from bsslrp.search.searcher import compile_kernels


def warm_up(world: World, preset: str) -> bool:
    """One rank on each host compiles while the others sleep and then load its work. False if stopped."""
    host = socket.gethostname()
    is_first = world.allgather(host).index(host) == world.rank
    for is_my_turn in (is_first, not is_first):
        if is_my_turn:
            _compile_until_stopped(preset)
        if any(world.allgather(stop_requested())):
            return False
    return True


def _compile_until_stopped(preset: str) -> None:
    """The compiler cannot be interrupted safely, so it runs in a thread that can be left behind."""
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            compile_kernels(preset)
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    threading.Thread(target=work, daemon=True).start()
    sleep_until(lambda: outcome.done() or stop_requested())
    if outcome.done():
        outcome.result()
