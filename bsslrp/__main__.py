"""Where the `bsslrp` command and `python -m bsslrp` begin."""

import sys

from bsslrp.parallel import signals


def main() -> None:
    """Take charge of signals before the slow imports, so that an early Ctrl-C shows no traceback."""
    try:
        signals.prepare()
        from bsslrp import cli

        cli.main()
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        sys.exit(signals.INTERRUPTED_STATUS)


if __name__ == "__main__":
    main()
