"""The download script against a server on loopback, and the tables that it serves."""

import math
import re
import runpy
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from bsslrp.bench.table import read_cases
from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from support import DATA, ROOT, needs_data

SCRIPT = runpy.run_path(str(ROOT / "scripts" / "download_benchmarks.py"))
checksum, read_table = SCRIPT["checksum"], SCRIPT["read_table"]
BENCHMARKS = ROOT / "benchmarks"
TOWN = b"NAME : town\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"


class Mirror:
    """Serves the files under `served`, and keeps the paths that were asked for."""

    def __init__(self):
        self.asked = asked = []

        class Handler(SimpleHTTPRequestHandler):
            def log_request(self, *_):
                asked.append(self.path)

            def log_message(self, *_):
                pass

        self.server = ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory="served"))
        threading.Thread(target=self.server.serve_forever, args=(0.01,), daemon=True).start()

    def put(self, path, content):
        Path("served", path).parent.mkdir(parents=True, exist_ok=True)
        Path("served", path).write_bytes(content)

    def download(self, *words):
        url = f"http://127.0.0.1:{self.server.server_port}"
        return SCRIPT["main"](["--folder", ".", "--server", url, *words])

    def close(self):
        self.server.shutdown()
        self.server.server_close()


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    Path("suites.csv").write_text("suite,path\none,public/a.vrp\ntwo,public/b.vrp\n")
    rows = "".join(f"public/{name}.vrp,o/r,c0ffee,{name}.vrp,{checksum(TOWN)}\n" for name in "ab")
    Path("sources.csv").write_text(f"path,repository,commit,file,checksum\n{rows}")
    mirror = Mirror()
    yield mirror
    mirror.close()


def test_a_file_is_fetched_once_and_only_for_its_suite(mirror):
    mirror.put("o/r/c0ffee/a.vrp", TOWN)
    assert [mirror.download("--suite", "one") for _ in range(2)] == [0, 0]
    assert Path("public/a.vrp").read_bytes() == TOWN
    assert mirror.asked == ["/o/r/c0ffee/a.vrp"]


def test_other_data_is_not_kept_and_does_not_stop_the_rest(mirror, capsys):
    mirror.put("o/r/c0ffee/a.vrp", TOWN.replace(b"3 4", b"3 5"))
    mirror.put("o/r/HEAD/b.vrp", TOWN)
    assert mirror.download() == 1
    assert [path.name for path in Path("public").iterdir()] == ["b.vrp"]
    said = capsys.readouterr()
    assert "holds other data" in said.err and "404" in said.err and "1 of 2 files" in said.out


def test_a_server_that_is_down_is_named(mirror):
    mirror.close()
    with pytest.raises(SystemExit, match="cannot be reached"):
        mirror.download()


def test_an_unknown_suite_is_named(mirror):
    with pytest.raises(SystemExit, match="The suites are one, two"):
        mirror.download("--suite", "three")


def test_the_checksum_sees_the_data_and_not_the_layout():
    copy = b"NAME: Town\r\nEDGE_WEIGHT_TYPE: EXACT_2D \r\nVEHICLES : 2\r\nCAPACITY:9\r\n"
    assert checksum(copy + b"NODE_COORD_SECTION \r\n 1 0.0 0\r\n 2\t3\t4") == checksum(TOWN)
    assert checksum(TOWN.replace(b": 9", b": 8")) != checksum(TOWN)


def test_every_case_is_committed_or_has_a_source():
    sources = {row["path"] for row in read_table(BENCHMARKS / "sources.csv")}
    paths = {case.path for table in BENCHMARKS.glob("suites*.csv") for case in read_cases(table)}
    assert sources <= paths
    assert all((BENCHMARKS / path).is_file() for path in paths - sources)


# Where each repository keeps a set, as far as it is known without sources.csv.
PLACES = {
    "barreto": "barreto/instances-prodhon-format/{name}",
    "tuzun": "tuzun/instances/{name}",
    "cvrp": r"(CVRP|CVRP/XXL|Instances/CVRP|CVRP/INSTANCES/(Augerat_[AP]|Taillard))/{name}",
    "evrp": "(data/WCCI2020/)?{name}",
    "evrptw": "examples/evrptw/instances/evrptw/{customers}/{name}",
    "green-vrp": "resources/instances/EMH/{name}",
    "hfvrp": "HFVRP/{name}",
    "mdvrptw": "MDVRPTW/{name}",
    "mtvrptwr": "MTVRPTWR/{name}",
    "pcvrptw": "PCVRPTW/{name}",
    "vrpspd": "VRPSPD/INSTANCES/G/{name}",
    "vrptw": "VRPTW(/Solomon|/GH{customers})?/{name}",
}
ON_NO_BRANCH = ("2bfdf4d8", "dfb59ea9")  # GitHub may drop such a commit at any time


@needs_data
def test_each_source_is_where_its_repository_keeps_it():
    for row in read_table(BENCHMARKS / "sources.csv"):
        _, folder, name = row["path"].split("/")
        is_by_size = "{customers}" in PLACES[folder]
        customers = read_instance(DATA / folder / name, range=math.inf).num_customers if is_by_size else 0
        assert re.fullmatch(PLACES[folder].format(name=name, customers=customers), row["file"], re.I), row
        assert not row["commit"].startswith(ON_NO_BRANCH), row


@needs_data
def test_the_real_files_pass_their_checksums_and_every_suite_can_be_read(mirror):
    for table in BENCHMARKS.glob("*.csv"):
        Path(table.name).write_bytes(table.read_bytes())
    for row in read_table(BENCHMARKS / "sources.csv"):
        content = (DATA / row["path"].removeprefix("public/")).read_bytes()
        mirror.put("{repository}/{commit}/{file}".format(**row), content)
    assert mirror.download() == 0
    table = Path("suites-rules.csv")
    for case in {case.suite: case for case in read_cases(table)}.values():
        version = 3 if case.suite in ("trips", "returns", "carriers") else 2
        assert case.read(table, parse_overrides).version == version
