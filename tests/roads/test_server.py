"""`bsslrp roads --osrm`, with the real osrm-routed and with servers that fail."""

import json
import socket
from dataclasses import replace
from pathlib import Path

import pytest

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from bsslrp.roads.source import Source
from street_grid import ISLAND, SITES, measured, site, write_grid


def assert_same_roads(left, right):
    assert left.distance_matrix.tolist() == right.distance_matrix.tolist()
    assert left.duration_matrix.tolist() == right.duration_matrix.tolist()


@pytest.mark.parametrize("limit", ["3", "100"])
def test_the_server_and_the_bindings_give_the_same_matrix(grid, start_server, limit):
    Path("sites.csv").write_text(SITES + ISLAND)
    flags = ("--stations-at-customers", "--station-cost", 1)  # so that sites share a place
    served, said = measured("--osrm", start_server("--max-table-size", limit), *flags)
    assert_same_roads(served, measured("--osm", grid, *flags)[0])
    assert "'Island'" in said


def test_tiles_agree_on_sites_that_osrm_moves_off_a_small_island(grid, start_server, tmp_path):
    town = write_grid(tmp_path / "town.osm", lanes=300)  # large enough for OSRM to prefer it to the island
    island = "".join(site(f"i{at}", "customer", 8 + at / 10, 0) for at in range(1, 9))
    Path("sites.csv").write_text(SITES + island)
    served, said = measured("--osrm", start_server("--max-table-size", "3", extract=town))
    assert_same_roads(served, measured("--osm", town)[0])
    assert "far from a road" in said


def test_an_interrupted_table_goes_on(start_server, start_relay):
    server, failing = start_server("--max-table-size", "3"), [range(12, 17)]
    relay, paths = start_relay(lambda path, number: (503, b"") if number in failing[0] else server)
    with pytest.raises(InputError, match=r"HTTP status 503, after 5 attempts.*goes on from there"):
        measured("--osrm", relay)
    assert not Path("roads.json").exists()
    next(Path("cache").rglob("0-2.npy")).write_bytes(b"cut off")
    resumed, said = measured("--osrm", relay)
    assert "interrupted table" in said
    second = len(paths) - 16
    assert_same_roads(resumed, measured("--osrm", relay)[0])
    assert len(paths) - 16 - second == second + 7  # nine tiles were kept, less the first and the damaged
    assert not list(Path("cache").rglob("*.npy"))


def test_tiles_of_another_map_are_not_reused(start_server, start_relay, grid):
    Path("other.osm").write_text(grid.read_text().replace("residential", "tertiary"))
    old, new = (
        start_server("--max-table-size", "3", extract=path) for path in (grid, Path("other.osm").absolute())
    )
    relay, _ = start_relay(lambda path, number: old if number < 12 else (503, b"") if number < 17 else new)
    with pytest.raises(InputError):
        measured("--osrm", relay)
    assert_same_roads(measured("--osrm", relay)[0], measured("--osrm", new)[0])


def test_passing_failures_are_retried(start_server, start_relay):
    server = start_server()
    relay, _ = start_relay(lambda path, number: {1: None, 2: (429, b""), 3: (502, b"")}.get(number, server))
    assert_same_roads(measured("--osrm", relay)[0], measured("--osrm", server)[0])


def test_a_site_with_no_road_in_the_servers_radius_is_named(start_server):
    Path("sites.csv").write_text(SITES + site("Farm", "customer", 3.5, 3.5))
    with pytest.raises(InputError, match=r"no road near a site.*The site is 'Farm'"):
        measured("--osrm", start_server("--default-radius", "50"))


def coded(code):
    return 400, json.dumps({"code": code, "message": "Sorry"}).encode()


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (coded("InvalidQuery"), "did not understand"),
        (coded("InvalidService"), "does not offer the table"),
        (coded("InvalidValue"), "longitudes and latitudes"),
        (coded("NoTable"), "no road between any"),
        (coded("TooBig"), "--max-table-size"),
        (coded("NotImplemented"), "cannot put distances in a table"),
        (coded("Novel"), "'Novel': 'Sorry'"),
        ((200, b"<html>Welcome</html>"), "not OSRM's: HTTP status 200, beginning '<html>Welcome"),
        ((404, b"[]"), "not OSRM's: HTTP status 404"),
        ((200, b'{"code": "Ok"}'), "not OSRM's: it has no table"),
        ((200, b'{"code": "Ok", "distances": [[0]], "durations": [[0]]}'), "tables of 7 by 7"),
        ((200, b'{"code": "Ok", "durations": [[0]]}'), "gives no distances"),
        ((302, b""), "redirects to '/moved'"),
        ((401, b""), "denies access"),
        (None, "broken off, after 5 attempts"),
    ],
)
def test_each_failure_has_its_message(start_relay, answer, words):
    relay, paths = start_relay(lambda path, number: answer)
    with pytest.raises(InputError, match=words) as caught:
        measured("--osrm", relay.replace("//", "//me:secret@") + "?key=secret")
    assert "secret" not in str(caught.value)
    assert len(paths) <= 5
    assert all(path.startswith("/table/v1/driving/") and path.endswith("&key=secret") for path in paths)
    assert not list(Path().glob("*.json"))


@pytest.mark.parametrize(("listens", "words"), [(False, "is down"), (True, "no answer within")])
def test_a_server_that_is_down_or_hangs(monkeypatch, listens, words):
    monkeypatch.setattr("bsslrp.roads.server.TIMEOUT_SECONDS", 0.1)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        with pytest.raises(InputError, match=words):
            measured("--osrm", f"127.0.0.1:{own.getsockname()[1]}")


def test_the_address_of_a_whole_request_is_cut_to_the_server():
    source = Source.of(
        None, "https://maps.example/osrm/table/v1/van/1,2;3,4?annotations=distance&key=k", None
    )
    assert source == Source(osrm="https://maps.example/osrm?key=k", profile="van")


def test_a_pasted_request_keeps_what_changes_the_roads(start_server, start_relay):
    server = start_server()
    relay, paths = start_relay(lambda path, number: server)
    _, said = measured("--osrm", f"{relay}/route/v1/driving/1,2;3,4?steps=true&exclude=toll")
    assert all(path.endswith("&exclude=toll") and "steps" not in path for path in paths)
    assert "avoid the classes 'toll'" in said
    with pytest.raises(InputError, match="cannot apply scale_factor"):
        Source.of(None, f"{relay}/table/v1/driving/1,2;3,4?scale_factor=2", None)


def test_sites_beyond_the_servers_radius_can_be_skipped(start_server):
    server = start_server("--default-radius", "50")
    whole = measured("--osrm", server)[0]
    Path("sites.csv").write_text(
        SITES + site("Farm", "customer", 3.5, 3.5) + site("Barn", "station", 2.5, 2.5)
    )
    served, said = measured("--osrm", server, "--skip-unreachable")
    assert_same_roads(served, whole)
    assert [customer.id for customer in served.skipped] == ["Farm"] and "'Barn' is left out" in said


def test_a_closed_connection_shrinks_the_tile(start_server, start_relay):
    server = start_server()
    relay, paths = start_relay(lambda path, number: None if path.count(";") > 10 else server)
    assert_same_roads(measured("--osrm", relay)[0], measured("--osrm", server)[0])
    assert paths[0].count(";") > 10


def test_our_own_roads_are_not_accused_where_sites_share_a_place_on_one(start_server):
    Path("sites.csv").write_text(SITES + site("Farm", "customer", -4, 0) + site("Barn", "customer", -4, -4))
    instance, said = measured("--osrm", start_server())
    assert instance.distances(instance.index["Farm"], instance.index["Barn"]) == 0
    assert "far from a road" in said and not any("cannot be right" in note for note in instance.notes)
    mistyped = instance.distance_matrix.copy()
    mistyped[0, instance.index["Corner"]] = 0
    replace(instance, distance_matrix=mistyped).write("mistyped.json")
    assert "1 of the distances cannot be right: Depot to Corner" in read_instance("mistyped.json").warnings[0]
