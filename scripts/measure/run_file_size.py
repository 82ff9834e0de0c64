"""The size of run.h5 and the time to save it after days on many ranks, each day resuming the one before.

No search runs: made-up reports go through the real journal and the real writer. They are as full as reports
can be, but fewer, which changes nothing once the tables are at their limits.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from bsslrp.parallel.journal import SAMPLES_PER_REPORT, WEIGHTS_PER_REPORT, Journal, Report
from bsslrp.search.records import Records, RestartRow, TrajectoryRow, WeightsRow
from bsslrp.storage.checkpoint import Checkpoint
from bsslrp.storage.run_layout import Constants, run_image
from bsslrp.storage.tables import Tables, length

DAY = 86_400.0
METHODS = 24


def restart_tables(restart: int, begins: float, seconds: float) -> Tables:
    times = np.linspace(begins, begins + seconds, SAMPLES_PER_REPORT, endpoint=False).tolist()
    weights = {f"method-{number}": 1.0 for number in range(METHODS)}
    return Tables.of(
        Records(
            [TrajectoryRow(0, restart, row, moment, 100.0, 100.0 - row) for row, moment in enumerate(times)],
            [RestartRow(0, restart, -1, 100.0, 1.0, len(times))],
            [WeightsRow(0, 0, moment, weights) for moment in times[:WEIGHTS_PER_REPORT]],
        )
    )


def simulate_day(earlier: Checkpoint | None, ranks: int, restarts: int) -> Journal:
    journal = Journal(earlier)
    for number in range(restarts):
        tables = restart_tables(journal.next_restart, number * DAY / restarts, DAY / restarts)
        report = Report(tables=tables, iterations=0, next_restart=journal.next_restart + 1)
        for rank in range(ranks):
            own = [table | {"rank": table["rank"] + rank} for table in vars(tables).values()]
            journal.add(rank, replace(report, tables=Tables(*own)))
    return journal


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, default=1000)
    parser.add_argument("--restarts", type=int, default=60, help="of each rank, a day")
    parser.add_argument("--days", type=int, default=6)
    options = parser.parse_args()
    checkpoint = None
    for day in range(1, options.days + 1):
        began = time.process_time()
        journal = simulate_day(checkpoint, options.ranks, options.restarts)
        filed = time.process_time()
        checkpoint = journal.checkpoint([], DAY, "finished")
        size = run_image(checkpoint, Constants(attributes={}, texts={}, large={}), "").size
        print(
            f"day {day}: {length(checkpoint.tables.trajectory):,} rows, {size / 1e6:.0f} MB; CPU time "
            f"{time.process_time() - filed:.2f} s a save, "
            f"{1e3 * (filed - began) / (options.ranks * options.restarts):.2f} ms a report"
        )


if __name__ == "__main__":
    main()
