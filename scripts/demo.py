"""Create the environment and solve the bundled example on 16 ranks. Arguments go to `bsslrp run`."""

import shlex
import sys

from virtual_env import BIN, become, install

if __name__ == "__main__":
    install("mpich")
    print(f"To have `bsslrp` in this shell: source {shlex.quote(str(BIN / 'activate'))}", file=sys.stderr)
    become("mpirun", "-n", "16", "bsslrp", "run", *sys.argv[1:])
