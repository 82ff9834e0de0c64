"""Ranks on one host read one copy of a large array, which no kill can leave behind."""

import json
import subprocess
import sys

import numpy as np
import pytest

from support import BIN

PROGRAM = """
import json, socket, sys
from pathlib import Path
import numpy as np
from bsslrp.parallel.shared_memory import broadcast_shared
from bsslrp.parallel.world import join

world = join()
socket.gethostname = lambda: sys.argv[1][world.rank]
large = np.load(sys.argv[2], mmap_mode="r")
sent = {"large": large, "other": np.asarray(large)[1:], "small": np.ones(3)}
got = broadcast_shared(world, sent if world.rank == 0 else None)
assert all(np.array_equal(got[name], sent[name]) for name in sent)
assert not got["large"].flags.writeable and got["small"].flags.writeable
for line in Path("/proc/self/maps").read_text().splitlines():
    first, last = (int(word, 16) for word in line.split()[0].split("-"))
    if first <= got["large"].ctypes.data < last:
        files = world.allgather(line.split(maxsplit=5)[5])
if world.rank == 0:
    print(json.dumps(files))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_each_host_holds_one_copy_without_a_name(tmp_path):
    np.save(tmp_path / "large.npy", np.arange(401.0 * 401).reshape(401, 401))
    command = [BIN / "mpirun", "-n", "4", sys.executable, "-c", PROGRAM, "abab", tmp_path / "large.npy"]
    files = json.loads(subprocess.run(command, capture_output=True, check=True, timeout=120).stdout)
    assert files[0] == files[2] != files[1] == files[3]
    assert all(name.startswith("/memfd:bsslrp") for name in files)
