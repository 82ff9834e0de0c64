"""What one command writes, another must take and count alike."""

import csv
from dataclasses import replace

import pytest

from bsslrp.errors import InputError
from bsslrp.formats import read_instance
from in_process import invoke
from small_week import week_instance


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    week_instance().write("week.json")


def first_row(path):
    return next(csv.DictReader(path.read_text().splitlines()))


def test_tables_count_a_vehicle_once_however_many_days_it_drives(tmp_path):
    (tmp_path / "suites.csv").write_text("suite,name,path,flags,seconds,reference\ns,w,week.json,,1,\n")
    invoke("bench", "suites.csv", "--iterations", 500, "--out", "bench")
    invoke("compare", "week.json", "--time-limit", 0.3, "--out", "compare")
    assert first_row(tmp_path / "bench" / "results.csv")["vehicles"] == "2"
    assert first_row(tmp_path / "compare" / "comparison.csv")["vehicles"] == "2"


def test_resuming_with_a_flag_but_no_instance_does_not_read_the_example():
    invoke("run", "week.json", "--iterations", 200, "--seed", 1, "--out", "out")
    with pytest.raises(InputError, match="a resumed run keeps its instance"):
        invoke("run", "--resume", "--out", "out", "--budget", 100)


@pytest.mark.parametrize("has_matrix", [False, True])
def test_the_candidates_that_made_a_native_file_may_be_given_again(tmp_path, has_matrix):
    week = week_instance()
    if has_matrix:
        roads = [[1.5 * abs(x - other) for other, _ in week.coordinates] for x, _ in week.coordinates]
        replace(week, distance="matrix", distance_matrix=roads).write("week.json")

    def read(row):
        (tmp_path / "more.csv").write_text(f"id,x,y,cost\n{row}\n")
        return read_instance("week.json", candidates="more.csv")

    again = read("spare,100,0,7")
    assert (again.ids, list(again.station_cost[-3:])) == (week.ids, [2000, 0, 7])
    with pytest.raises(InputError, match="already has the stations 'spare', at other places"):
        read("spare,90,0,7")
    if has_matrix:
        with pytest.raises(InputError, match="no roads to the candidates 'new'"):
            read("new,90,0,7")
    else:
        assert read("new,90,0,7").ids == (*week.ids, "new")
