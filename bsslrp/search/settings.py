"""What a caller chooses about a search. This module loads neither NumPy nor Numba."""

import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple

from bsslrp.errors import InputError

if TYPE_CHECKING:
    from bsslrp.model.instance import Instance

PRESETS = ("default", "thesis-avns", "thesis-vns")
DEFAULT_SECONDS = 10.0
_DEFAULT, _THESIS, _ADAPTIVE = PRESETS[:1], PRESETS[1:], PRESETS[:2]


class Parameter(NamedTuple):
    """A number that users may set. Whole numbers have whole limits."""

    field: str  # of `Params` or `Schedule`
    least: float
    most: float
    presets: tuple[str, ...]
    meaning: str


PARAMETERS = {
    "omega": Parameter("cycle_routes", 2, 100, _THESIS, "Ω: the most routes in a cyclic exchange"),
    "big_gamma": Parameter("run_stops", 1, 1000, _THESIS, "Γ: the most stops that a route passes on"),
    "k_max": Parameter("k_max", 1, 1000, _THESIS, "the number of neighbourhoods"),
    "d_max": Parameter("route_radius", 0.0, 1e6, _THESIS, "how far apart the routes of a cycle may lie"),
    "gamma": Parameter("segment", 1, 10**9, _ADAPTIVE, "the iterations between updates of the weights"),
    "rho": Parameter("reaction", 0.0, 1.0, _ADAPTIVE, "how far an update moves the weights"),
    "epsilon": Parameter(
        "patience", 1, 10**9, PRESETS, "idle iterations a customer before a return to the best"
    ),
    "start_temperature": Parameter("hot", 1e-6, 1e3, _DEFAULT, "of a fresh start, in typical legs"),
    "end_temperature": Parameter("cold", 1e-6, 1e3, _DEFAULT, "of every restart, in typical legs"),
    "string_length": Parameter("string", 1, 1000, _DEFAULT, "the most customers in a usual string"),
    "station_share": Parameter(
        "station_share", 0.0, 0.95, _DEFAULT, "the share of the effort for station moves"
    ),
}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The search ends at whichever limit comes first. With neither, it gets `DEFAULT_SECONDS`.

    With `until_settled` it ends as soon as the choice of stations has settled, and needs no limit.
    """

    seed: int
    time_limit: float | None = None  # wall-clock seconds, construction included
    iterations: int | None = None  # per rank
    preset: str = "default"
    params: Mapping[str, float] = field(default_factory=dict, hash=False)
    until_settled: bool = False

    def __post_init__(self) -> None:
        if self.preset not in PRESETS:
            raise InputError(f"preset must be one of {', '.join(PRESETS)}, not {self.preset!r}")
        if not 0 <= self.seed < 2**63:
            raise InputError(f"seed must be a whole number from 0 to 2**63 - 1, not {self.seed}")
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InputError(f"time limit must be a finite number of seconds above 0, not {self.time_limit}")
        if self.iterations is not None and self.iterations < 1:
            raise InputError(f"iterations must be at least 1, not {self.iterations}")
        if self.until_settled and self.preset in _THESIS:
            raise InputError(
                f"the preset {self.preset} tries no rival stations, so it cannot run until settled"
            )
        if self.time_limit is None and self.iterations is None and not self.until_settled:
            object.__setattr__(self, "time_limit", DEFAULT_SECONDS)
        params = {name: _checked(name, value, self.preset) for name, value in self.params.items()}
        object.__setattr__(self, "params", params)

    def require_supported(self, instance: "Instance") -> None:
        """Refuse by name the rules that this preset does not model."""
        from bsslrp.model import rules

        is_thesis = self.preset in _THESIS
        default = (*rules.VERSION_2_RULES, *rules.TRIP_RULES, *rules.ORDER_RULES, *rules.MONEY_RULES)
        default += (*rules.HILL_RULES, *rules.POWER_RULES)
        known = ("reserve", "swap_times", *rules.DISTANCE_RULES) if is_thesis else default
        rules.require_only(instance, known, f"the preset {self.preset}")


def _checked(name: str, value: object, preset: str) -> float:
    if name not in PARAMETERS:
        close = difflib.get_close_matches(str(name).lower(), PARAMETERS, 1)
        advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(PARAMETERS)}"
        raise InputError(f"there is no parameter {name!r}; {advice}")
    _, least, most, presets, _ = PARAMETERS[name]
    if preset not in presets:
        raise InputError(
            f"parameter {name} has no effect under the preset {preset}; it is for {' and '.join(presets)}"
        )
    is_whole = isinstance(least, int)
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not least <= number <= most or (is_whole and number % 1):
        kind = "a whole number" if is_whole else "a number"
        raise InputError(f"parameter {name} must be {kind} from {least:,} to {most:,}, not {value!r}")
    return int(number) if is_whole else number
