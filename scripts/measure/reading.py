"""CPU time and memory for reading and diagnosing an instance, by format and size.

python scripts/measure/reading.py --sites 2000 --sites 20000
"""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import click
import numpy as np

from bsslrp import build_instance
from bsslrp.bench.summary import markdown_table
from bsslrp.formats import read_instance
from bsslrp.formats.export import export
from bsslrp.model.diagnosis import require_feasible

VAN = {"capacity": 100, "range": 90}
SUFFIXES = (".json", ".csv", ".xlsx", ".vrp", ".dat", ".txt")


def write_files(size: int, folder: Path) -> None:
    """One random instance in every format. A tenth of the sites are stations, where the format has any."""
    points = np.random.default_rng(1).uniform((-74, 6.5), (-73, 7.5), (size, 2)).round(6).tolist()
    stations = size // 10
    sites = [{"id": f"site {n}", "x": x, "y": y} for n, (x, y) in enumerate(points)]
    instance = build_instance(
        depot=sites[0],
        stations=[site | {"cost": 50} for site in sites[1:stations]],
        customers=[site | {"demand": 5, "service_time": 10} for site in sites[stations:]],
        distance="haversine",
    )
    for suffix in (".json", ".csv", ".xlsx"):
        export(instance, folder / f"sites{suffix}", overwrite=True)
    pairs = [f"{x} {y}" for x, y in points]
    kinds = ["d", *"f" * (stations - 1), *"c" * (size - stations)]
    lines = {
        ".vrp": [
            *(f"DIMENSION : {size}", "CAPACITY : 100", "DEPOT_SECTION", "1", "NODE_COORD_SECTION"),
            *(f"{n} {pair}" for n, pair in enumerate(pairs, 1)),
            "DEMAND_SECTION",
            *(f"{n + 1} 5" for n in range(size)),
        ],
        ".dat": [f"{size - stations} {stations}", *pairs, "100", *"5" * (size + stations), "0", "1"],
        ".txt": [
            "ID Type Longitude Latitude",
            *(f"n{n} {kind} {pair}" for n, (kind, pair) in enumerate(zip(kinds, pairs, strict=True))),
            *("Q /60/", "r /0.2/", "TL /11/", "v /40/"),
        ],
    }
    for suffix, text in lines.items():
        (folder / f"sites{suffix}").write_text("\n".join(text))


def cpu_seconds(work: Callable[[], object]) -> float:
    """The least of three runs."""
    seconds = []
    for _ in range(3):
        started = time.process_time()
        work()
        seconds.append(time.process_time() - started)
    return min(seconds)


def measure(path: Path) -> list[str]:
    instance = read_instance(path, **VAN)
    reading = cpu_seconds(lambda: read_instance(path, **VAN))
    diagnosis = cpu_seconds(lambda: require_feasible(instance))
    tracemalloc.start()
    require_feasible(read_instance(path, **VAN))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return [f"{path.stat().st_size / 1e6:.2f}", f"{reading:.3f}", f"{diagnosis:.3f}", f"{peak / 1e6:.0f}"]


@click.command(help=__doc__)
@click.option("--sites", type=click.IntRange(20), multiple=True, default=(2000, 20_000), show_default=True)
def main(sites: tuple[int, ...]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for size in sites:
            write_files(size, Path(name))
            rows += [[suffix, f"{size:,}", *measure(Path(name) / f"sites{suffix}")] for suffix in SUFFIXES]
    header = ("format", "sites", "file, MB", "reading, s", "diagnosis, s", "peak allocated, MB")
    click.echo(markdown_table(header, sorted(rows, key=lambda row: SUFFIXES.index(row[0]))))


if __name__ == "__main__":
    main()
