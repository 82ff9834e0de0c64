"""Iterations in the same time on one rank and on more, and the seconds that a warm run takes to start.

Arguments that this script does not know go to `bsslrp run`. It needs as many idle cores as ranks.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bsslrp


def measure(ranks: int, seconds: float, seed: int, arguments: list[str]) -> tuple[int, float]:
    """A run's iterations, and its seconds outside the search: starting, and the little of ending."""
    with tempfile.TemporaryDirectory() as out:
        flags = [f"--ranks={ranks}", f"--time-limit={seconds}", f"--seed={seed}", f"--out={out}"]
        began = time.time()
        subprocess.run(
            [sys.executable, "-m", "bsslrp", "run", *flags, *arguments], check=True, capture_output=True
        )
        attributes = bsslrp.load_run(out).attributes
        return attributes["iterations"], Path(out, "run.h5").stat().st_mtime - began - attributes["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--ranks", type=int, default=2)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--seeds", type=int, default=3)
    options, arguments = parser.parse_known_args()
    measure(1, 0.1, 0, arguments)  # fills the cache
    means = []
    for ranks in (1, options.ranks):
        runs = [measure(ranks, options.seconds, seed + 1, arguments) for seed in range(options.seeds)]
        means.append(statistics.fmean(iterations for iterations, _ in runs))
        start = statistics.median(seconds for _, seconds in runs)
        print(f"ranks {ranks}: {means[-1] / options.seconds:,.0f} iterations/s, starts in {start:.2f} s")
    print(f"{options.ranks} ranks do {means[1] / means[0]:.2f} times the iterations of one")


if __name__ == "__main__":
    main()
