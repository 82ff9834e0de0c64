"""Download the public instances that the tables in benchmarks/ name. Needs only the standard library.

python3 scripts/download_benchmarks.py                  all of them, into benchmarks/public
python3 scripts/download_benchmarks.py --suite swap     only those of one suite

benchmarks/sources.csv gives each file's repository, commit and checksum. A file that is there already and
has the right checksum is not fetched again.
"""

import argparse
import csv
import hashlib
import re
import sys
from collections.abc import Sequence
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

BENCHMARKS = Path(__file__).resolve().parents[1] / "benchmarks"
SERVER = "https://raw.githubusercontent.com"
PATIENCE = 60.0  # seconds of silence from the server
LARGEST_FILE = 10**7  # bytes
# Copies of one instance differ in these lines, which bsslrp does not use.
_REMARKS = ("NAME", "COMMENT", "TYPE", "OPTIMAL_VALUE", "VEHICLES", "EOF")


def checksum(content: bytes) -> str:
    """The SHA-256 of a file's data. Spacing, line ends, remarks and the order of the header do not count."""
    header: list[str] = []
    body: list[str] = []
    for line in content.decode("latin-1").replace("EXACT_2D", "EUC_2D").splitlines():
        words = line.replace(":", " ").split()
        if words and words[0] not in _REMARKS:
            data = " ".join(repr(float(w)) if re.fullmatch(r"-?\d+\.?\d*", w) else w for w in words)
            is_header = ":" in line and len(words) > 1
            (header if is_header else body).append(data)
    return hashlib.sha256("\n".join([*sorted(header), *body]).encode()).hexdigest()


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def wanted_sources(folder: Path, suites: Sequence[str]) -> list[dict[str, str]]:
    """The rows of sources.csv that these suites need, or all of them."""
    cases = [case for table in sorted(folder.glob("suites*.csv")) for case in read_table(table)]
    known = dict.fromkeys(case["suite"] for case in cases)
    if unknown := [suite for suite in suites if suite not in known]:
        sys.exit(f"There is no suite {unknown[0]!r}. The suites are {', '.join(known)}.")
    paths = {case["path"] for case in cases if not suites or case["suite"] in suites}
    return [source for source in read_table(folder / "sources.csv") if source["path"] in paths]


def fetch(source: dict[str, str], target: Path, server: str) -> list[str]:
    """Write the file, or else say what each address gave.

    If the pinned commit lacks it, the repository's newest one is tried: the checksum holds either way.
    """
    problems = []
    for commit in (source["commit"], "HEAD"):
        url = f"{server.rstrip('/')}/{source['repository']}/{commit}/{quote(source['file'])}"
        try:
            with urlopen(url, timeout=PATIENCE) as answer:
                content = answer.read(LARGEST_FILE)
        except HTTPError as error:
            problems.append(f"{url}: {error.code} {error.reason}")
            continue
        except (OSError, HTTPException) as error:
            sys.exit(f"{url} cannot be reached: {error}. Run this again to go on.")
        if checksum(content) == source["checksum"]:
            target.parent.mkdir(parents=True, exist_ok=True)
            draft = target.with_name(f".{target.name}.tmp")
            draft.write_bytes(content)
            draft.replace(target)
            return []
        problems.append(f"{url}: holds other data than the checksum says")
    return problems


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--suite", action="append", default=[], help="only this suite; may repeat")
    parser.add_argument("--folder", type=Path, default=BENCHMARKS, help="where the tables are")
    parser.add_argument("--server", default=SERVER, help=f"a mirror of {SERVER}")
    options = parser.parse_args(arguments)
    sources, missing = wanted_sources(options.folder, options.suite), 0
    for number, source in enumerate(sources, 1):
        target = options.folder / source["path"]
        if not (target.is_file() and checksum(target.read_bytes()) == source["checksum"]):
            print(f"[{number}/{len(sources)}] {source['path']}", file=sys.stderr)
            problems = fetch(source, target, options.server)
            missing += bool(problems)
            for problem in problems:
                print(f"  {problem}", file=sys.stderr)
    print(f"{len(sources) - missing} of {len(sources)} files are in {options.folder / 'public'}")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main())
