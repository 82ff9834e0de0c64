"""`bsslrp check`."""

from pathlib import Path
from typing import Any

import click

from bsslrp.cli.options import counted, instance_options, load_instance


@click.command("check")
@click.argument("instance_path", metavar="INSTANCE", type=click.Path(path_type=Path))
@click.argument("plan_path", metavar="PLAN", type=click.Path(path_type=Path))
@instance_options
def command(instance_path: Path, plan_path: Path, overrides: dict[str, Any]) -> None:
    """Recompute a plan's cost and list every broken rule.

    PLAN is a solution.json, or the folder that holds one. Give the flags that the plan was made with.
    The exit status is 0 for a valid plan and 1 for one with faults.

    \b
    Examples:
      bsslrp check city.json runs/city/solution.json
      bsslrp check sites.csv edited.json --capacity 900 --range 90
    """
    from bsslrp.formats.native.plan_file import check_plan_file

    instance = load_instance(instance_path, overrides)
    verdict = check_plan_file(instance, plan_path / "solution.json" if plan_path.is_dir() else plan_path)
    cost, plan = verdict.cost, verdict.plan
    click.echo(
        f"Cost {cost.total:.6f} = stations {cost.stations:.6f} + distance {cost.distance:.6f}"
        f" + vehicles {cost.vehicles:.6f}"
    )
    if plan is None:
        click.echo("\n  ".join([f"The plan has {counted(len(verdict.faults), 'fault')}:", *verdict.faults]))
        raise SystemExit(1)
    click.echo(
        f"The plan is valid: {counted(len(plan.routes), 'route')}, {counted(len(plan.stations), 'station')}."
    )
    for customer in plan.skipped:
        click.echo(f"  It skips customer {customer.id}: {customer.reason}")
