"""Create the environment and run the tests on up to four cores. Arguments go to pytest."""

import os
import subprocess
import sys
import tempfile

from virtual_env import BIN, ROOT, become, install

if __name__ == "__main__":
    install("mpich", "test")
    if sys.version_info >= (3, 12):  # OSRM has no wheels for earlier ones
        install("roads", optional=True)
    # One short run compiles the search, so that the test processes do not all do it at once.
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([BIN / "bsslrp", "run", "--iterations", "1000"], cwd=folder, stdout=subprocess.DEVNULL)
    os.chdir(ROOT)
    become("pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *sys.argv[1:])
