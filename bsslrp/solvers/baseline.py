"""The OR-Tools baseline, for Python programs."""

from collections.abc import Iterable

from bsslrp.errors import InputError, NoneFoundError
from bsslrp.formats.faults import shown, suggestion
from bsslrp.model.diagnosis import require_feasible
from bsslrp.model.instance import Instance
from bsslrp.model.plan import Plan
from bsslrp.search.settings import DEFAULT_SECONDS, Settings


def baseline(
    instance: Instance,
    *,
    stations: str | Iterable[str] | Plan = "cover",
    time_limit: float = DEFAULT_SECONDS,
) -> Plan:
    """Route with OR-Tools for `time_limit` seconds, on stations that are fixed beforehand.

    `stations` is "cover" for a greedy choice, "all", the ids of some candidates, or a plan whose stations
    are taken. Only those that the routes visit are paid for. At a charger a vehicle always fills its battery.
    Raises `NoPlanError` if there is no plan, or none was found.
    """
    from bsslrp.solvers.runner import run_baseline

    Settings(seed=0, time_limit=time_limit)  # refuses a bad limit
    sites = _sites(instance, stations)
    require_feasible(instance)
    result = run_baseline("ortools", instance, time_limit, sites)
    if result.plan is None:
        raise NoneFoundError(f"no plan: {result.reason}")
    return result.plan


def _sites(instance: Instance, stations: str | Iterable[str] | Plan) -> list[int] | None:
    """The site indices of the stations; None for a cover."""
    if isinstance(stations, Plan):
        stations = stations.stations
    elif isinstance(stations, str):
        if stations in ("cover", "all"):
            return None if stations == "cover" else list(instance.stations)
        stations = [stations]
    candidates = {instance.ids[site]: site for site in instance.stations}
    wanted = dict.fromkeys(map(str, stations))
    for name in wanted:
        if name not in candidates:
            hint = suggestion(name, candidates) if candidates else "the instance has none"
            raise InputError(f"stations: {shown(name)} is not a candidate station; {hint}")
    return [candidates[name] for name in wanted]
