"""The parts of a total that are shown: what is invested, and what is paid as the fleet runs."""

from collections.abc import Iterable

from bsslrp.model.instance import Instance
from bsslrp.report.topics import topics_of

# Each is the name of a part of `Cost`. Those that only some instances have are the names of topics too.
INVESTED = ("stations", "purchases")
RUNNING = ("distance", "vehicles", "wages", "fees", "upkeep", "carriers")


def cost_parts(instances: Iterable[Instance]) -> list[str]:
    """The parts that a plan of any of these instances can have, the investment first."""
    topics = [topics_of(instance)._asdict() for instance in instances]
    return [part for part in (*INVESTED, *RUNNING) if any(has.get(part, True) for has in topics)]
