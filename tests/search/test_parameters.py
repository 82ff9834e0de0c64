"""The parameters that users may set, and users' own operators."""

import math

import pytest

from bsslrp.errors import InputError
from bsslrp.model.plan import IndexedRoute
from bsslrp.search.methods import NAMES, ROUTING, STATIONS
from bsslrp.search.settings import PARAMETERS, PRESETS, Settings
from bsslrp.search.strategy.operators import BUILT_IN
from search_support import checked_cost, scattered, search


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_is_refused_outside_its_limits_and_its_presets(name):
    _, least, most, presets, _ = PARAMETERS[name]
    fractions = [least + 0.5] if isinstance(least, int) else []
    for value in (least - 1, most + 1, math.nan, math.inf, True, "3", None, *fractions):
        with pytest.raises(InputError, match=f"parameter {name} must be"):
            Settings(seed=1, preset=presets[0], params={name: value})
    for preset in set(PRESETS) - set(presets):
        with pytest.raises(InputError, match=f"{name} has no effect under the preset {preset}"):
            Settings(seed=1, preset=preset, params={name: least})


def test_a_misspelt_parameter_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean omega"):
        Settings(seed=1, params={"Omeaga": 3})


def course(preset, **params):
    """What a search found, and the weights that it ended with."""
    instance = scattered(1, capacity=15)
    searcher = search(instance, 4000 if preset == "default" else 100, preset=preset, params=params)
    return checked_cost(instance, searcher), searcher.take_records().weights[-1].weights


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_works_at_both_its_limits_and_has_an_effect(name):
    _, least, most, (preset, *_), _ = PARAMETERS[name]
    assert course(preset, **{name: least}) != course(preset, **{name: most})


def test_a_users_operator_competes_with_the_built_in_restarts():
    instance, parents = scattered(2, customers=120), []  # too many for the short search to match by luck
    known = search(instance, 100_000).best

    def oracle(parent, rng):
        parents.append(parent)
        return known.indexed_routes(instance)

    def spoiler(parent, rng):
        return [IndexedRoute([1, 1, instance.stations[0]])]

    searcher = search(instance, 1500, operators={"oracle": oracle, "spoiler": spoiler})
    records = searcher.take_records()
    assert checked_cost(instance, searcher) <= known.cost + 1e-9 < parents[0].cost
    assert {row.operator for row in records.operators} == {"oracle", "spoiler"}
    weights = records.weights[-1].weights
    assert weights["oracle"] > weights["spoiler"]
    assert BUILT_IN in weights


@pytest.mark.parametrize(
    ("name", "preset"), [(NAMES[0], "default"), (BUILT_IN, "default"), ("own", "thesis-vns")]
)
def test_an_operator_needs_a_name_of_its_own_and_the_default_preset(name, preset):
    with pytest.raises(InputError, match="operator"):
        search(scattered(1), 1, preset=preset, operators={name: lambda parent, rng: []})


@pytest.mark.parametrize("name", [ROUTING[0].name, STATIONS[0].name])
def test_a_method_can_be_left_out_of_an_experiment(name):
    weights = search(scattered(1), 500, changes={"without": (name,)}).take_records().weights[-1].weights
    assert set(weights) == set(course("default")[1]) - {name}
