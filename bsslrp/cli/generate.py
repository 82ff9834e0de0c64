"""`bsslrp generate`: write a feasible random instance."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from bsslrp.atomic import write_text
from bsslrp.errors import InputError

F = TypeVar("F", bound=Callable[..., Any])


def _number(ctx: click.Context, param: click.Parameter, value: float) -> float:
    if math.isnan(value):  # NaN would pass click's test of the range.
        raise click.BadParameter("must be a number")
    return value


def _share_option(flag: str, meaning: str, most: float = 1) -> Callable[[F], F]:
    kind = click.FloatRange(0, most)
    return click.option(flag, type=kind, default=0.0, callback=_number, metavar="SHARE", help=meaning)


@click.command("generate", short_help="Write a feasible random instance.")
@click.argument("out", metavar="OUT.json", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--customers", type=click.IntRange(1, 40_000), default=50, show_default=True, metavar="N")
@click.option("--seed", type=click.IntRange(min=0), default=1, show_default=True, metavar="N")
@click.option(
    "--layout",
    type=click.Choice(["uniform", "clustered", "corridor"]),
    default="uniform",
    show_default=True,
    help="Customers anywhere, in towns, or along roads from the depot.",
)
@click.option(
    "--battery",
    type=click.Choice(["tight", "loose"]),
    default="tight",
    show_default=True,
    help="A range of 35 % or 70 % of the area's side.",
)
@click.option(
    "--limit", type=click.Choice(["duration", "fleet"]), help="Add a duration limit or a tight fleet cap."
)
@click.option(
    "--candidates",
    type=click.IntRange(0, 5_000),
    metavar="N",
    help="Candidate stations to draw; more are added where a customer would be out of reach. "
    "[default: 2.5 x the square root of the customers]",
)
@click.option(
    "--area",
    type=(click.IntRange(20, 10**6),) * 2,
    metavar="WIDTH HEIGHT",
    help="[default: 200 200, and larger above 100 customers]",
)
@click.option(
    "--windows", type=click.IntRange(1, 1440), metavar="MINUTES", help="Time windows of this length."
)
@_share_option("--chargers", "The share of the candidate sites that also offer a cheaper, slower charger.")
@_share_option("--reserve", "The share of the battery that is never used.", most=0.5)
@click.option(
    "--kinds",
    type=click.IntRange(1, 4),
    default=1,
    metavar="N",
    help="Kinds of vehicle at each depot: van, truck, mini and lorry.",
)
@click.option("--depots", type=click.IntRange(1, 50), default=1, metavar="N", help="Depots.")
@click.option("--days", type=click.IntRange(1, 366), metavar="N", help="Days, each with its own orders.")
@click.option(
    "--orders",
    type=click.IntRange(min=1),
    metavar="N",
    help="Orders on each day.  [default: 25 % to 85 % of the customers, by weekday]",
)
@click.option(
    "--trips", type=click.IntRange(1, 100), default=1, metavar="N", help="Most trips of a vehicle in a day."
)
@_share_option("--pickups", "The share of the customers that send something back.")
@_share_option("--releases", "The share of the customers whose goods are ready only later in the day.")
@_share_option("--carriers", "The share of the customers whose orders a carrier would take.")
@click.option("--shifts", is_flag=True, help="An early and a late shift for every kind of vehicle.")
@click.option(
    "--month",
    is_flag=True,
    help="22 days of orders in three valleys at real prices, with 6 sites that each offer a swap station "
    "and a charger. It goes with --customers, --seed, --days, --orders and --candidates.",
)
@click.option("--overwrite", is_flag=True, help="Replace OUT.json if it holds something else.")
def command(out: Path, overwrite: bool, **recipe: Any) -> None:
    """Write a random instance that is feasible by construction. The same options give the same file.

    \b
    Examples:
      bsslrp generate --customers 100 --seed 1 mine.json
      bsslrp generate --customers 500 --layout corridor --limit duration roads.json
      bsslrp generate --customers 150 --days 7 --windows 120 --kinds 2 --reserve 0.1 week.json
      bsslrp generate --customers 80 --trips 3 --pickups 0.5 --carriers 0.2 drinks.json
      bsslrp generate --month --customers 180 month.json
    """
    from bsslrp.formats.native import instance_to_json
    from bsslrp.generate import Recipe, generate

    if out.suffix.lower() != ".json":
        raise InputError(f"{out}: an instance is written as JSON, so the name must end in .json")
    instance = generate(Recipe(**recipe))
    text = instance_to_json(instance)
    if out.exists() and not overwrite and out.read_bytes() not in (b"", text.encode()):
        raise InputError(f"{out}: exists already; choose another name or give --overwrite")
    write_text(out, text)
    counts = {
        "depots": instance.num_depots,
        "kinds of vehicle": len(instance.vehicles),
        "days": len(instance.days),
    }
    more = "".join(f", {count} {name}" for name, count in counts.items() if count > 1)
    click.echo(
        f"{out}: {instance.num_customers} customers, {len(instance.stations)} candidate stations, "
        f"range {instance.vehicles[0].range:g}{more}"
    )
