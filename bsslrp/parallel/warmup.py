"""Have the kernels compiled once on each host, and stay open to signals meanwhile."""

import socket
import sys
import threading
from concurrent.futures import Future

from numba.core.registry import cpu_target

from bsslrp.model.instance import Instance
from bsslrp.parallel.signals import stop_requested
from bsslrp.parallel.world import World, sleep_until
from bsslrp.search.searcher import compile_kernels
from bsslrp.search.settings import Settings

QUIET_SECONDS = 4.0  # a load from the cache is over by then


def warm_up(world: World, instance: Instance, settings: Settings) -> bool:
    """One rank on each host compiles while the others sleep and then load its work. False if stopped."""
    host = socket.gethostname()
    is_first = world.allgather(host).index(host) == world.rank
    # This is most of the loading time and needs no cache, so all ranks do it at once.
    cpu_target.target_context.refresh()
    for is_my_turn in (is_first, not is_first):
        if is_my_turn:
            _compile_until_stopped(instance, settings, may_speak=world.rank == 0)
        if any(world.allgather(stop_requested())):
            world.is_stuck = True  # a compiler thread would crash as its library is unloaded
            return False
    return True


def _compile_until_stopped(instance: Instance, settings: Settings, may_speak: bool) -> None:
    """The compiler cannot be interrupted safely, so it runs in a thread that can be left behind."""
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            compile_kernels(instance, settings)
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    def is_over() -> bool:
        return outcome.done() or stop_requested()

    threading.Thread(target=work, daemon=True).start()
    if not sleep_until(is_over, QUIET_SECONDS) and may_speak:
        print("Compiling the search for this machine; later runs start at once", file=sys.stderr)
    sleep_until(is_over)
    if outcome.done():
        outcome.result()
