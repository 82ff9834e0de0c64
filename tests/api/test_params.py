"""`--param` and `params=`."""

import re

import pytest
from click import UsageError

import bsslrp
from bsslrp.search.params import tuning
from bsslrp.search.settings import PARAMETERS, Settings
from in_process import invoke
from support import ROOT


def stored(folder):
    return bsslrp.load_run(folder).attributes["settings"]["params"]


def test_the_manual_gives_each_parameter_with_its_defaults():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name, parameter in PARAMETERS.items():
        (cell,) = re.findall(rf"^\| `{name}` \|[^|]*\|([^|]*)\|", manual, re.MULTILINE)
        parts = [part for preset in parameter.presets for part in tuning(Settings(seed=0, preset=preset))]
        defaults = {getattr(part, parameter.field) for part in parts if hasattr(part, parameter.field)}
        assert {float(word.replace(",", "")) for word in cell.split(" and ")} == defaults, name


def test_the_flag_and_the_argument_change_the_search_alike(tmp_path):
    instance = bsslrp.read(ROOT / "bsslrp" / "example.json")
    for name, params in {"plain": {}, "python": {"string_length": 2}}.items():
        bsslrp.solve(instance, iterations=1000, seed=1, params=params, out=tmp_path / name)
    invoke("run", "--iterations", 1000, "--seed", 1, "--param", "string_length=2", "--out", tmp_path / "flag")
    plain, python, flag = (bsslrp.load_run(tmp_path / name).weights for name in ("plain", "python", "flag"))
    methods = plain.keys() - {"rank", "iteration", "seconds"}
    assert all(python[name][-1] == flag[name][-1] for name in methods)
    assert any(python[name][-1] != plain[name][-1] for name in methods)


def test_a_resumed_run_keeps_the_parameters_of_its_preset(tmp_path):
    run = ("run", "--iterations", 5, "--out", tmp_path)
    invoke(*run, "--preset", "thesis-avns", "--param", "k_max=5", "--param", "rho=0.2")
    invoke(*run, "--resume", "--param", "k_max=3")
    assert stored(tmp_path) == {"k_max": 3, "rho": 0.2}
    invoke(*run, "--resume", "--preset", "default")
    assert stored(tmp_path) == {}


@pytest.mark.parametrize(
    ("word", "words"),
    [("rho", "NAME=VALUE"), ("rho=much", "NAME=VALUE"), ("rho=2", "rho"), ("roh=0.1", "roh")],
)
def test_a_bad_parameter_is_refused(tmp_path, word, words):
    with pytest.raises((UsageError, bsslrp.InputError), match=words):
        invoke("run", "--param", word, "--out", tmp_path / "out")
    assert not any(tmp_path.iterdir())
