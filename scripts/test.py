"""Create the environment and run the tests on up to four cores. Arguments go to pytest."""

import os
import subprocess
import sys

from virtual_env import BIN, ROOT, become, install

# The variants of the search, in two groups that take about equally long to compile.
VARIANTS = (("FULL", "THESIS"), ("GENERAL", "PLAIN"))
COMPILE = """
import sys
from bsslrp.search import engine
for name in sys.argv[1:]:
    engine.compile_variant(getattr(engine, name))
"""


def compile_search() -> None:
    """Fill the cache, or else every test process would compile the search for itself."""
    print("Compiling the search; the first time this takes about a minute.", file=sys.stderr)
    compilers = [subprocess.Popen([BIN / "python", "-c", COMPILE, *names]) for names in VARIANTS]
    statuses = [compiler.wait() for compiler in compilers]
    if any(statuses):
        sys.exit("The search could not be compiled; the cause is above.")


if __name__ == "__main__":
    install("mpich", "test")
    if sys.version_info >= (3, 12):  # OSRM has no wheels for earlier ones
        install("roads", optional=True)
    install("geotiff", optional=True)
    os.chdir(ROOT)
    compile_search()
    become("pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *sys.argv[1:])
