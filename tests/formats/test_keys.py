"""Every declared key, on everything that may have it, through all that follows from its declaration."""

import json
import math
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
import pytest

from bsslrp import InputError, build_instance, check
from bsslrp.cli.options import parse_overrides
from bsslrp.formats import read_instance
from bsslrp.formats.config import read_config
from bsslrp.formats.export import export
from bsslrp.formats.lacking import LACKING_KEYS
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.native.plan_file import check_plan_file
from bsslrp.formats.tables.terms import DAYS, SITES, VEHICLES
from bsslrp.model.keys import Key, Unit
from bsslrp.model.parts import DAY_KEYS, ORDER_KEYS, SITE_KEYS, VEHICLE_KEYS
from bsslrp.model.rules import VERSION_2_RULES, require_only
from bsslrp.sweep.values import parse_values, varied
from in_process import invoke
from samples import assert_same, read, refusal

IDS = {"depot": "Yard", "customer": "Mill", "station": "Ford", "order": "Mill"}
SCHEMAS = {"vehicle": VEHICLES, "day": DAYS}


class Case(NamedTuple):
    """A key on a depot, a customer, a station, a vehicle, a day, or an order (a customer on a day)."""

    owner: str
    key: Key

    @property
    def good(self):
        """A valid value that is not the default."""
        values = (512.5, 3, 0.25) if self.key.unit is not Unit.SHARE else (0.25,)
        return next(value for value in values if self.key.bounds.admit(value) and value != self.key.default)

    @property
    def bad(self):
        """A value beyond each of the bounds."""
        bounds = self.key.bounds
        values = (-1, 0, 2.5, bounds.least - 1, bounds.most + 1)
        return [value for value in dict.fromkeys(values) if abs(value) < 1e15 and not bounds.admit(value)]

    def document(self, value):
        """A small instance in the keys of the native file, in which this key has the value."""
        parts = {
            "depot": {"id": "Yard", "x": 0, "y": 0},
            "customer": {"id": "Mill", "x": 0.01, "y": 0, "demand": 1},
            "station": {"id": "Ford", "x": 0, "y": 9, "cost": 0},
            "vehicle": {"capacity": 900, "range": 90, "speed": 50},
            "day": {"id": "Mon"},
        }
        inn = {"id": "Inn", "x": 500, "y": 0, "demand": 1}
        if self.key.name in ("mass", "power"):  # These need the kWh of the range.
            parts["vehicle"]["battery"] = 30
        if self.key.name == "elevation":  # Every site has one, or none.
            for site in (inn, *(parts[site_type] for site_type in self.key.owners)):
                site["elevation"] = 7
        if self.owner == "order":
            parts["day"][self.key.name] = {"Mill": value}
        else:
            parts[self.owner][self.key.name] = value
        return {
            "name": "case",
            "depot": parts["depot"],
            "customers": [inn, parts["customer"]],
            "stations": [parts["station"]],
            "vehicle": parts["vehicle"],
        } | ({"days": [parts["day"]]} if self.owner in ("day", "order") else {})

    def instance(self):
        return build_instance(**self.document(self.good))

    def value_in(self, instance):
        if self.owner in SCHEMAS:
            return getattr(instance.vehicle if self.owner == "vehicle" else instance.days[0], self.key.name)
        return instance.site_values(self.key.name)[instance.index[IDS[self.owner]]]

    def frames(self, value):
        """The arguments of `build_instance` as data frames. An order's key has a column for its day."""
        document = self.document(value)
        if self.owner == "order":
            document["customers"][1][f"{self.key.name} Mon"] = document["days"][0].pop(self.key.name)["Mill"]
        lists = {name: document[name] for name in ("customers", "stations", "days") if name in document}
        lists |= {"depot": [document["depot"]], "vehicle": [document["vehicle"]]}
        return {name: pd.DataFrame(records) for name, records in lists.items()}


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: f"{case.owner}-{case.key.name}")


VEHICLE_CASES = [Case("vehicle", key) for key in VEHICLE_KEYS.values()]
CASES = [
    *(Case(owner, key) for key in SITE_KEYS.values() for owner in key.owners),
    *VEHICLE_CASES,
    *(Case("day", key) for key in DAY_KEYS.values()),
    *(Case("order", key) for key in ORDER_KEYS.values()),
]

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # doubts about such odd values


@each(CASES)
def test_the_native_file_holds_it_in_its_own_version(tmp_path, case):
    instance = case.instance()
    assert case.value_in(instance) == case.good
    text = instance_to_json(instance)
    assert json.loads(text)["version"] == case.key.version
    assert_same(read(tmp_path, "case.json", text), instance)


@each(CASES)
def test_a_plan_of_that_version_is_read_back(tmp_path, case):
    instance = case.instance().without([1])
    plan = check(instance, [["Yard", "Mill", "Yard"]]).plan
    plan.write(tmp_path / "plan.json")
    assert plan.version == case.key.version and not check_plan_file(instance, tmp_path / "plan.json").faults


@each(CASES)
@pytest.mark.parametrize("name", ["case.csv", "case.xlsx"])
def test_tables_hold_it(tmp_path, case, name):
    flags = export(case.instance(), tmp_path / name, overwrite=False)
    assert_same(read_instance(tmp_path / name, **parse_overrides(flags)), case.instance())


@each(CASES)
def test_a_data_frame_gives_it(case):
    assert case.value_in(build_instance(**case.frames(case.good))) == case.good


@each(CASES)
def test_a_subset_and_a_single_day_keep_it(case):
    smaller = case.instance().without([1])
    assert case.value_in(smaller) == case.good
    if case.owner != "day":
        assert case.value_in(smaller.on_day(0)) == case.good


@each(CASES)
def test_values_out_of_bounds_are_refused_by_name(tmp_path, case):
    instance, name = case.instance(), case.key.name
    for value in case.bad:
        assert name in refusal(tmp_path, "case.json", json.dumps(case.document(value)))
        with pytest.raises(InputError, match=name):
            build_instance(**case.frames(value))
    for value in (*case.bad, math.nan if case.key.default == case.key.default else -math.inf):
        with pytest.raises(InputError, match=name):
            if case.owner == "vehicle":
                replace(instance.vehicle, **{name: value})
            elif case.owner in ("day", "order"):
                replace(instance.days[0], **{name: value if case.owner == "day" else {"Mill": value}})
            else:
                values = instance.site_values(name).copy()
                values[instance.index[IDS[case.owner]]] = value
                replace(instance, **{case.key.attribute: values})


@each(CASES)
def test_its_headings_mean_nothing_else(case):
    """A word of a rule that the model has gained must leave `formats/lacking.py`."""
    key, schema = case.key, SCHEMAS.get(case.owner, SITES)
    for heading in (key.name, *key.headings.split(), *key.weak_headings.split()):
        assert schema.meaning(heading)[0] == key.name and not schema.lacks(heading), heading
    assert {key.name, *key.mistaken_for.split()}.isdisjoint(" ".join(LACKING_KEYS.values()).split())


@each(CASES)
def test_a_method_refuses_a_later_key_that_it_does_not_list(case):
    if case.key.version <= 2 or case.key.name in ("battery", "recharge_time"):  # These two change no plan.
        require_only(case.instance(), VERSION_2_RULES, "it")
    else:
        with pytest.raises(InputError, match=f"does not model {case.key.name} "):
            require_only(case.instance(), VERSION_2_RULES, "it")


def with_effect(instance):
    """With trips, hills and a charger, since a sweep that could change nothing is refused."""
    vehicle = replace(instance.vehicle, max_trips=2, battery=30, mass=2000)
    return replace(instance, vehicle=vehicle, elevation=[0, 5, 9, 7], power=[math.nan] * 3 + [50])


@each(VEHICLE_CASES)
def test_a_vehicles_key_is_a_flag_a_setting_and_a_parameter_to_sweep(tmp_path, case):
    option, path = case.key.option.replace("_", "-"), tmp_path / "case.json"
    path.write_text(json.dumps(case.document(None)))
    (tmp_path / "bsslrp.toml").write_text(f"{option} = {case.good}")
    for overrides in (
        parse_overrides([f"--{option}", str(case.good)]),
        read_config(tmp_path / "bsslrp.toml").overrides,
    ):
        assert_same(read_instance(path, **overrides), case.instance())
    swept = varied(with_effect(read_instance(path)), *parse_values(f"{option}={case.good}"))
    expected = with_effect(case.instance())
    changes = {case.key.name: case.good}
    if option == "battery":  # A sweep keeps the consumption, so the range grows with the battery.
        changes["range"] = 90 * case.good / 30
    assert_same(swept, replace(expected, vehicle=replace(expected.vehicle, **changes)))
    assert f"--{option} " in invoke("convert", "--help").stdout
    for value in case.bad:
        with pytest.raises(InputError, match=option):
            read_instance(path, **{case.key.option: value})
        with pytest.raises(InputError, match=option):
            varied(case.instance(), *parse_values(f"{option}={value}"))


@each([case for case in VEHICLE_CASES if case.key.bounds.is_limit])
@pytest.mark.parametrize("name", ["case.json", "case.csv", "case.xlsx"])
def test_a_lifted_limit_stays_lifted_in_every_file(tmp_path, case, name):
    instance = build_instance(**case.document(math.inf))
    assert case.value_in(instance) in (None, math.inf)
    flags = export(instance, tmp_path / name, overwrite=False)
    assert_same(read_instance(tmp_path / name, **parse_overrides(flags)), instance)


@each([case for case in CASES if case.owner == "order"])
def test_a_table_with_a_row_per_order_gives_it_day_by_day(tmp_path, case):
    name = case.key.name
    rows = "Yard,depot,0,0,,\nMill,customer,9,0,Mon,500\nMill,customer,9,0,Tue,512.5\n"
    instance = read(tmp_path, "orders.csv", f"id,type,x,y,day,{name}\n{rows}")
    assert [instance.site_values(name, day)[1] for day in (0, 1)] == [500, 512.5]


def test_the_speed_is_not_swept_where_a_matrix_gives_the_minutes():
    instance = build_instance(**VEHICLE_CASES[0].document(9), duration_matrix=[[1] * 4] * 4)
    with pytest.raises(InputError, match="speed has no effect"):
        varied(instance, *parse_values("speed=30"))
