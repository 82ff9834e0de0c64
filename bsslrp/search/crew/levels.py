"""A crew has one temperature, and steers its penalties and the bars of its trials together.

These numbers need no atomic steps, because an update that is lost in a race does no harm.
"""

from bsslrp.search.compiler.jit import inline
from bsslrp.search.core.pricing import MOST_PENALTY, reprice_plan
from bsslrp.search.crew.member import BARS, LOAD_PENALTY, MINUTE_PENALTY, TEMPERATURE, Member
from bsslrp.search.neighbourhoods.stations.open_set import Stations
from bsslrp.search.state import State


@inline
def share_levels(state: State, stations: Stations, member: Member) -> None:
    """The lowest temperature counts, or a rank that was held up would melt what the others have cooled."""
    own, known, levels = state.penalties, member.known_levels, member.levels
    if levels[TEMPERATURE] == 0 or state.temperature < levels[TEMPERATURE]:
        levels[TEMPERATURE] = state.temperature
    state.temperature = known[TEMPERATURE] = levels[TEMPERATURE]
    before = known[LOAD_PENALTY], known[MINUTE_PENALTY]
    own.load = _level(member, LOAD_PENALTY, own.load, own.least_load)
    own.minutes = _level(member, MINUTE_PENALTY, own.minutes, own.least_minutes)
    if (own.load, own.minutes) != before:
        reprice_plan(state.problem, state.plan, own)
        reprice_plan(state.problem, member.plan, own)
    for index in range(BARS, member.num_levels):
        stations.bars[index - BARS] = _level(member, index, stations.bars[index - BARS], 0.0)


@inline
def _level(member: Member, index: int, own: float, least: float) -> float:
    """The crew's, times the steps that this rank has taken since it last read that."""
    known, level = member.known_levels[index], member.levels[index]
    if level == 0:
        level = member.levels[index] = own
    elif known > 0 and own != known:
        level = member.levels[index] = max(least, min(MOST_PENALTY, level * own / known))
    member.known_levels[index] = level
    return float(level)
