"""What a process does with its first signal and its second."""

import subprocess
import sys

PROGRAM = """
import signal, sys, time
from bsslrp.parallel import signals
with signals.deferred():
    for name in sys.argv[1:]:
        signal.raise_signal(getattr(signal, name))
        time.sleep(2 * signals.ECHO_SECONDS)
print(signals.stop_requested())
"""


def after(*names):
    result = subprocess.run([sys.executable, "-c", PROGRAM, *names], capture_output=True, text=True)
    return result.returncode, result.stdout


def test_signals_only_ask_for_a_stop():
    assert after() == (0, "False\n")
    assert after("SIGUSR1", "SIGTERM", "SIGTERM", "SIGINT") == (0, "True\n")


def test_a_second_interrupt_exits_at_once():
    assert after("SIGINT", "SIGINT") == (130, "")
