"""`build_instance` reads data frames, series and arrays by the rules of a table."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest

from bsslrp import InputError, build_instance
from bsslrp.formats import read_instance
from samples import CASES, VAN, assert_same

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RULES = CASES / "rules"
DEFAULTS = {"speed": 40, "max_duration": 480, "swap_time": 15}


@pytest.mark.parametrize("name", ["towns", "hours", "hours-span", "week"])
def test_a_frame_is_read_as_its_file(name):
    expected = read_instance(RULES / f"{name}.csv", **VAN)
    frame = pd.read_csv(RULES / f"{name}.csv", dtype={"id": str})
    common = {"name": name, "vehicle": VAN | DEFAULTS}
    assert_same(build_instance(sites=frame, **common), expected)
    assert_same(build_instance(sites=frame.convert_dtypes().to_dict("records"), **common), expected)
    frame = frame.set_index("id")
    groups = {f"{kind}s": frame[frame.type == kind].drop(columns="type") for kind in ("customer", "station")}
    assert_same(build_instance(depot=frame.iloc[0], **groups, **common), expected)


@pytest.mark.parametrize("path", sorted(RULES.glob("*.json")), ids=lambda path: path.stem)
def test_the_keys_of_version_2(path):
    keys = {
        key: value for key, value in json.loads(path.read_text()).items() if key not in ("format", "version")
    }
    expected = read_instance(path)
    assert_same(build_instance(**keys), expected)
    keys.pop("vehicle", None)
    assert_same(build_instance(**keys | {"vehicles": map(asdict, expected.vehicles)}), expected)


def test_frames_of_vehicles_and_days():
    instance = build_instance(
        sites=pd.read_csv(RULES / "week.csv"),
        vehicles=pd.read_csv(RULES / "vans.csv"),
        days=pd.DataFrame({"day": ["Mon", "Tue"], "weight": [3, 1]}),
        horizon=100,
    )
    assert [(kind.id, kind.max_count) for kind in instance.vehicles] == [("light", 2), ("heavy", 1)]
    assert [(day.weight, len(day.demand)) for day in instance.days] == [(75, 3), (25, 4)]


def test_whole_number_ids_and_a_matrix_by_its_labels():
    roads = pd.DataFrame([[0, 1, 2], [3, 0, 4], [5, math.inf, 0]], index=[20, 10, 7], columns=[20, 10, 7])
    for customers in (
        pd.Series({10: 1, 20: 2}),
        [{"id": 10, "demand": 1}, {"id": np.int64(20), "demand": 2}],
    ):
        days = [{"id": 1, "demand": pd.Series({20: 5, 10: 1})}]
        instance = build_instance(depot={"id": 7}, customers=customers, distance_matrix=roads, days=days)
        assert (instance.ids, instance.demand.tolist()) == (("7", "10", "20"), [0, 1, 2])
        assert instance.distance_matrix.tolist() == [[0, math.inf, 5], [4, 0, 3], [2, 1, 0]]
        assert (instance.days[0].id, instance.days[0].demand) == ("1", {"20": 5, "10": 1})


def test_arrays():
    instance = build_instance(
        depot=(0, 0), customers=np.array([[30, 40, 2], [0, 10, 3]]), stations=[(9, 9, 7)]
    )
    assert (instance.ids, instance.distances(0, 1)) == (("depot", "c1", "c2", "s1"), 50)
    assert (instance.demand.tolist(), instance.station_cost[3]) == ([0, 2, 3, 0], 7)
    with pytest.raises(InputError, match="an array with the columns x, y, demand"):
        build_instance(depot=(0, 0), customers=np.ones((2, 9)))


def test_questions_and_doubts_in_pythons_words():
    frame = pd.read_csv(CASES / "field" / "pallets.csv")
    with pytest.raises(InputError, match=r"column=\{'demand': 'Pallets out'\}"):
        build_instance(sites=frame)
    assert build_instance(sites=frame, column={"demand": "Pallets out"}).demand.sum() == 1800
    with pytest.warns(UserWarning, match="demand 0 for every customer"):
        build_instance(sites=frame, ignore_column=["Pallets out"])
