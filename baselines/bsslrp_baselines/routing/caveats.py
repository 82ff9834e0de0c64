"""What the baseline leaves out of its choices. The cost of its plan includes all of it."""

from bsslrp.model.instance import Instance
from bsslrp_baselines.network import has_chargers


def misses_part_charges(instance: Instance) -> bool:
    return has_chargers(instance) and instance.charging == "partial"


def caveats(instance: Instance, *, is_cover: bool) -> list[str]:
    """Clauses for the remark on a result."""
    rules, later = set(instance.rules), []
    if "site.daily_cost" in rules:
        later.append("upkeep in the routes")
    running = {"vehicle.cost_per_hour": "wages", "site.stop_cost": "fees"}
    if is_cover and instance.stations and (names := [running[rule] for rule in running if rule in rules]):
        later.append(f"{' and '.join(names)} in the choice of stations")
    if "vehicle.cost_per_hour" in rules and rules & {"site.release", "order.release"}:
        later.append("wages while waiting for a release")
    clauses = []
    if misses_part_charges(instance):
        clauses.append("it fills the battery at every charger, though a part charge might be cheaper")
    if "vehicle.purchase_cost" in rules and len(instance.days) > 1:
        clauses.append("it buys vehicles day by day, and not for all days at once")
    return [*clauses, f"priced only afterwards: {', '.join(later)}"] if later else clauses
