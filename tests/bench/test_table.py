"""Reading a table of cases, and the summary of its results."""

from dataclasses import replace
from pathlib import Path

import pytest

from bsslrp.bench.experiment import Experiment
from bsslrp.bench.results import Results, Row
from bsslrp.bench.summary import summary
from bsslrp.bench.table import Case, read_cases
from bsslrp.errors import InputError
from support import DATA, needs_data

HEADER = "suite,name,path,flags,seconds,reference\n"
TABLE = HEADER + 'x,a1,a.json,"--depot 1,-1",3,100\nx,b1,b.json,,1,\ny,a1,a.json,,2,50\nz,a2,a.json,,2,50\n'


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    return tmp_path / "table.csv"


def experiment(cases, seeds):
    shared = {"ranks": 1, "preset": "default", "share": True, "iterations": None, "time_factor": 1}
    return Experiment(cases=tuple(cases), methods=("avns",), seeds=seeds, **shared)


def test_suites_and_patterns_pick_cases(table):
    assert [case.label for case in read_cases(table, ["x", "y"], ["a*"])] == ["x/a1", "y/a1"]
    assert read_cases(table)[0].flags == "--depot 1,-1"
    with pytest.raises(InputError, match="no suite 'w'"):
        read_cases(table, ["w"])
    with pytest.raises(InputError, match="no case matches 'a2'"):
        read_cases(table, ["x"], ["a2"])


def test_a_table_as_a_spreadsheet_saves_it(table):
    first = read_cases(table)[0]
    text = "Name;Suite;Path;Flags;Seconds;Reference\r\n;;;;;\r\na1;x;a.json;--depot 1,-1;3;100\r\n"
    table.write_bytes(text.encode("utf-8-sig"))
    assert read_cases(table) == (first,)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no column suite"),
        (HEADER, "no cases"),
        ("suite,name,path\nx,a,a.json\n", "line 1: no column seconds"),
        (HEADER + "x,a,a.json,,soon,1\n", "line 2, seconds: 'soon' is not a number"),
        (HEADER + "x,a,a.json,,0,1\n", "line 2, seconds: must be above 0"),
        (HEADER + "x,a,a.json,,1,nan\n", "line 2, reference"),
        (HEADER + "x,a,,,1,1\n", "line 2: no path"),
        (HEADER + "x,a,a.json,--depot 1,2,3,4\n", "line 2: more cells than columns"),
        (HEADER + "x,a,a.json,,1,1\nx,a,b.json,,1,1\n", "line 3: suite 'x' already has a case 'a'"),
    ],
)
def test_a_bad_table_is_refused_with_the_place(table, text, message):
    table.write_text(text)
    with pytest.raises(InputError, match=message):
        read_cases(table)


@needs_data
def test_the_public_table_names_files_that_exist():
    cases = read_cases(DATA / "suites.csv")
    assert len(cases) > 100 and all(case.digest for case in cases)


def test_parts_share_out_every_trial_once_and_evenly(table):
    whole = experiment(read_cases(table), seeds=3)
    parts = [whole.trials(part, 3) for part in (1, 2, 3)]
    assert sorted((trial for part in parts for trial in part), key=whole.trials().index) == whole.trials()
    assert [whole.seconds(part, 3) for part in (1, 2, 3)] == [8, 8, 8]


def test_the_worst_gap_is_that_of_a_case_and_not_of_a_run():
    a = Case(suite="s", name="a", path="a", flags="", seconds=1, reference=100)
    results = Results(Path(), experiment([a, replace(a, name="b"), replace(a, name="c")], seeds=2))
    gaps = {("a", 1): 0, ("a", 2): 4, ("b", 1): 3, ("b", 2): 3, ("c", 1): None}
    for (name, seed), gap in gaps.items():
        cost = None if gap is None else 100 + gap
        results.add(Row(suite="s", name=name, method="avns", seed=seed, reference=100, cost=cost, gap=gap))
    # The cases' gaps are 2 and 3; c has no plan, and is counted as a failed run.
    last_line = summary(results).splitlines()[-1]
    assert last_line.replace("|", " ").split() == ["s", "avns", "b", "3", "1", "+2.500", "+3.000"]
