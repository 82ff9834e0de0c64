"""The seed of a search that was given none."""

import secrets


def draw_seed() -> int:
    """A seed short enough to type again. Draw it on rank 0 and send it to the others."""
    return secrets.randbelow(10**6)
