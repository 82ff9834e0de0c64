"""The sets of stations that are one step from a choice."""

import numpy as np

from bsslrp.siting.days import Days, Stations


def neighbouring_sets(days: Days, choice: Stations, exchanges: int) -> list[Stations]:
    """Drop a station, add one, or exchange one for any of so many nearest candidates.

    The same site with another technology is at no distance, and so always among those.
    """
    built, others = sorted(choice), np.array(sorted(days.candidates - choice), dtype=np.int64)
    sets = [choice - {site} for site in built]
    for site in built:
        nearest = others[np.argsort(days.instance.distances(site, others), kind="stable")[:exchanges]]
        sets += [choice - {site} | {other} for other in nearest.tolist()]
    return sets + [choice | {other} for other in others.tolist()]
