"""Call a command inside the test's process, which saves the seconds that loading Numba takes."""

from click.testing import CliRunner

from bsslrp.cli import cli


def invoke(*words):
    """Click's result of the command. A `BsslrpError` is raised, not turned into an exit status."""
    return CliRunner().invoke(cli, list(map(str, words)), catch_exceptions=False, standalone_mode=False)
