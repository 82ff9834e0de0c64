"""What a process does with its first signal and its second."""

import pickle
import subprocess
import sys

import pytest

from bsslrp import cli
from bsslrp.cli import check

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


INTERRUPTED_IMPORT = """
import signal, sys
from bsslrp.__main__ import main

class Library:
    # Like NumPy, it reports an interrupt during its import as a broken install.
    def find_spec(self, name, path, target=None):
        if name == interrupted:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("reinstall me") from None

signal.signal(signal.SIGINT, signal.default_int_handler)
interrupted = sys.argv.pop(1)
sys.meta_path.insert(0, Library())
main()
"""


@pytest.mark.parametrize("module", ["click", "numpy"])
def test_an_interrupt_during_an_import_shows_no_traceback(module, tmp_path):
    words = [module, "generate", "--customers", "40000", "big.json"]
    command = [sys.executable, "-c", INTERRUPTED_IMPORT, *words]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (result.returncode, result.stderr.strip()) == (130, "Stopped.")


def test_a_file_that_ends_too_soon_is_not_taken_for_an_interrupt(monkeypatch):
    monkeypatch.setattr(check.command, "callback", lambda **_: pickle.loads(b""))
    monkeypatch.setattr(sys, "argv", ["bsslrp", "check", __file__, __file__])
    with pytest.raises(EOFError):
        cli._invoke()
