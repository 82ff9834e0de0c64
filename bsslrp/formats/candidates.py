"""The candidate stations that a user picks by their ids."""

from collections.abc import Iterable

from bsslrp.formats.faults import Faults, shown, suggestion
from bsslrp.model.instance import Instance


def named_candidates(instance: Instance, ids: Iterable[object], source: str) -> set[int]:
    """The site indices of these candidates. Messages call the list `source`."""
    candidates = {instance.ids[site]: site for site in instance.stations}
    wanted = [str(name) for name in ids]
    faults = Faults(source)
    for name in wanted:
        if name not in candidates:
            hint = suggestion(name, candidates) if candidates else "the instance has none"
            faults.add("", f"{shown(name)} is not a candidate station; {hint}")
    faults.raise_any()
    return {candidates[name] for name in wanted}
