"""Each plan in benchmarks/records is valid, and beats the published value of its case."""

import csv
from dataclasses import replace

import pytest

import bsslrp
from bsslrp.bench.table import read_cases
from bsslrp.cli.options import parse_overrides
from support import DATA, ROOT, needs_data

BENCHMARKS = ROOT / "benchmarks"
CASES = {
    (case.suite, case.name): case
    for table in ("suites.csv", "suites-rules.csv")
    for case in read_cases(BENCHMARKS / table, ())
}
# The references of these cases are our own, so their published values are listed apart.
ROWS = csv.DictReader((BENCHMARKS / "records/evrp/published.csv").read_text().splitlines())
PUBLISHED = {row["name"]: float(row["published"]) for row in ROWS}


@needs_data
@pytest.mark.parametrize("record", sorted(BENCHMARKS.glob("records/*/*.json")), ids=lambda path: path.stem)
def test_a_record_holds(record):
    case = CASES[record.parent.name, record.stem]
    case = replace(case, path=case.path.removeprefix("public/"))
    verdict = bsslrp.check(case.read(DATA / "suites.csv", parse_overrides), record)
    assert verdict.faults == ()
    assert verdict.cost.total < PUBLISHED.get(case.name, case.reference) - 0.01  # those have two decimals
