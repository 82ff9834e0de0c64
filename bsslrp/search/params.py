"""Every tunable number of the search. docs/method.md explains them."""

from bsslrp.search.core.bundle import Bundle


class Params(Bundle, constant=True):
    # String removal and reinsertion.
    mean_removed: float = 10.0
    longest_string: float = 10.0
    split_rate: float = 0.5
    split_growth: float = 0.9
    blink_rate: float = 0.01
    drop_swaps_rate: float = 0.3
    stretch_weight: float = 1.0
    detour_kept: float = 0.5
    scan_all_routes: int = 30
    scan_neighbours: int = 30
    # Penalties.
    feasible_share: float = 0.5
    penalty_step: float = 0.05
    hard: bool = False
    # Station moves.
    station_share: float = 0.3
    race_start: float = 20.0
    race_growth: float = 2.5
    race_stages: int = 6
    race_pass: float = 0.3
    slide_rate: float = 0.1
    # Annealing, in mean distances between neighbouring stops.
    hot: float = 4.0
    cold: float = 0.02
    # Adaptive weights.
    segment: int = 1000
    reaction: float = 0.1
    least_weight: float = 0.3
    patience: int = 2**62
    is_thesis: bool = False
    k_max: int = 8
    route_radius: float = 1.0
    tail_rate: float = 0.1
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0


def preset_params(preset: str) -> Params:
    if preset == "default":
        return Params()
    reaction = 0.3 if preset == "thesis-avns" else 0.0
    return Params(
        is_thesis=True, reaction=reaction, segment=25, least_weight=0.05, patience=100, penalty_step=0.0
    )
