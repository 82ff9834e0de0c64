"""Sound tests that no plan can exist, with what would fix it. Passing them does not prove that one does."""

from collections.abc import Iterator, Sequence

from bsslrp.errors import InfeasibleError
from bsslrp.model.diagnosis.causes import with_causes
from bsslrp.model.diagnosis.fleet_size import fleet_faults
from bsslrp.model.diagnosis.investment import investment_faults
from bsslrp.model.diagnosis.obstacles import Unservable, unservable
from bsslrp.model.diagnosis.roads import Roads
from bsslrp.model.diagnosis.wording import reason, reasons, remedies
from bsslrp.model.instance import Instance, Skipped

__all__ = ["require_feasible", "unreachable", "without_unreachable"]

_MAX_LISTED = 50
_MAX_NAMED = 1000


def require_feasible(instance: Instance) -> None:
    """Raise `InfeasibleError` if a test of customers, fleet or stations proves that no plan exists."""
    roads = Roads(instance)
    found = _explained(roads)
    faults = [*_listing(instance, found), *fleet_faults(roads)]
    advice = list(remedies(roads, found))
    if 0 < len(found) < len(instance.visited):
        advice.append("--skip-unreachable plans for the other customers.")
    if not found:
        more, advice = investment_faults(roads)
        faults += more
    if faults:
        listing = "\n  ".join([f"no plan can exist for {instance.name}:", *faults])
        raise InfeasibleError("\n".join([listing, *advice]))


def unreachable(instance: Instance) -> list[Skipped]:
    """The customers that no route could serve, also those reached only by way of such customers.

    One day on which a customer cannot be served is enough. The budget and `max_stations` play no part.
    A customer with a carrier's price is never among them.
    """
    skipped: list[Skipped] = []
    while found := _explained(Roads(instance)):
        skipped += [Skipped(instance.ids[item.site], reason(instance, item)) for item in found]
        if len(found) == len(instance.visited) or instance.is_metric:
            break
        instance = instance.without(item.site for item in found)
    return skipped


def without_unreachable(instance: Instance) -> Instance:
    """The instance less the customers that no route could serve, who are listed in its `skipped`."""
    skipped = unreachable(instance)
    if len(skipped) == len(instance.visited):
        lines = [f"customer {customer.id}: {customer.reason}" for customer in skipped[:_MAX_LISTED]]
        heading = f"no plan can exist for {instance.name}, as no customer can be served:"
        roads = Roads(instance)
        raise InfeasibleError(
            "\n".join(["\n  ".join([heading, *lines]), *remedies(roads, _explained(roads))])
        )
    return instance.skipping(skipped) if skipped else instance


def _explained(roads: Roads) -> list[Unservable]:
    return with_causes(roads.instance, unservable(roads))


def _listing(instance: Instance, found: Sequence[Unservable]) -> Iterator[str]:
    for item in found[:_MAX_LISTED]:
        yield from (f"customer {instance.ids[item.site]}: {text}" for text in reasons(instance, item))
    if rest := found[_MAX_LISTED:]:
        yield f"and {len(rest)} more: {', '.join(instance.ids[item.site] for item in rest[:_MAX_NAMED])}"
