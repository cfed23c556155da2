"""The summary of a batch: how many rows passed, what was found, and which row is worst."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import starmap
from typing import Any, cast

import numpy as np

from fatiguekb.evaluation.calculation import Finding
from fatiguekb.evaluation.rows import Floats
from fatiguekb.rules.declarations import VERDICT, Answer, Declarations
from fatiguekb.rules.method import Method
from fatiguekb.studies.batch.engine import Batch
from fatiguekb.studies.batch.outcome import REFUSED, Outcome, finding_order, positions
from fatiguekb.studies.payloads import BatchSummary, CountedFinding, RefusedRow
from fatiguekb.tables.what_was_read import ReadingJson

_MOST_REFUSALS = 10
Rank = tuple[float, ...]


def ranked_by(declarations: Declarations) -> list[str]:
    """The quantities that `worst_row` reads."""
    limits = (one.limit for one in declarations.governing.values() if isinstance(one.limit, str))
    return [*declarations.governing, *limits, *declarations.study.tie_breaks]


def worst_row(outcome: Outcome, method: Method) -> tuple[Rank, int] | None:
    """The worst row's rank and place: a failing row before any other, then by the lowest margin, then the tie-breaks.

    There is none if every row was refused, or if the method has no governing answer.
    """
    declarations, verdicts = method.declarations, outcome.texts(VERDICT)
    rows = np.flatnonzero(verdicts.are("fail"))
    rank = [0.0 if len(rows) else 1.0]
    rows = rows if len(rows) else np.flatnonzero(~verdicts.are(REFUSED))
    if not len(rows) or not declarations.governing:
        return None

    def among(name: str) -> Floats:
        return outcome.numbers(name)[rows] if name in outcome.quantities else np.full(len(rows), np.nan)

    def ratios(name: str, answer: Answer) -> Floats:
        limit = among(answer.limit) if isinstance(answer.limit, str) else np.float64(answer.limit)
        limit = np.where(np.isnan(limit), answer.fails_at or 1, limit)
        high, low = (among(name), limit) if answer.safe == "higher" else (limit, among(name))
        with np.errstate(all="ignore"):  # as `safe_ratio`: nothing, or less, to set against the limit is no danger
            return np.where(high == low, 1, high / np.maximum(low, 0))

    margins = reduce(np.fmin, starmap(ratios, declarations.governing.items()))
    for name in (None, *declarations.study.tie_breaks):
        values = margins if name is None else among(name) * (1 if method.safe_way(name) == "higher" else -1)
        values = np.fmin(values, np.inf)  # a row without the value comes last
        rank.append(float(values.min()))
        rows = rows[values == rank[-1]]
    return tuple(rank), int(rows[0])


class Tally:
    """Takes the outcomes of a table's pieces in order."""

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self.verdicts: Counter[str] = Counter()
        self.rank: Rank | None = None
        self.worst: int | None = None  # the row's number
        self._findings: dict[str, tuple[Finding, int]] = {}
        self._counts: Counter[str] = Counter()
        self._refusals: dict[str, int] = {}  # each reason's first row

    def add(self, outcome: Outcome, numbers: Sequence[int] | Any) -> int | None:
        """Count these rows, which the user knows by `numbers`. The result is the place of a new worst row."""
        verdicts = outcome.texts(VERDICT)
        self.verdicts.update(dict(zip(verdicts.choices, np.bincount(verdicts.codes).tolist(), strict=False)))
        for finding in self._batch.headings.findings if len(numbers) else ():
            self._findings.setdefault(finding.id, (finding, int(numbers[0])))
            self._counts[finding.id] += len(numbers)
        for name, found in outcome.findings.items():
            self._findings.setdefault(name, (found.finding, int(numbers[found.first_row])))
            self._counts[name] += int(np.count_nonzero(found.rows))
        firsts = sorted(((int(positions(one.rows)[0]), at) for at, one in enumerate(outcome.refusals)))
        for row, at in firsts:
            if len(self._refusals) < _MOST_REFUSALS:
                self._refusals.setdefault(str(replace(outcome.refusals[at].fault, file="")), int(numbers[row]))
        worst = worst_row(outcome, self._batch.method)
        if worst is None or (self.rank is not None and worst[0] >= self.rank):
            return None
        self.rank, self.worst = worst[0], int(numbers[worst[1]])
        return worst[1]

    def summary(self, read: ReadingJson | None) -> BatchSummary:
        findings = sorted(self._findings.values(), key=lambda entry: finding_order(entry[0]))
        counted = [{**one.to_dict(), "rows": self._counts[one.id], "first_row": row} for one, row in findings]
        return BatchSummary(
            rows=self.verdicts.total(),
            verdict=next((verdict for verdict in ("fail", REFUSED, "pass") if self.verdicts[verdict]), "none"),
            verdicts={verdict: self.verdicts[verdict] for verdict in ("pass", "fail", "none", REFUSED)},
            worst_row=self.worst,
            findings=cast(list[CountedFinding], counted),
            first_refusals=[RefusedRow(row=row, reason=reason) for reason, row in self._refusals.items()],
            remarks=self._batch.remarks,
            read=read,
            unused_columns=[column.heading for column in self._batch.headings.passed_through],
        )
