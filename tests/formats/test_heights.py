"""`--elevation`: SRTM tiles and GeoTIFF files, their voids, and the commands that take them."""

import gzip
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import bsslrp
from bsslrp.formats import read_instance
from in_process import invoke
from samples import refusal
from support import DATA, needs_data

SITES = "id,type,lat,lon,demand\nYard,depot,45.5,5.5,\nMill,customer,45.5625,5.53125,1\n"
VAN = {"capacity": 9, "range": 90, "battery": 30, "mass": 3000}
FLAGS = [word for name, value in VAN.items() for word in (f"--{name}", str(value))]
HEIGHTS = [550, 609.4]  # on `slope`
VOID = -32768


@pytest.fixture(autouse=True)
def sites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES)


def slope(side=11):
    """A degree that rises by 900 m to the north and by 100 m to the east, from 50 m."""
    north, east = np.meshgrid(np.linspace(1, 0, side), np.linspace(0, 1, side), indexing="ij")
    return (50 + 900 * north + 100 * east).round().astype(">i2")


def heights(*files):
    return read_instance("sites.csv", elevation=files, **VAN).elevation.tolist()


def refused(*files, text=SITES):
    return refusal(Path.cwd(), "sites.csv", text, elevation=files, **VAN)


@pytest.mark.parametrize("side", [1201, 3601])
def test_tiles_of_three_and_of_one_arc_second(side):
    tile = np.zeros((side, side), ">i2")
    tile[side // 2, side // 2], tile[(side - 1) * 7 // 16] = 700, 900
    tile.tofile("N45E005.hgt")
    assert heights("N45E005.hgt") == [700, 900]


def test_heights_are_interpolated_from_packed_tiles_and_folders():
    Path("tiles").mkdir()
    with zipfile.ZipFile("tiles/alps.zip", "w") as archive:
        for name in ("__MACOSX/._N45E005.hgt", "N44E005.hgt"):
            archive.writestr(name, "never read")
        archive.writestr("alps/n45e005.hgt", slope().tobytes())
    Path("N45E005.hgt.gz").write_bytes(gzip.compress(slope().tobytes()))
    assert heights("tiles/alps.zip") == heights("tiles") == heights("N45E005.hgt.gz") == HEIGHTS


def test_the_south_west_and_the_edges_of_a_tile():
    slope().tofile("S13W078.hgt")
    Path("sites.csv").write_text(SITES.replace("45.5,5.5", "-13,-78").replace("45.5625,5.53125", "-12,-77"))
    assert heights("S13W078.hgt") == [50, 1050]


def test_a_void_is_filled_from_its_neighbours_unless_a_later_file_has_it():
    tile = slope()
    tile[5, 5] = VOID
    tile.tofile("N45E005.hgt")
    instance = read_instance("sites.csv", elevation="N45E005.hgt", **VAN)
    assert instance.elevation.tolist() == HEIGHTS and any("voids were filled" in n for n in instance.notes)
    np.full((3, 3), 80, ">i2").tofile("other-N45E005.hgt")
    assert heights("N45E005.hgt", "other-N45E005.hgt") == [80, 80]
    assert heights("other-N45E005.hgt", "N45E005.hgt") == [80, 80]
    np.full((11, 11), VOID, ">i2").tofile("N45E005.hgt")
    assert "no heights at or near 'Yard', 'Mill'" in refused("N45E005.hgt")


def test_a_site_outside_is_named_with_the_tile_that_it_needs():
    slope().tofile("N45E005.hgt")
    message = refused("N45E005.hgt", text=SITES + "Inn,customer,46.2,5.5,1\n")
    assert "covers 'Inn'" in message and "N46E005" in message
    assert "latitude and longitude" in refused("N45E005.hgt", text=SITES.replace("lat,lon", "x,y"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("N45E005.hgt", "cut off"),
        ("N45E005.hgt.zip", "cannot be read"),
        ("N45E005.hgt.gz", "cannot be read"),
        ("alps.hgt", "such as N42E001.hgt"),
        ("alps.asc", "expected an SRTM tile"),
    ],
)
def test_a_bad_file_is_named(name, cause):
    assert f"{name}: cannot be read" in refused(name)
    Path(name).write_bytes(slope().tobytes()[:-6])
    assert f"{name}: " in refused(name) and cause in refused(name)


@needs_data
def test_andorra_la_vella():
    Path("sites.csv").write_text(
        SITES.replace("45.5,5.5", "42.5075,1.5218").replace("45.5625,5.53125", "42.5425,1.7336")
    )
    assert heights(DATA / "roads" / "N42E001.hgt.zip") == pytest.approx([1023, 2085], abs=30)


def geotiff(name, samples, crs, transform, **options):
    rasterio = pytest.importorskip("rasterio", reason="the extra 'geotiff' is not installed")
    rows, columns = samples.shape
    with rasterio.open(
        name, "w", "GTiff", columns, rows, 1, crs, rasterio.Affine(*transform), "float32", **options
    ) as dataset:
        dataset.write(samples.astype("float32"), 1)
    return name


def test_a_geotiff_in_degrees_with_a_void():
    samples = slope()
    samples[5, 5] = 0
    name = geotiff("alps.tif", samples, "EPSG:4326", (0.1, 0, 4.95, 0, -0.1, 46.05), nodata=0)
    assert heights(name) == HEIGHTS
    Path(name).write_bytes(Path(name).read_bytes()[:60])
    assert "alps.tif: cannot be read as a GeoTIFF" in refused(name)


def test_a_geotiff_in_a_projection():
    # In Web Mercator, a degree of longitude is 111,319.49 m. These heights are the kilometres east.
    samples = np.tile(600.5 + np.arange(40), (40, 1))
    name = geotiff("alps.tif", samples, "EPSG:3857", (1000, 0, 600_000, 0, -1000, 5_720_000))
    assert heights(name) == [612.3, 615.7]
    assert "covers 'Inn'" in refused(name, text=SITES + "Inn,customer,-45,170,1\n")


def test_a_geotiff_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    Path("alps.tif").touch()
    assert "the extra 'geotiff'" in refused("alps.tif")


def test_roads_and_the_settings_give_heights_without_a_map():
    slope().tofile("N45E005.hgt")
    assert invoke("roads", "sites.csv", "city.json", *FLAGS, "--elevation", "N45E005.hgt").exit_code == 0
    assert bsslrp.read("city.json").elevation.tolist() == HEIGHTS
    invoke("inspect", "sites.csv", *FLAGS, "--elevation", "N45E005.hgt", "--write")
    assert invoke("roads", "again.json").exit_code == 0
    assert bsslrp.read("again.json").elevation.tolist() == HEIGHTS


def test_a_run_keeps_its_heights_and_a_job_is_given_their_files():
    slope().tofile("N45E005.hgt")
    words = ("sites.csv", *FLAGS, "--elevation", "N45E005.hgt", "--iterations", 20)
    assert "--elevation N45E005.hgt" in invoke("submit", *words, "--scheduler", "slurm", "--dry-run").stdout
    invoke("run", *words, "--out", "out")
    Path("N45E005.hgt").unlink()
    assert invoke("run", "--resume", "--out", "out", "--iterations", 20).exit_code == 0
    assert bsslrp.load_run("out").instance.elevation.tolist() == HEIGHTS
