"""The `bsslrp` command. Command modules import heavy libraries only when they run, so `--help` is quick."""

import importlib
import io

import click

from bsslrp.parallel.ending import conclude
from bsslrp.parallel.environment import use_one_thread
from bsslrp.parallel.world import Alarm
from bsslrp.version import __version__

COMMANDS = (
    "run",
    "check",
    "inspect",
    "convert",
    "roads",
    "report",
    "size",
    "evaluate",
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
    """Run the command line. A known failure becomes one message and an exit status, however many ranks."""
    use_one_thread()
    conclude(_invoke)


def _invoke() -> int | None:
    try:
        status = cli(prog_name="bsslrp", standalone_mode=False)
    except click.ClickException as error:
        message = io.StringIO()
        error.show(message)
        raise Alarm(message.getvalue().rstrip(), error.exit_code) from error
    except click.Abort as error:
        if isinstance(error.__cause__, EOFError):  # click takes any file that ends too soon for Ctrl-D
            raise error.__cause__ from None
        raise KeyboardInterrupt from error
    return status if isinstance(status, int) else None
