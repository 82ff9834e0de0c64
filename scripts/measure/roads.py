"""Time `bsslrp roads` on invented customers along the streets of a map extract, from an empty cache.

python scripts/measure/roads.py andorra.osm.pbf --sites 1000 --out roads-1000
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from bsslrp.roads.prepare import require


def write_sites(extract: Path, count: int, path: Path) -> None:
    """One depot, a candidate among every twenty sites, and customers, each a few metres off a street."""
    osmium = require("osmium")
    kinds = [("highway", kind) for kind in ("residential", "secondary", "tertiary")]
    ways = osmium.FileProcessor(str(extract)).with_locations().with_filter(osmium.filter.TagFilter(*kinds))
    nodes = [
        (node.lat, node.lon) for way in ways if way.is_way() for node in way.nodes if node.location.valid()
    ]
    rng = np.random.default_rng(1)
    points = rng.choice(np.array(nodes), count) + rng.normal(0, 1e-4, (count, 2))
    points = points[np.argsort(np.abs(points - np.median(points, axis=0)).sum(axis=1))]
    rows = ["id,type,lat,lon,demand,cost"]
    for at, (lat, lon) in enumerate(points):
        kind, values = ("depot", ",") if at == 0 else ("customer", "1,") if at % 20 else ("station", ",40")
        rows.append(f"{kind[0]}{at},{kind},{lat:.6f},{lon:.6f},{values}")
    path.write_text("\n".join(rows) + "\n")


def measure(title: str, words: list[str], folder: Path) -> None:
    start, environment = time.monotonic(), {**os.environ, "XDG_CACHE_HOME": str(folder.absolute() / "cache")}
    process = subprocess.Popen([sys.executable, *words], cwd=folder, env=environment)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{title} failed")
    seconds, cpu = time.monotonic() - start, usage.ru_utime + usage.ru_stime
    print(f"{title}: {seconds:.1f} s, {cpu:.1f} s of CPU, {usage.ru_maxrss / 1000:.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extract", type=Path)
    parser.add_argument("--sites", type=int, default=1000)
    parser.add_argument("--osrm", metavar="URL", help="ask this server, which must serve the same extract")
    parser.add_argument("--out", type=Path, required=True, help="a new folder")
    options = parser.parse_args()
    options.out.mkdir()
    write_sites(options.extract, options.sites, options.out / "sites.csv")
    source = ["--osrm", options.osrm] if options.osrm else ["--osm", str(options.extract.absolute())]
    van = ["--capacity", "40", "--range", "60"]
    measure("roads", ["-m", "bsslrp", "roads", "sites.csv", "roads.json", *van, *source], options.out)
    measure("opening", ["-c", "import bsslrp; bsslrp.read('roads.json')"], options.out)


if __name__ == "__main__":
    main()
