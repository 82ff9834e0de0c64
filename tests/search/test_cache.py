"""Where compiled code is kept."""

import pytest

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
