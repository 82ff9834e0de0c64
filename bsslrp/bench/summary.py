"""Gaps by case and by suite, as Markdown tables that also read well in a terminal."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from bsslrp.bench.results import Results, Row


@dataclass(frozen=True)
class _Score:
    """One method's runs of one case."""

    rows: list[Row]

    def mean(self, column: str) -> float | None:
        values = [getattr(row, column) for row in self.rows if row.cost is not None]
        return fmean(values) if values and None not in values else None

    @property
    def failed(self) -> int:
        return sum(row.cost is None for row in self.rows)


def summary(results: Results) -> str:
    """A case's gap is its mean over the seeds; a suite's mean and worst are over its cases' gaps."""
    scores: dict[tuple[str, str, str], _Score] = defaultdict(lambda: _Score([]))
    for row in results.in_order():
        scores[row.suite, row.name, row.method].rows.append(row)
    suites: dict[tuple[str, str], list[_Score]] = defaultdict(list)
    for (suite, _, method), score in scores.items():
        suites[suite, method].append(score)
    by_case = markdown_table(
        ("suite", "case", "method", "plans", "reference", "mean cost", "best cost", "gap %", "iterations/s"),
        [(*key, *_case_cells(score)) for key, score in scores.items()],
        text_columns=3,
    )
    by_suite = markdown_table(
        ("suite", "method", "worst case", "cases", "failed runs", "mean gap %", "worst gap %"),
        [(*key, *_suite_cells(cases)) for key, cases in suites.items()],
        text_columns=3,
    )
    return f"{by_case}\n\n{by_suite}"


def _case_cells(score: _Score) -> list[str]:
    costs = [row.cost for row in score.rows if row.cost is not None]
    return [
        f"{len(costs)}/{len(score.rows)}",
        figure(score.rows[0].reference),
        figure(score.mean("cost")),
        figure(min(costs, default=None)),
        figure(score.mean("gap"), "+z.3f"),
        figure(score.mean("iterations_per_second"), ",.0f"),
    ]


def _suite_cells(cases: list[_Score]) -> list[str]:
    gaps = {case.rows[0].name: gap for case in cases if (gap := case.mean("gap")) is not None}
    return [
        max(gaps, key=gaps.__getitem__, default="-"),
        str(len(cases)),
        str(sum(case.failed for case in cases)),
        figure(fmean(gaps.values()) if gaps else None, "+z.3f"),
        figure(max(gaps.values(), default=None), "+z.3f"),
    ]


def figure(value: float | None, style: str = ".2f") -> str:
    """A number for a table, or a dash where there is none."""
    return "-" if value is None else format(value, style)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    """An aligned table whose first columns are text and whose others are figures."""
    lines = [[" ".join(cell.replace("|", r"\|").split()) for cell in row] for row in (header, *rows)]
    widths = [max(2, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * (width - 1) + "-:"[n >= text_columns] for n, width in enumerate(widths)])
    styles = [f"{'<>'[n >= text_columns]}{width}" for n, width in enumerate(widths)]
    return "\n".join(f"| {' | '.join(map(format, line, styles))} |" for line in lines)
