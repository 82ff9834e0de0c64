"""Keep two live runs out of one folder, also on file systems that refuse locks.

A run leaves a marker in the folder and then looks for others. It shows that it is alive by a lock on its
marker, where locks work, and by touching the marker every few seconds, which other hosts can see.
"""

import os
import random
import socket
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import IO
from urllib.parse import quote

from bsslrp.errors import BsslrpError, InputError

PREFIX = ".running-"
HEARTBEAT_SECONDS = 2.0
SILENCE_SECONDS = 90.0  # longer than the minute for which NFS may cache a file's time
CLOCK_SKEW_SECONDS = 300.0
ATTEMPTS = 4

# The marker of each folder that this process holds. Its name cannot be worked out again later, since a
# laptop changes its host name with the network.
_markers: dict[Path, Path] = {}


class Lease:
    """The right to write to a folder, from construction until `release`."""

    def __init__(self, folder: Path) -> None:
        self._marker = folder / f"{PREFIX}{_host()}-{os.getpid()}"
        self._released = threading.Event()
        for attempts_left in reversed(range(ATTEMPTS)):
            self._file = self._marker.open("wb")
            _lock(self._file)
            rival = next((m for m in folder.glob(f"{PREFIX}*") if m != self._marker and _survives(m)), None)
            if rival is None and self._marker.exists():
                break
            self._withdraw()
            if not attempts_left:
                raise InputError(
                    f"{folder}: another run is writing here{_describe(rival)}; choose another --out"
                )
            # A random pause keeps two runs that started together from both giving up.
            time.sleep(random.uniform(0.01, 0.15))
        _markers[folder.absolute()] = self._marker
        self._heart = threading.Thread(target=self._beat, daemon=True)
        self._heart.start()

    def release(self) -> None:
        """Give the folder up."""
        self._released.set()
        self._heart.join()
        self._withdraw()

    def _withdraw(self) -> None:
        self._file.close()
        with suppress(OSError):
            self._marker.unlink()

    def _beat(self) -> None:
        while not self._released.wait(HEARTBEAT_SECONDS):
            with suppress(OSError):
                os.utime(self._marker)


def require_lease(folder: Path) -> None:
    """Raise if this process was silent for so long that another run has taken the folder."""
    marker = _markers.get(folder.absolute())
    if marker is None or not marker.exists():
        raise BsslrpError(f"{folder}: the folder was removed, or another run has taken it over")


def _host() -> str:
    return quote(socket.gethostname(), safe="")


def _owner(marker: Path) -> tuple[str, str]:
    host, _, process = marker.name.removeprefix(PREFIX).rpartition("-")
    return host, process


def _describe(marker: Path | None) -> str:
    return "" if marker is None else " (process {1} on {0})".format(*_owner(marker))


def _survives(marker: Path) -> bool:
    """Remove a dead run's marker, and say whether this one is still there."""
    try:
        with marker.open("rb+") as file:
            was_free = _lock(file)
    except OSError:
        was_free = None
    # Only a lock of this host can be trusted. Some file systems do not show locks to other hosts, and NFS
    # keeps those of a host that has crashed.
    is_certain = was_free is not None and _owner(marker)[0] == _host()
    is_alive = not was_free if is_certain else _has_heartbeat(marker)
    if not is_alive:
        marker.unlink(missing_ok=True)
    return is_alive


def _lock(file: IO[bytes]) -> bool | None:
    """Take the lock if it is free; None where there are no locks."""
    if sys.platform == "win32":
        return None
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


def _has_heartbeat(marker: Path) -> bool:
    """Watch for a change rather than trust the marker's age, as the hosts' clocks may differ."""
    with suppress(FileNotFoundError):
        touched = marker.stat().st_mtime
        if time.time() - touched > SILENCE_SECONDS + CLOCK_SKEW_SECONDS:
            return False
        print(
            f"Waiting to see whether the run in {marker.parent}{_describe(marker)} is alive", file=sys.stderr
        )
        deadline = time.monotonic() + SILENCE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(HEARTBEAT_SECONDS / 4)
            if marker.stat().st_mtime != touched:
                return True
    return False
