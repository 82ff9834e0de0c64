"""Joining and thinning records."""

import math

import numpy as np

from bsslrp.parallel import journal as journals
from bsslrp.parallel.journal import Journal, Report
from bsslrp.search.records import Records, RestartRow, TrajectoryRow, WeightsRow
from bsslrp.storage.tables import Tables, length


def restart_records(rank, restart, rows=100):
    """A restart of one second whose best falls from 1000 to 963 at row 37, and then stays."""
    times = [restart + row / rows for row in range(rows)]
    return Records(
        [
            TrajectoryRow(rank, restart, restart * rows + n, t, 2000, 1000 - min(n, 37))
            for n, t in enumerate(times)
        ],
        [RestartRow(rank, restart, -1, 1000, 963, rows)],
        [WeightsRow(rank, restart * rows + n, t, {"a": t}) for n, t in enumerate(times)],
    )


def test_thinning_keeps_each_restarts_beginning_and_last_best():
    tables = Tables.joined([Tables.of(restart_records(rank, n)) for n in range(10) for rank in range(3)])
    thin = tables.thinned(samples=30, weights=6)
    kept = set(zip(thin.trajectory["rank"], thin.trajectory["iteration"], strict=True))
    assert kept >= {(rank, 100 * n + row) for rank in range(3) for n in range(10) for row in (0, 37)}
    assert len(kept) <= 30 + 2 * 30
    assert length(thin.weights) == 6
    assert thin.last_weights() == [{"a": 9.99}] * 3


def test_a_restarts_latest_row_replaces_the_others():
    rows = [RestartRow(1, 0, -1, 9, 8, 10), RestartRow(0, 0, -1, 9, 7, 5), RestartRow(1, 0, -1, 9, 6, 20)]
    restarts = Tables.joined([Tables.of(Records(restarts=[row])) for row in rows]).restarts
    assert restarts["best_cost"].tolist() == [7, 6]


def test_presets_with_other_methods_share_one_table():
    parts = [Records(weights=[WeightsRow(rank, 0, 0, {name: 2.0})]) for rank, name in enumerate("ab")]
    tables = Tables.joined([Tables.of(records) for records in (Records(), *parts)])
    np.testing.assert_equal(tables.weights["a"], [2, np.nan])
    assert tables.last_weights() == [{"a": 2}, {"b": 2}]


def test_history_has_the_improvements_over_all_ranks():
    rows = [(0, 0.1, math.inf), (0, 1.0, 9), (0, 3.0, 8), (1, 2.0, 7), (1, 4.0, 6)]
    records = Records([TrajectoryRow(rank, 0, 0, seconds, 99, best) for rank, seconds, best in rows])
    assert Tables.of(records).history() == [(1, 9), (2, 7), (4, 6)]


def test_the_journal_stays_bounded_over_many_resumes(monkeypatch):
    for name, limit in {"MAX_SAMPLES": 200, "MAX_WEIGHTS": 40, "MAX_RESTARTS": 50}.items():
        monkeypatch.setattr(journals, name, limit)
    checkpoint = None
    for resumes in range(12):
        journal = Journal(checkpoint)
        for rank in range(8):
            tables = Tables.of(restart_records(rank, 0))
            tables.trajectory["restart"][:] = tables.restarts["restart"][:] = resumes
            journal.add(rank, Report(tables=tables, iterations=100, next_restart=resumes + 1))
        checkpoint = journal.checkpoint([], 1.0, "finished")
        tables = checkpoint.tables
        assert length(tables.restarts) <= 50
        assert length(tables.trajectory) <= 200 + 2 * 50
        assert length(tables.weights) <= 40
    assert (checkpoint.resumes, checkpoint.seconds, checkpoint.iterations) == (11, 12, 9600)
    assert tables.weights["seconds"].max() == 11.99


def test_a_search_that_began_with_an_earlier_ones_methods_keeps_both_sets_of_columns():
    rows = [
        WeightsRow(0, 0, 0.0, {"gone": 2.0, "kept": 3.0}),
        WeightsRow(0, 9, 1.0, {"kept": 4.0, "new": 1.0}),
    ]
    tables = Tables.of(Records(weights=rows))
    assert tables.weights["gone"][0] == 2 and math.isnan(tables.weights["new"][0])
    assert tables.last_weights() == [{"kept": 4.0, "new": 1.0}]
