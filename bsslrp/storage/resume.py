"""Continue a saved run."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from bsslrp.errors import BsslrpError, InputError
from bsslrp.formats.native import instance_parts
from bsslrp.formats.native.plan_file import read_routes
from bsslrp.model.checker import check_stops, checked_plan
from bsslrp.model.instance import Instance
from bsslrp.model.plan import RELOAD
from bsslrp.search.evidence import Evidence, paid
from bsslrp.search.strategy.elite import Elite
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.folder import PLAN_FILE, RESULT_FILES, RUN_FILE
from bsslrp.storage.known import WithCharges, as_elite, valid_plan
from bsslrp.storage.run_file import MATRICES, Run, load_run
from bsslrp.storage.run_layout import COUNTERS
from bsslrp.storage.station_sets import station_set, stations_of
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
    if instance is run.instance:
        return
    changes = _differences(*(_document(one) for one in (run.instance, instance)))
    if changes:
        raise InputError(
            f"{folder / RUN_FILE}: was made for a different instance ({run.instance.name}): "
            f"{', '.join(changes)}. To go on with changed data, give --start {folder / PLAN_FILE} "
            "and another --out"
        )


def checkpoint_of(run: Run, folder: Path) -> Checkpoint:
    """The state of a saved run. Every plan is checked again, since the kernels trust what they are given."""
    instance = run.instance
    try:
        columns = (run.elite[name] for name in ("cost", "tour", "rank", "restart"))
        best, *others = (_elite(instance, *row) for row in zip(*columns, strict=True))
        whole = as_elite(instance, run.plan, best.rank, best.restart)
        elites = [whole if isinstance(whole, WithCharges) else _verified(instance, best)]
        # A tour holds no charges, and another release may work them out differently.
        if "chargers" in instance.rules:
            others = [elite for elite in others if valid_plan(instance, elite.indexed_routes(instance))]
        elites += [_verified(instance, elite) for elite in others]
        counters = {name: kind(run.attributes[name]) for name, kind in COUNTERS.items()}
    except (BsslrpError, LookupError, ValueError, TypeError) as error:
        raise InputError(
            f"{folder / RUN_FILE}: is damaged: its elite plans or counters are not valid"
        ) from error
    # When the disk is full, the small plan file can still be saved after the run file no longer can. So it
    # may hold a better plan.
    with suppress(InputError):
        plan = check_stops(instance, read_routes(instance, folder / PLAN_FILE)).plan
        if plan is not None and plan.cost.total < run.plan.cost.total:
            pooled = [elite for elite in elites if not isinstance(elite, WithCharges)]
            elites = [as_elite(instance, plan, best.rank, best.restart), *pooled]
    sets = (station_set(cost, (instance.index[name] for name in ids)) for cost, ids in run.station_sets)
    tables = Tables(run.trajectory, run.restarts, run.weights, run.operators, run.moves)
    return Checkpoint(
        elites=tuple(elites), station_sets=tuple(sets), evidence=_evidence(run), tables=tables, **counters
    )


def _evidence(run: Run) -> Evidence:
    """What the run had established about its stations. Unfinished trials are not stored, and run again."""
    index = run.instance.index
    choice = paid(run.instance, (index[name] for name in run.plan.stations))
    return Evidence(
        fair={frozenset(index[name] for name in ids): cost for cost, ids in run.fair_sets},
        unbeaten=frozenset([choice] if run.plan.settled else []),
    )


def _elite(instance: Instance, cost: float, tour: Any, rank: int, restart: int) -> Elite:
    classes = len(instance.vehicles) * len(instance.calendar)
    is_known = (tour == RELOAD) | ((-classes <= tour) & (tour < instance.num_sites))
    # A tour ends with the end of a route, unless it is empty because a carrier takes every order.
    if tour.dtype != np.int32 or not is_known.all() or (tour[-1:] >= 0).any():
        raise ValueError("not a tour")
    return Elite(float(cost), tour, stations_of(instance, tour), int(rank), int(restart))


def _verified(instance: Instance, elite: Elite) -> Elite:
    total = checked_plan(instance, elite.indexed_routes(instance)).cost.total
    if not abs(total - elite.cost) <= 1e-6 * (1 + total):
        raise ValueError("not the plan that was saved")
    return elite


def _document(instance: Instance) -> dict[str, Any]:
    """The instance's native document, for comparing.

    Each matrix's checksum is wrapped in a list, so that a message says only that the matrix has changed.
    """
    document = json.loads(instance_parts(instance)[0])
    return dict(document, name="") | {name: [document[name]] for name in MATRICES if name in document}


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
