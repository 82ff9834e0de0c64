"""Random numbers for kernels: Marsaglia's multiply-with-carry, whose state fits one signed word."""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.compiler.jit import inline

_MULTIPLIER = 2083801278  # a * 2**32 - 1 is a safe prime, so the period is about 2**62
_LOW = 2**32 - 1
STATES = (1, _MULTIPLIER * 2**32 - 1)  # the half-open range of valid states


class Rng(Bundle):
    state: int = 2**40 + 1


@inline
def _next_bits(rng: Rng) -> int:
    rng.state = _MULTIPLIER * (rng.state & _LOW) + (rng.state >> 32)
    return rng.state & _LOW


@inline
def uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (_next_bits(rng) + 0.5) * 2.0**-32


@inline
def below(rng: Rng, limit: int) -> int:
    """A whole number from 0 to `limit` - 1."""
    return (_next_bits(rng) * limit) >> 32


@inline
def between(rng: Rng, limits: tuple[int, int]) -> int:
    """A whole number from the first limit to the second."""
    return limits[0] + below(rng, limits[1] - limits[0] + 1)
