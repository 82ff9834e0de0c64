"""The mixed-integer model, and lower bounds for instances that it cannot finish."""

from bsslrp.model.instance import Instance
from bsslrp.model.rules import DISTANCE_RULES, require_only
from bsslrp_baselines.prices import FOLDED_RULES

SUPPORTED_RULES = ("reserve", *DISTANCE_RULES, *FOLDED_RULES)  # besides those of version 1


def require_supported(instance: Instance) -> None:
    """Refuse, by name, the rules that the exact model lacks."""
    require_only(instance, SUPPORTED_RULES, "the exact model")
