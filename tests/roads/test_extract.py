"""`bsslrp roads --osm`, with the real bindings."""

import bz2
import gzip
import math
import shutil
import sys
from pathlib import Path

import pytest

from bsslrp.errors import InputError
from in_process import invoke
from street_grid import BLOCK_KM, ISLAND, SITES, VAN, measured, site


def test_a_one_way_street_is_driven_one_way(grid):
    instance, said = measured("--osm", grid)
    west, east = instance.index["West"], instance.index["East"]
    assert instance.distances(west, east) == pytest.approx(0.5 * BLOCK_KM, rel=0.01)
    assert instance.distances(east, west) == pytest.approx(3.5 * BLOCK_KM, rel=0.01)  # around the block
    assert instance.minutes(west, east) == pytest.approx(0.5 * BLOCK_KM / 25 * 60, rel=0.02)
    assert instance.geographic
    assert "warning" not in said
    assert "OpenStreetMap" in said


def test_miles(grid):
    kilometres, miles = (measured("--osm", grid, "--distance-unit", unit)[0] for unit in ("km", "mi"))
    assert miles.distance_matrix * 1.609344 == pytest.approx(kilometres.distance_matrix)


def test_an_extract_is_prepared_once_and_again_if_the_cache_is_damaged(grid):
    first, said = measured("--osm", grid)
    assert "Preparing" in said
    assert "Preparing" not in measured("--osm", shutil.copy(grid, "renamed map.osm"))[1]
    next(Path("cache").rglob("*.hsgr")).write_bytes(b"")
    again, said = measured("--osm", grid)
    assert "Preparing" in said
    assert (again.distance_matrix == first.distance_matrix).all()
    assert list(grid.parent.iterdir()) == [grid]


@pytest.mark.parametrize("packer", [gzip, bz2])
def test_a_compressed_extract(grid, packer):
    Path("packed").write_bytes(packer.compress(grid.read_bytes()))
    plain, packed = (measured("--osm", path)[0] for path in (grid, "packed"))
    assert (plain.distance_matrix == packed.distance_matrix).all()


def test_profiles(grid):
    import osrm

    walking = measured("--osm", grid, "--profile", "foot")[0]
    assert walking.distances(2, 1) == pytest.approx(0.5 * BLOCK_KM, rel=0.01)
    car = (Path(osrm.__file__).parent / "share" / "profiles" / "car.lua").read_text()
    for speed in (10, 20):
        Path("van.lua").write_text(car.replace("residential     = 25", f"residential = {speed}"))
        van = measured("--osm", grid, "--profile", "van.lua")[0]
        assert van.minutes(1, 2) == pytest.approx(0.5 * BLOCK_KM / speed * 60, rel=0.02)


def test_sites_that_the_roads_serve_badly_are_named(grid):
    Path("sites.csv").write_text(SITES + ISLAND + site("Farm", "customer", 3.5, 3.5))
    instance, said = measured("--osm", grid)
    assert "neither reached from a depot nor left, so no plan can visit them: 'Island'\n" in said
    assert "far from a road" in said
    assert "the last stretch to them: 'Farm' (27" in said
    assert instance.distances(0, instance.index["Island"]) == math.inf
    assert [customer.id for customer in measured("--osm", grid, "--skip-unreachable")[0].skipped] == [
        "Island"
    ]


def test_sites_outside_the_extract_are_refused_or_skipped(grid):
    Path("sites.csv").write_text(SITES + site("Abroad", "customer", 2, 9) + site("Lot", "station", -4, 0))
    with pytest.raises(InputError, match=r"outside the map.*'Lot' \(2.2 km\), 'Abroad' \(2.2 km\)"):
        measured("--osm", grid)
    assert not Path("roads.json").exists()
    instance, said = measured("--osm", grid, "--skip-unreachable")
    assert [customer.id for customer in instance.skipped] == ["Abroad"]
    assert "Lot" not in instance.ids
    assert "are left out: 'Lot'" in said


def test_a_customer_outside_the_extract_goes_to_its_carrier(grid):
    header, *rows = (SITES + site("Abroad", "customer", 2, 9)).splitlines()
    priced = [f"{header},carrier_cost", *(row + (",80" if "Abroad" in row else ",") for row in rows)]
    Path("sites.csv").write_text("\n".join(priced))
    for flags in ([], ["--skip-unreachable"]):
        instance, said = measured("--osm", grid, *flags)
        assert "so their carrier takes them: 'Abroad' (2.2 km)" in said and not instance.skipped
        assert instance.distances(0, instance.index["Abroad"]) == math.inf


def test_swapped_coordinates(grid):
    Path("sites.csv").write_text(SITES.replace("lat,lon", "lon,lat"))
    with pytest.raises(InputError, match="Latitude and longitude look swapped"):
        measured("--osm", grid, "--skip-unreachable")


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        (None, [], "cannot be read"),
        (b"<html>404</html>", [], "no OpenStreetMap extract"),
        (b"\0\0\0\x0d\x0a\x09OSMHeader", [], "could not prepare it"),
        (b'<osm version="0.6"><node', [], "cannot be read as an OpenStreetMap extract"),
        (b'<osm version="0.6"></osm>', [], "no road that the profile car can use"),
        (b'<osm version="0.6"></osm>', ["--profile", "lorry"], "expected car, bicycle, foot"),
        (b'<osm version="0.6"></osm>', ["--profile", "./sites.csv"], "Check the profile"),
    ],
)
def test_bad_extracts_and_profiles_leave_nothing_behind(grid, content, flags, words):
    if content:
        Path("map.osm.pbf").write_bytes(content)
    with pytest.raises(InputError, match=words):
        measured("--osm", "map.osm.pbf", *flags)
    assert not [*Path("cache").glob("bsslrp/roads/maps/*"), *Path().glob("*.json")]


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "osrm", None)
    with pytest.raises(InputError, match=r"pip install 'bsslrp\[roads\]'"):
        measured("--osm", "map.osm.pbf")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--osm", "a.osm", "--osrm", "localhost"], "not both"),
        (["--osm", "a.osm", "--road-factor", 1.3], "--road-factor cannot go with"),
        (["--osrm", "file:///tmp"], "expected the address of a server"),
        (["--osrm", "localhost", "--profile", "van.lua"], "needs --osm"),
    ],
)
def test_flags_that_do_not_fit(flags, words):
    with pytest.raises(InputError, match=words):
        invoke("roads", "sites.csv", "roads.json", *VAN, *flags)


def test_x_and_y_are_refused():
    Path("sites.csv").write_text(SITES.replace("lat,lon", "y,x"))
    with pytest.raises(InputError, match="latitude and longitude"):
        measured("--osm", "map.osm.pbf")
