"""Code that a variant of the search has switched off."""

import pytest

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import entry, kernel_if
from support import run_cli


class Tally(Bundle):
    count: int = 0


@kernel_if("has_clock")
def one_more(tally: Tally) -> int:
    return tally.count + 1


@entry
def count(tally: Tally) -> None:
    tally.count = one_more(tally)


def test_a_kernel_that_is_switched_off_fails_loudly(monkeypatch):
    # The cache does not know this file's source, so it could hold an earlier version of these kernels.
    monkeypatch.setattr("bsslrp.search.compiler.jit.keep_on_disk", lambda dispatcher: None)
    tally = Tally(count=4)
    count.compiled((("has_clock", True),))(tally)
    with pytest.raises(AssertionError, match="one_more was called in a variant"):
        count.compiled((("has_clock", False),))(tally)
    assert tally.count == 5


def test_the_search_is_compiled_although_numba_is_switched_off(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    result = run_cli("run", "--iterations", 100, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
