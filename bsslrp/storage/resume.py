"""What a search can begin from: a saved run, or a user's plan."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from bsslrp.errors import BsslrpError, InputError
from bsslrp.formats.faults import listed
from bsslrp.formats.native import instance_to_json
from bsslrp.formats.native.plan_file import read_stops
from bsslrp.model.checker import check_stops, checked_plan, site_routes
from bsslrp.model.instance import Instance
from bsslrp.search.strategy.elite import END_OF_ROUTE, Elite, as_tour
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.folder import PLAN_FILE, RESULT_FILES, RUN_FILE
from bsslrp.storage.run_file import Run, load_run
from bsslrp.storage.tables import Tables


def saved_run(folder: Path) -> Run | None:
    """The run in a folder, or None if it holds no result yet."""
    if (folder / RUN_FILE).exists():
        return load_run(folder)
    for name in RESULT_FILES:
        if (folder / name).exists():
            raise InputError(
                f"{folder}: holds {name} but no {RUN_FILE} to resume; a plan can be given to --start"
            )
    return None


def require_same_instance(run: Run, instance: Instance, folder: Path) -> None:
    """Refuse other data than the run's. The name may differ, as it often comes from the file's."""
    saved, given = instance_to_json(run.instance), instance_to_json(instance)
    if saved == given:
        return
    changes = _differences(json.loads(saved) | {"name": ""}, json.loads(given) | {"name": ""})
    if changes:
        raise InputError(
            f"{folder / RUN_FILE}: was made for a different instance ({run.instance.name}): "
            f"{', '.join(changes)}. To go on with changed data, give --start {folder / PLAN_FILE} "
            "and another --out"
        )


def checkpoint_of(run: Run, folder: Path) -> Checkpoint:
    """The state of a saved run. Every plan is checked again, since the kernels trust what they are given."""
    try:
        columns = (run.elite[name] for name in ("cost", "tour", "rank", "restart"))
        elites = [_elite(run.instance, *row) for row in zip(*columns, strict=True)]
        fields = {
            name: run.attributes[name]
            for name in ("seconds", "iterations", "next_restart", "resumes", "state")
        }
        best = elites[0]
    except (BsslrpError, LookupError, ValueError) as error:
        raise InputError(
            f"{folder / RUN_FILE}: is damaged: its elite plans or counters are not valid"
        ) from error
    # On a full disk the plan may have been saved for longer than the run file.
    with suppress(InputError):
        plan = check_stops(run.instance, read_stops(folder / PLAN_FILE)).plan
        if plan is not None and plan.cost.total < run.plan.cost.total:
            tour = as_tour(site_routes(run.instance, plan))
            elites.insert(0, _elite(run.instance, plan.cost.total, tour, best.rank, best.restart))
    return Checkpoint(
        elites=tuple(elites), tables=Tables(run.trajectory, run.restarts, run.weights), **fields
    )


def read_start(instance: Instance, path: Path, note: Callable[[str], None]) -> list[list[int]]:
    """A plan's routes as site indices, less the stops that the instance no longer has or that repeat."""
    routes = read_stops(path)
    unknown = list(dict.fromkeys(stop for route in routes for stop in route if stop not in instance.index))
    start = _usable_routes(instance, routes)
    if not start:
        raise InputError(f"{path}: serves none of the customers of {instance.name}")
    verdict = check_stops(instance, routes)
    if verdict.plan is not None:
        note(f"Starting from {path}, which costs {verdict.cost.total:.2f}")
    else:
        cause = f"the instance has no {listed(unknown)}" if unknown else verdict.faults[0]
        note(f"Starting from {path}, which needs repair: {cause}")
    return start


def _usable_routes(instance: Instance, routes: Sequence[Sequence[str]]) -> list[list[int]]:
    unserved, usable = set(instance.customers), []
    for route in routes:
        sites: list[int] = []
        for site in (instance.index[stop] for stop in route if stop in instance.index):
            is_swap = site > instance.num_customers or (site == 0 and instance.depot_swaps and bool(sites))
            if is_swap or site in unserved:
                sites.append(site)
                unserved.discard(site)
        while sites and sites[-1] == 0:
            sites.pop()
        if any(site in instance.customers for site in sites):
            usable.append(sites)
    return usable


def _elite(instance: Instance, cost: float, tour: Any, rank: int, restart: int) -> Elite:
    stations = frozenset(tour[tour > instance.num_customers].tolist())
    elite = Elite(float(cost), tour, stations, int(rank), int(restart))
    total = checked_plan(instance, elite.routes).cost.total
    if tour.min() < END_OF_ROUTE or tour[-1] != END_OF_ROUTE or abs(total - cost) > 1e-6 * (1 + total):
        raise ValueError("not the plan that was saved")
    return elite


def _differences(saved: dict[str, Any], given: dict[str, Any]) -> list[str]:
    changes = []
    for key in dict.fromkeys([*saved, *given]):
        before, after = saved.get(key), given.get(key)
        if isinstance(before, dict) and isinstance(after, dict):
            changes += [f"{key} {change}" for change in _differences(before, after)]
        elif before != after and (isinstance(before, list) or isinstance(after, list)):
            changes.append(f"changes in {key}")
        elif before != after:
            changes.append(f"{key} was {json.dumps(before)} and is now {json.dumps(after)}")
    return changes
