"""An invented town at the equator: a grid of streets with a one-way street, and an island beside it."""

from itertools import product

from bsslrp.formats import read_instance
from in_process import invoke

BLOCK = 0.005  # degrees
BLOCK_KM = 0.555  # on average: OSRM's earth is a little wider than it is tall
VAN = ("--capacity", 10, "--range", 9)


def place(column, row):
    return round(10 + BLOCK * column, 7), round(BLOCK * row, 7)


def site(name, kind, column, row):
    lon, lat = place(column, row)
    return f"{name},{kind},{lat},{lon},{3 if kind == 'customer' else ''},{5 if kind == 'station' else ''}\n"


SITES = "id,type,lat,lon,demand,cost\n" + "".join(
    site(*row)
    for row in [
        ("Depot", "depot", 0.5, 0.02),
        ("West", "customer", 1.25, 2),  # this one and the next lie on the one-way street
        ("East", "customer", 1.75, 2),
        ("North", "customer", 0, 3.5),
        ("Corner", "customer", 4.5, 5),
        ("Edge", "customer", 5, 1.5),
        ("Swap", "station", 4, 3.5),
    ]
)
ISLAND = site("Island", "customer", 8.5, 0)


def write_grid(path, lanes=0):
    """Row 2 runs eastwards only. Row 0 is a main road. The island lies three blocks east of the town.

    `lanes` are dead ends off a road to the west. They make the network large, yet quick to prepare.
    """
    size = 6
    nodes = {pair: number for number, pair in enumerate(product(range(size), repeat=2), 1)}
    island = [(size + 2, 0), (size + 3, 0), (size + 3, 1)]
    nodes |= {pair: len(nodes) + number for number, pair in enumerate(island, 1)}
    ways = [([(column, row) for column in range(size)], row == 0, row == 2) for row in range(size)]
    ways += [([(column, row) for row in range(size)], False, False) for column in range(size)]
    for at in range(1, lanes + 1):
        for way in ([((1 - at) / 10, 0), (-at / 10, 0)], [(-at / 10, 0), (-at / 10, -0.2)]):
            nodes[way[1]] = len(nodes) + 1
            ways.append((way, False, False))
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for pair, number in nodes.items():
        lines.append('<node id="{}" version="1" lon="{:.7f}" lat="{:.7f}"/>'.format(number, *place(*pair)))
    for number, (pairs, is_main, is_one_way) in enumerate([*ways, (island, False, False)], 1):
        lines += [f'<way id="{number}" version="1">', *(f'<nd ref="{nodes[pair]}"/>' for pair in pairs)]
        lines.append(f'<tag k="highway" v="{"primary" if is_main else "residential"}"/>')
        lines += [f'<tag k="oneway" v="{"yes" if is_one_way else "no"}"/>', "</way>"]
    path.write_text("\n".join([*lines, "</osm>"]))
    return path


def measured(*flags, out="roads.json"):
    """The instance that `bsslrp roads` makes of sites.csv, and what it said."""
    said = invoke("roads", "sites.csv", out, *VAN, *flags).stderr
    return read_instance(out), said
