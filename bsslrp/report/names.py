"""What a report calls a station that stands at a customer's site."""

from bsslrp.model.instance import Instance


def host_of(instance: Instance, station: int) -> str | None:
    """The customer at whose site a station stands, if there is one. Its namesake comes first."""
    if station not in instance.stations:
        return None
    namesake = instance.index.get(instance.ids[station].removeprefix("s"), -1)
    customers = [namesake] if namesake in instance.customers else instance.customers
    if instance.coordinates is None:
        is_here = instance.distances(station, customers) + instance.distances(customers, station) == 0
    else:
        is_here = (instance.coordinates[customers] == instance.coordinates[station]).all(axis=1)
    return instance.ids[customers[is_here.argmax()]] if is_here.any() else None


def site_name(instance: Instance, site: int) -> str:
    """`at Encamp` in place of the id `sEncamp`, which bsslrp has made up. A name that a user gave stays."""
    name = instance.ids[site]
    is_made_up = name.startswith("s") and name[1:] in instance.index and host_of(instance, site) == name[1:]
    return f"at {name[1:]}" if is_made_up else name
