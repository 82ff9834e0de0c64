"""What a caller chooses about a search. This module loads neither NumPy nor Numba."""

import math
from dataclasses import dataclass

from bsslrp.errors import InputError

PRESETS = ("default", "thesis-avns", "thesis-vns")
DEFAULT_SECONDS = 10.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The search ends at whichever limit comes first. With neither, it gets `DEFAULT_SECONDS`."""

    seed: int
    time_limit: float | None = None  # wall-clock seconds, construction included
    iterations: int | None = None  # per rank
    preset: str = "default"

    def __post_init__(self) -> None:
        if self.preset not in PRESETS:
            raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {self.preset!r}")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed must be a whole number from 0 to 2**63 - 1, not {self.seed}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"time limit must be a finite number of seconds above 0, not {self.time_limit}")
        if self.iterations is not None and self.iterations < 1:
            raise InputError(f"iterations must be at least 1, not {self.iterations}")
        if self.time_limit is None and self.iterations is None:
            object.__setattr__(self, "time_limit", DEFAULT_SECONDS)
