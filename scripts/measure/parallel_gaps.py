"""Mean gaps at equal iterations per rank: by number of ranks, and with and without sharing.

A gap is to the best plan known: the table's reference, or a cheaper plan from any of these runs.
Runs that --out already holds are not repeated.
"""

import argparse
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from bsslrp.bench.results import Row, load_results
from bsslrp.bench.summary import markdown_table


def bench(options: argparse.Namespace, ranks: int, share: bool) -> list[Row]:
    out = options.out / f"{ranks}-ranks{'' if share else '-no-share'}"
    command = [
        sys.executable,
        "-m",
        "bsslrp",
        "bench",
        options.table,
        "--suite",
        options.suite,
        "--case",
        options.case,
    ]
    command += [f"--seeds={options.seeds}", f"--iterations={options.iterations}", f"--ranks={ranks}"]
    command += ["--out", out, *([] if share else ["--no-share"]), *(["--resume"] if out.exists() else [])]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return load_results(out).in_order()


def best_known(rows: list[Row]) -> dict[str, float]:
    costs: defaultdict[str, list[float]] = defaultdict(list)
    for row in rows:
        costs[row.name] += [cost for cost in (row.cost, row.reference) if cost is not None]
    return {name: min(values) for name, values in costs.items()}


def describe(rows: list[Row], best: dict[str, float]) -> list[str]:
    """The mean gap, its standard error over the seeds, and the runs without a plan."""
    by_seed = defaultdict(list)
    for row in rows:
        if row.cost is not None:
            by_seed[row.seed].append(100 * (row.cost / best[row.name] - 1))
    means = [statistics.fmean(gaps) for gaps in by_seed.values()]
    error = f" ± {statistics.stdev(means) / len(means) ** 0.5:.3f}" if len(means) > 1 else ""
    return [f"{statistics.fmean(means):.3f}{error} %", str(sum(row.cost is None for row in rows))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--suite", default="short-range")
    parser.add_argument("--case", default="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--iterations", type=int, default=50_000)
    parser.add_argument(
        "--ranks", type=int, nargs="+", default=[1, 2, 4, 8, 16], help="the last also runs unshared"
    )
    parser.add_argument("--out", type=Path, default=Path("runs/parallel-gaps"))
    options = parser.parse_args()
    setups = [*((ranks, True) for ranks in options.ranks), (options.ranks[-1], False)]
    results = {setup: bench(options, *setup) for setup in setups}
    best = best_known([row for rows in results.values() for row in rows])
    lines = [
        [str(ranks), "on" if share else "off", *describe(results[ranks, share], best)]
        for ranks, share in setups
    ]
    print(markdown_table(["Ranks", "Sharing", "Mean gap", "Runs without a plan"], lines, text_columns=2))


if __name__ == "__main__":
    main()
