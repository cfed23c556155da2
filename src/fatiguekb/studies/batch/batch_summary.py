"""The summary of a batch: how many rows passed, what was found, and which row is worst."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fatiguekb.evaluation.calculation import Finding
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.studies.batch.outcome import REFUSED, Outcome, finding_order, positions

_REQUIRED = "required_safety_factor"
_FACTORS = ("fatigue_safety_factor", "yield_safety_factor")
_TIE_BREAKS = ("life", "fatigue_strength_at_life", "endurance_limit")
RANKED_BY = (_REQUIRED, *_FACTORS, *_TIE_BREAKS)
_MOST_REFUSALS = 10
Rank = tuple[float, ...]


def worst_row(outcome: Outcome) -> tuple[Rank, int] | None:
    """A failing row before any other; then the lowest safety factor over the required one; then the shortest life."""
    verdicts, has = outcome.texts(VERDICT), outcome.quantities
    rows = np.flatnonzero(verdicts.are("fail"))
    rank = [0.0 if len(rows) else 1.0]
    rows = rows if len(rows) else np.flatnonzero(~verdicts.are(REFUSED))
    if not len(rows):
        return None

    def among(name: str, absent: float = np.inf) -> Any:
        return np.fmin(outcome.numbers(name)[rows], np.inf) if name in has else np.full(len(rows), absent)

    for name in (_REQUIRED, *_TIE_BREAKS):
        values = among(name)
        if name == _REQUIRED:
            values = np.minimum(*map(among, _FACTORS)) / np.where(np.isinf(values), 1, values)
        rank.append(float(values.min()))
        rows = rows[values == rank[-1]]
    return tuple(rank), int(rows[0])


class Tally:
    """Takes the outcomes of a table's pieces in order."""

    def __init__(self, of_every_row: Sequence[Finding] = ()) -> None:
        self._of_every_row = of_every_row
        self.verdicts: Counter[str] = Counter()
        self.rank: Rank | None = None
        self.worst: int | None = None  # the row's number
        self._findings: dict[str, tuple[Finding, int]] = {}
        self._counts: Counter[str] = Counter()
        self._refusals: list[dict[str, Any]] = []

    def add(self, outcome: Outcome, numbers: Sequence[int] | Any) -> int | None:
        """`numbers` are the rows' numbers as the user knows them. The result is the place of a new worst row."""
        verdicts = outcome.texts(VERDICT)
        self.verdicts.update(dict(zip(verdicts.choices, np.bincount(verdicts.codes).tolist(), strict=False)))
        for finding in self._of_every_row if len(numbers) else ():
            self._findings.setdefault(finding.id, (finding, int(numbers[0])))
            self._counts[finding.id] += len(numbers)
        for name, flag in outcome.flags.items():
            self._findings.setdefault(name, (flag.finding, int(numbers[flag.first_row])))
            self._counts[name] += int(np.count_nonzero(flag.rows))
        firsts = sorted(((int(positions(one.rows)[0]), at) for at, one in enumerate(outcome.refusals)))
        seen = {entry["reason"] for entry in self._refusals}
        for row, at in firsts:
            reason = str(replace(outcome.refusals[at].fault, file=""))
            if len(self._refusals) < _MOST_REFUSALS and reason not in seen:
                seen.add(reason)
                self._refusals.append({"row": int(numbers[row]), "reason": reason})
        if (worst := worst_row(outcome)) is None or (self.rank is not None and worst[0] >= self.rank):
            return None
        self.rank, self.worst = worst[0], int(numbers[worst[1]])
        return worst[1]

    def to_dict(self) -> dict[str, Any]:
        findings = sorted(self._findings.values(), key=lambda entry: finding_order(entry[0]))
        return {
            "rows": self.verdicts.total(),
            "verdict": next((verdict for verdict in ("fail", REFUSED, "pass") if self.verdicts[verdict]), "none"),
            "verdicts": {verdict: self.verdicts[verdict] for verdict in ("pass", "fail", "none", REFUSED)},
            "worst_row": self.worst,
            "findings": [one.to_dict() | {"rows": self._counts[one.id], "first_row": row} for one, row in findings],
            "first_refusals": self._refusals,
        }
