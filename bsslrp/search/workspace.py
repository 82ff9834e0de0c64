"""All that the compiled search works with: the state, and what each sort of move keeps for itself."""

from bsslrp.search.compiler.bundle import Bundle
from bsslrp.search.core.layout import Layout
from bsslrp.search.core.problem import Problem
from bsslrp.search.crew.member import Member
from bsslrp.search.fleet import Fleet, make_fleet
from bsslrp.search.methods import STATIONS
from bsslrp.search.neighbourhoods.routing.ruin import Ruin, make_ruin
from bsslrp.search.neighbourhoods.stations.open_set import Stations, make_stations
from bsslrp.search.neighbourhoods.thesis.cyclic_exchange import Shaker, make_shaker
from bsslrp.search.params import Params
from bsslrp.search.roulette import Roulette, make_roulette
from bsslrp.search.state import State, make_state


class Search(Bundle):
    state: State
    roulette: Roulette
    ruin: Ruin
    fleet: Fleet
    stations: Stations
    shaker: Shaker
    member: Member  # of a crew
    batch_end: int = 0  # an iteration
    station_credit: float = 0.0  # the work that is owed to station moves
    next_adaptation: int  # an iteration


def make_search(layout: Layout, problem: Problem, params: Params, methods: list[int]) -> Search:
    state = make_state(layout, problem, params)
    ruin = make_ruin(problem, state.plan)
    return Search(
        state=state,
        roulette=make_roulette(methods, params.reaction, params.least_weight),
        ruin=ruin,
        fleet=make_fleet(problem),
        stations=make_stations(problem, ruin, len(STATIONS) * (params.trial_stages + 1)),
        shaker=make_shaker(problem, state.plan),
        member=Member.blank(),
        next_adaptation=params.segment,
    )
