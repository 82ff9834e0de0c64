"""`python -m bsslrp`."""

from bsslrp.cli import main

main()
