"""What all readers share: everyday variation, limits, and clean refusals of mangled files."""

import json
import os
import random
import re
import zipfile
from contextlib import suppress
from pathlib import Path

import pytest

from bsslrp.errors import InfeasibleError, InputError
from bsslrp.formats import limits, read_instance
from bsslrp.formats.config import read_config
from bsslrp.formats.export import export
from bsslrp.formats.native import instance_from_json, instance_to_json
from bsslrp.formats.native.plan_file import check_plan_file
from bsslrp.model.diagnosis import require_feasible
from samples import CASES, TEXTS, TOWNS, VAN, VRP, assert_same, read, refusal

VERSION_1 = Path(__file__).parent / "version-1"
ROUNDS = int(os.environ.get("BSSLRP_FUZZ_ROUNDS", "150"))

VARIATIONS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "blanks": lambda text: "\n" + text.replace("\n", " \t\n\n"),
    "no end": lambda text: text.replace("EOF", "").rstrip(),
    "letter case": lambda text: re.sub(r"\b(?!true)[A-Za-z_]{3,}", lambda word: word[0].swapcase(), text),
}


@pytest.mark.parametrize("variation", VARIATIONS)
@pytest.mark.parametrize("suffix", TEXTS)
def test_everyday_variation(tmp_path, suffix, variation):
    clean = read(tmp_path, f"a{suffix}", TEXTS[suffix])
    varied = read(tmp_path, f"a{suffix.upper()}", VARIATIONS[variation](TEXTS[suffix]))
    assert_same(varied, clean, but=("name", "ids") if variation == "letter case" else ())


@pytest.mark.parametrize(
    ("name", "words"),
    [("gone.json", "cannot be read"), ("a.xls", "save it as .xlsx"), ("a.xlsx", "cannot be read")],
)
def test_files_that_cannot_be_opened(tmp_path, name, words):
    assert words in refusal(tmp_path, name, None)


def test_too_many_sites(tmp_path):
    count = limits.MAX_SITES + 1
    files = {
        "a.vrp": VRP.replace("DIMENSION : 3", f"DIMENSION : {count}"),
        "a.dat": f"{count} 1",
        "a.json": json.dumps({"depot": {}, "customers": [{}] * count}),
        "b.json": "[" + "{}," * limits.MAX_JSON_BRACKETS,
        "a.csv": TOWNS + "a,customer,1,1,1,1,\n" * count,
    }
    for name, text in files.items():
        assert "50,000" in refusal(tmp_path, name, text)
    assert "limit of 5,000" in refusal(tmp_path, "a.json", json.dumps({"distance_matrix": [[0] * 5001]}))


def test_too_many_bytes(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    assert "limit of 200 MB" in refusal(tmp_path, "a.json", None)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "<row><v></v></row>" * (limits.MAX_SITES + 2))
    assert "more rows than the limit" in refusal(tmp_path, "a.xlsx", None)
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.infolist()[0].file_size = limits.MAX_UNPACKED_BYTES + 1
    assert "unpacks to more than the limit" in refusal(tmp_path, "a.xlsx", None)


PIECES = [
    *(b"", b"0", b"-1", b"1e999", b"1e-320", b"9" * 400, b"9" * 5000, b"NaN", b"null", b"true", b"1,200"),
    *(b"[]", b"{}", b'"', b'""', b"\\ud800", b"\0", b"\xff", b"\n", b",", b";", b":", b"\t", "²".encode()),
]


def mangled(content, rng):
    """The content with a few tokens replaced or added, a line moved, or the end lost."""
    for _ in range(rng.randint(1, 3)):
        parts = content.splitlines(keepends=True) if rng.random() < 0.3 else re.split(rb"([\w.-]+)", content)
        parts = parts or [b""]
        at, other = rng.randrange(len(parts)), rng.choice(parts)
        parts[at] = rng.choice([rng.choice(PIECES), rng.choice(PIECES), other, parts[at] + other, b""])
        content = b"".join(parts[: at + 1] if rng.random() < 0.1 else parts)
    return content


def use_instance(path, **overrides):
    instance = read(path.parent, path.name, None, **overrides)
    assert_same(instance_from_json(instance_to_json(instance), "copy"), instance)
    with suppress(InfeasibleError):
        require_feasible(instance)


def use_matrix(path):
    sites = "id,type,demand\ndepot,depot,\n007,customer,1\nCurití,station,\n"
    read(path.parent, "sites.csv", sites, distance_matrix=path)


def use_plan(path):
    check_plan_file(read_instance(VERSION_1 / "instance.json"), path)


FUZZED = {
    **{f"a{suffix}": (text, use_instance) for suffix, text in TEXTS.items()},
    "full.json": ((VERSION_1 / "instance.json").read_text(encoding="utf-8"), use_instance),
    "explicit.vrp": (
        VRP.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW\nEDGE_WEIGHT_SECTION\n1\n2 3"),
        use_instance,
    ),
    "plan.json": ((VERSION_1 / "solution.json").read_text(encoding="utf-8"), use_plan),
    "square.csv": (",depot,007,Curití\ndepot,0,1.5,2\n007,3,0,4\nCurití,5,6,0\n", use_matrix),
    "bare.csv": ("0;1,5;2\n3;0;4\n5;6;0\n", use_matrix),
    "long.csv": ("from,to,km\ndepot,007,1\n007,depot,2\nCurití,007,3.5\n", use_matrix),
    "osrm.json": (
        '{"code": "Ok", "distances": [[0, 1, 2], [3, 0, null], [5, 6, 0]],\n'
        '"fallback_speed_cells": [[0, 1]],\n'
        '"sources": [{"location": [1, 2]}, {"location": [1, 2]}, {"location": [1, 2]}]}',
        use_matrix,
    ),
    "a.toml": (
        'instance = "a.csv"\nrange = 9\ndepot = [1, 2]\nround = true\n[submit]\nnodes = 2\n',
        read_config,
    ),
}


def count_refusals(path, contents, use):
    """Anything but a result or a message that names the file fails the test."""
    refused = 0
    for content in contents:
        path.write_bytes(content)
        try:
            use(path)
        except InputError as error:
            assert path.name in str(error), content
            refused += 1
    return refused


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", FUZZED)
def test_a_mangled_file_is_read_or_refused(tmp_path, name):
    (text, use), rng = FUZZED[name], random.Random(name)
    contents = (mangled(text.encode(), rng) for _ in range(ROUNDS))
    assert 0 < count_refusals(tmp_path / name, contents, use) < ROUNDS


def test_a_mangled_workbook_is_read_or_refused(tmp_path):
    rng, clean, packed = random.Random(1), tmp_path / "clean.xlsx", tmp_path / "packed.zip"
    export(read_instance(CASES / "towns.csv", **VAN), clean, overwrite=False)
    with zipfile.ZipFile(clean) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def repacked():
        victim = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 9])
        with zipfile.ZipFile(packed, "w") as archive:
            for name, content in parts.items():
                archive.writestr(name, mangled(content, rng) if name == victim else content)
        return mangled(packed.read_bytes(), rng) if rng.random() < 0.2 else packed.read_bytes()

    rounds = ROUNDS // 3
    assert 0 < count_refusals(tmp_path / "a.xlsx", (repacked() for _ in range(rounds)), use_instance) < rounds
