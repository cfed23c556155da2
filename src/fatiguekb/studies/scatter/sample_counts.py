"""Working the samples through the case's rules, and counting what becomes of them."""

import operator
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from fatiguekb.cases.case import pinned
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import InputError
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.rows import Floats, in_groups
from fatiguekb.evaluation.working import work
from fatiguekb.formulas import arrays
from fatiguekb.formulas.masks import Mask
from fatiguekb.rules.declarations import Declarations
from fatiguekb.studies.payloads import Counted

EITHER = "either"
# Percentiles and charts come from the first so many samples, which keeps memory level. Failures count in all.
KEPT_SAMPLES = 2_000_000
_NO_ANSWER = "no-answer"


@dataclass
class Tally:
    """What has become of the samples so far."""

    declarations: Declarations
    failing: dict[str, float | str]  # the answers that are judged, each with what it fails at
    names: list[str]  # the quantities to collect
    failures: Counter[str] = field(default_factory=Counter)
    refused: Counter[str] = field(default_factory=Counter)  # by the first cause of each sample
    warned: Counter[str] = field(default_factory=Counter)
    examples: dict[str, str] = field(default_factory=dict)
    kept: list[dict[str, Floats]] = field(default_factory=list)
    evaluated: int = 0

    def add(self, results: dict[str, Floats]) -> None:
        """`results` holds NaN for the samples that have been counted as refused."""
        good = ~np.isnan(results[self.names[0]])
        results = {name: values[good] for name, values in results.items()}
        failed: dict[str, Mask] = {}
        for name, limit in self.failing.items() if good.any() else ():
            answer, level = self.declarations.answer[name], results[limit] if isinstance(limit, str) else limit
            # Compared as a rule would, so that a value on its limit does not fail by rounding.
            rows = arrays.OPERATIONS["<" if answer.safe == "higher" else ">"](results[name], level)
            failed[answer.mode or name] = failed.get(answer.mode or name, False) | rows
        if len(failed) > 1:
            failed[EITHER] = reduce(operator.or_, failed.values())
        count = int(np.count_nonzero(good))
        for mode, rows in failed.items():
            self.failures[mode] += int(np.count_nonzero(np.broadcast_to(rows, count)))
        if self.evaluated < KEPT_SAMPLES:
            self.kept.append({name: values[: KEPT_SAMPLES - self.evaluated] for name, values in results.items()})
        self.evaluated += count

    def count(self, counter: Counter[str], finding_id: str, samples: int, example: str) -> None:
        counter[finding_id] += samples
        self.examples.setdefault(finding_id, example)

    def listed(self, counter: Counter[str]) -> list[Counted]:
        return [Counted(id=key, samples=count, example=self.examples[key]) for key, count in counter.most_common()]

    def column(self, name: str) -> Floats:
        return np.concatenate([chunk[name] for chunk in self.kept])


def tally_rows(calculation: Calculation, samples: dict[str, Floats], fixed: Mapping[str, float], tally: Tally) -> None:
    size, system = len(next(iter(samples.values()))), calculation.case.units
    results = {name: np.full(size, np.nan) for name in tally.names}
    for rows, working in in_groups(calculation.evaluation, {**samples, **fixed}, work):
        count = size if isinstance(rows, slice) else len(rows)
        found = {name: step.value if (step := working.needed.get(name)) else None for name in tally.names}
        if refusals := working.refusals:
            tally.count(tally.refused, refusals[0].id, count, refusals[0].words(system)[0])
        elif lacking := [name for name, value in found.items() if value is None]:
            tally.count(tally.refused, _NO_ANSWER, count, f"The rules give no {lacking[0]}")
        else:
            for name, value in found.items():
                results[name][rows] = value
            masks: dict[str, Mask] = {}
            for notice in working.notices:
                if notice.level == "warning":
                    masks[notice.id] = masks.get(notice.id, False) | notice.rows
                    tally.examples.setdefault(notice.id, notice.words(system, int(np.argmax(notice.rows)))[0])
            tally.warned.update({key: int(np.broadcast_to(mask, count).sum()) for key, mask in masks.items()})
    tally.add(results)


def tally_each(calculation: Calculation, samples: dict[str, Floats], fixed: Mapping[str, float], tally: Tally) -> None:
    """One sample at a time, for blocks and histories, which use the arrays for their own cycles."""
    size = len(next(iter(samples.values())))
    results = {name: np.full(size, np.nan) for name in tally.names}
    for row in range(size):
        case = replace(calculation.case, waivers={})
        for name, value in ({name: float(values[row]) for name, values in samples.items()} | dict(fixed)).items():
            case = pinned(case, name, value)
        try:
            one = calculate_plain(case, calculation.evaluation.models)
        except InputError as error:
            tally.count(tally.refused, error.faults[0].key, 1, error.faults[0].problem)
            continue
        if lacking := [name for name in tally.names if name not in one.values]:
            tally.count(tally.refused, _NO_ANSWER, 1, f"The rules give no {lacking[0]}")
            continue
        for name in tally.names:
            results[name][row] = one.values[name]
        for finding in one.open_warnings:
            tally.count(tally.warned, finding.id, 1, finding.message)
    tally.add(results)
