"""A user's operators compete with the days' own best plans for the start of each pass over the days."""

from collections.abc import Callable, Sequence

import numpy as np

from bsslrp.model.plan import IndexedRoute
from bsslrp.search.records import OperatorRow
from bsslrp.search.strategy.operators import BUILT_IN, Operators
from bsslrp.siting.assets import Assets
from bsslrp.siting.ledger import Ledger
from bsslrp.siting.log import Log
from bsslrp.siting.rounds import Step


class Turns:
    def __init__(self, operators: Operators, ledger: Ledger, log: Log) -> None:
        self._operators, self._ledger, self._log = operators, ledger, log

    def take(
        self,
        choice: Assets,
        rng: np.random.Generator,
        anneal: Callable[[Sequence[IndexedRoute]], Step[Assets]],
    ) -> Step[Assets]:
        """`anneal` makes the pass from some routes, or from none, and returns the choice after it."""
        ledger, log, operators = self._ledger, self._log, self._operators
        if not operators.functions or any(ledger.days.assets.excess(choice)):
            return (yield from anneal(()))
        name, parent = operators.draw(rng), ledger.days.joined(ledger.plans(choice), log.leader, log.restart)
        choice = yield from anneal(() if name == BUILT_IN else operators.functions[name](parent, rng))
        cost = ledger.total(choice)
        operators.reward(name, cost, parent.cost, parent.cost, is_elite=True)
        if name != BUILT_IN:
            log.records.operators.append(OperatorRow(log.leader, log.restart, name, parent.cost, cost))
        return choice
