"""Time one `bsslrp` command in a process of its own."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    seconds: float  # wall clock
    megabytes: float  # peak resident memory


def timed_command(*words: object, cwd: Path, env: Mapping[str, str] | None = None) -> Usage:
    """Run the command, with further environment variables. Its output is shown only if it fails."""
    command = [str(Path(sys.executable).with_name("bsslrp")), *map(str, words)]
    with tempfile.TemporaryFile("w+") as log:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=cwd, env={**os.environ, **(env or {})}, stdout=log, stderr=log
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            log.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{log.read()}")
    return Usage(seconds, usage.ru_maxrss * _BYTES_PER_RSS_UNIT / 1e6)
