"""The `bsslrp` command. Command modules import heavy libraries only when they run, so `--help` is quick."""

import importlib
import sys

import click

from bsslrp.errors import BsslrpError
from bsslrp.version import __version__

COMMANDS = (
    "run",
    "check",
    "convert",
    "report",
    "sweep",
    "baseline",
    "exact",
    "compare",
    "bench",
    "submit",
    "generate",
)


class _Commands(click.Group):
    """Finds each command as `command` in the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"bsslrp.cli.{cmd_name}").command
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="bsslrp")
def cli() -> None:
    """Choose where to build battery-swap stations, and the routes that the vans then drive.

    \b
    Examples:
      bsslrp run                      solve the bundled example
      mpirun -n 16 bsslrp run         the same on 16 ranks
      bsslrp run sites.xlsx --capacity 900 --range 90
    """


def main() -> None:
    """Run the command line, turning known failures into one message and an exit status."""
    try:
        cli(prog_name="bsslrp")
    except BsslrpError as error:
        click.echo(f"Error: {error}", err=True)
        sys.exit(error.exit_status)
