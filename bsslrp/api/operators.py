"""A user's operator, which works with plans and ids, in the form that the search calls."""

import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bsslrp.errors import InputError
from bsslrp.formats.faults import Faults, listed, shown, suggestion
from bsslrp.model.checker import checked_plan
from bsslrp.model.instance import Instance
from bsslrp.model.plan import IndexedRoute, Plan
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.start import AnyRoute, given_routes, usable_routes

Function = Callable[[Plan, np.random.Generator], Iterable[Any]]
Functions = Function | Iterable[Function] | Mapping[str, Function]


@dataclass(frozen=True)
class UserOperator:
    """Gives the function an elite plan, and turns the ids that come back into site indices."""

    name: str
    function: Function
    instance: Instance

    def __call__(self, elite: Elite, rng: np.random.Generator) -> list[IndexedRoute]:
        source = f"operator {self.name!r}"
        plan = checked_plan(self.instance, elite.indexed_routes(self.instance))
        try:
            values = self.function(plan, rng)
            values = list(values) if isinstance(values, Iterator) else values  # a generator runs only now
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)[1:]
            place = f" ({frames[0].filename}, line {frames[0].lineno})" if frames else ""
            raise InputError(f"{source} raised {type(error).__name__}: {error}{place}") from error
        routes = given_routes(values.routes if isinstance(values, Plan) else values, source)
        faults = Faults(source)
        for number, route in enumerate(routes, 1):
            for fault in self._faults(route):
                faults.add(f"route {number}", fault)
        faults.raise_any()
        return usable_routes(self.instance, routes)

    def _faults(self, route: AnyRoute) -> Iterator[str]:
        """A stored plan may name what is gone since. From an operator, that can only be a mistake."""
        instance = self.instance
        if unknown := [stop for stop in route.stops if stop not in instance.index]:
            yield f"the instance has no site {listed(unknown)}"
        for key, parts in (("vehicle", instance.vehicles), ("day", instance.days)):
            name, names = getattr(route, key), [part.id for part in parts if part.id is not None]
            if name is not None and name not in names:
                hint = f"; {suggestion(name, names)}" if names else ""
                yield f"the instance has no {key} {shown(name)}{hint}"
        at_depots = [at for at, stop in enumerate(route.stops) if instance.index.get(stop) in instance.depots]
        if astray := [at for at in route.reloads if at not in at_depots]:
            yield f"reloads lists {astray[0]}, but the stop at that position, counted from 0, is no depot"
        if route.day is None and len(instance.days) > 1:
            yield 'names no day; return a dict such as {"stops": [...], "day": route.day}'


def named_functions(functions: Functions) -> dict[str, Function]:
    """The operators by name, which is the function's own unless a dict gives another."""
    if isinstance(functions, Mapping):
        named = list(functions.items())
    else:
        several = (
            functions if isinstance(functions, Iterable) and not isinstance(functions, str) else [functions]
        )
        named = [(getattr(function, "__name__", type(function).__name__), function) for function in several]
    operators: dict[str, Function] = {}
    for name, function in named:
        if not callable(function):
            raise InputError(
                f"operators: expected a function of a plan and a generator, not {shown(function)}"
            )
        # The name heads a column of the weights in run.h5.
        if not isinstance(name, str) or not name.isprintable() or "/" in name or name in ("", "."):
            raise InputError(f"operators: {shown(name)} cannot be an operator's name; choose another")
        if name in operators:
            raise InputError(f"operators: two are called {name!r}; give a dict of names and functions")
        operators[name] = function
    return operators
