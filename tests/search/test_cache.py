"""Where compiled code is kept."""

import resource

import numba
import pytest
from numba.core.codegen import JITCPUCodegen

from bsslrp.search.compiler import cache


@pytest.fixture
def sources(tmp_path, monkeypatch):
    folder = tmp_path / "search"
    (folder / "core").mkdir(parents=True)
    monkeypatch.setattr(cache, "_SOURCES", folder)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return folder


def test_an_edit_to_any_kernel_file_changes_the_folder(sources):
    folders = set()
    for name, text in [
        ("move.py", "import bsslrp.search.compiler.jit"),
        ("constants.py", "A = 1"),
        ("constants.py", "A = 2"),
    ]:
        (sources / name).write_text(text)
        folders.add(cache.cache_folder.__wrapped__())
    assert len(folders) == 3


def test_an_install_that_cannot_be_written_uses_the_users_cache(sources, tmp_path, monkeypatch):
    (sources / "__pycache__").touch()  # a file in the way stops root too
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    assert cache.cache_folder.__wrapped__().parent == tmp_path / "home" / "bsslrp"


def double(number):
    return 2 * number


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: tmp_path)
    return tmp_path


def is_loaded():
    """Call a kernel as a new run would, and say whether its code came from the disk."""
    dispatcher = numba.njit(double)
    cache.keep_on_disk(dispatcher)
    assert dispatcher(21) == 42
    return bool(dispatcher.stats.cache_hits)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda code: code[:-99], lambda code: code[:999] + bytes(99) + code[1098:]],
    ids=["empty", "cut short", "zeros inside"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert not is_loaded()
    (file,) = folder.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


def test_a_full_disk_costs_one_warning(folder, capsys):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        assert [is_loaded(), is_loaded()] == [False, False]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert capsys.readouterr().err.count("NUMBA_CACHE_DIR") == 1
    assert not any(folder.iterdir())


def test_a_search_runs_without_any_folder(monkeypatch):
    monkeypatch.setattr(cache, "cache_folder", lambda: None)
    assert [is_loaded(), is_loaded()] == [False, False]


def test_each_kind_of_cpu_has_its_own_file(folder, monkeypatch):
    assert not is_loaded()
    with monkeypatch.context() as other_host:
        other_host.setattr(JITCPUCodegen, "magic_tuple", lambda _: ("x86_64", "another", "+avx512f"))
        assert not is_loaded()
    assert is_loaded()
    assert len(list(folder.iterdir())) == 2
