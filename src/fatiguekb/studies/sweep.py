"""One input stepped over a range, with the case's answers at each step."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fatiguekb.cases.case import Value
from fatiguekb.errors import BadValueError, InputError, blaming
from fatiguekb.evaluation.calculation import RESULT_FORMAT, Finding, json_value
from fatiguekb.progress import Advance
from fatiguekb.rules.declarations import VERDICT
from fatiguekb.studies.solve.study import Ends, Study, numeric_result, refusal_words

MOST_STEPS = 10_000
REFUSED = "refused"


@dataclass(frozen=True)
class Point:
    value: float
    verdict: str
    results: dict[str, Value] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    refusal: str = ""

    @property
    def warnings(self) -> list[str]:
        return [finding.id for finding in self.findings if finding.level == "warning" and not finding.waived]


@dataclass(frozen=True)
class Swept:
    """The points of a sweep, in the units of the JSON result."""

    study: Study = field(repr=False)
    points: list[Point] = field(repr=False)
    names: list[str]
    logarithmic: bool
    input_paths: list[Path] = field(repr=False)

    @property
    def values(self) -> list[float]:
        return [point.value for point in self.points]

    def __getitem__(self, name: str) -> list[Value | None]:
        if name not in self.names:
            raise KeyError(f"{name} is not in this sweep; ask for it with show=[{name!r}]")
        return [point.results.get(name) for point in self.points]

    def to_dict(self) -> dict[str, Any]:
        """What `fatiguekb sweep --json` prints."""
        case, variable = self.study.case, self.study.variable
        points = [
            {
                "value": point.value,
                "held": self.study.held_at(point.value),
                VERDICT: point.verdict,
                "results": {name: json_value(value) for name, value in point.results.items()},
                "findings": [finding.to_dict() for finding in point.findings],
                "refusal": point.refusal,
            }
            for point in self.points
        ]
        return {
            "format": RESULT_FORMAT,
            "title": case.title,
            "method": case.method.name,
            "for": variable.key,
            "unit": variable.quantity.unit,
            "result_units": {name: case.method.quantities[name].unit for name in self.names},
            "points": points,
        }


def run_sweep(
    study: Study, ends: Ends, steps: int, logarithmic: bool, show: Iterable[str], progress: Advance | None
) -> Swept:
    """Calculate the case at `steps` values, both ends among them. It is refused only if every point is."""
    asked, method = list(show), study.case.method
    answers = dict.fromkeys((*method.answers, *method.declarations.governing))
    with blaming(study.case.file, "--show"):
        for name in asked:
            numeric_result(study.case, name)
    points: list[Point] = []
    refusals: list[InputError] = []
    paths: list[Path] = []
    for value in _values(study, ends, steps, logarithmic):
        try:
            calculation = study.calculate_at(value)
        except InputError as error:
            refusals = refusals or [error]
            points.append(Point(value, REFUSED, refusal=refusal_words(error)))
        else:
            wanted = [*(name for name in answers if name in calculation.needed), *asked]
            results = {name: calculation.values[name] for name in wanted if name in calculation.values}
            points.append(Point(value, calculation.verdict, results, calculation.findings))
            paths = calculation.input_paths
        if progress:
            progress(len(points), steps)
    if all(point.refusal for point in points):
        raise refusals[0]
    present = [name for name in answers if any(name in point.results for point in points)]
    return Swept(study, points, list(dict.fromkeys(present + asked)), logarithmic, paths)


def _values(study: Study, ends: Ends, steps: int, logarithmic: bool) -> list[float]:
    with blaming(study.case.file, "--from"):
        first = study.variable.read(ends[0])
    with blaming(study.case.file, "--to"):
        last = study.variable.read(ends[1])
        if first == last:
            raise BadValueError("The two ends are the same", "Give a range")
        if logarithmic and min(first, last) <= 0:
            raise BadValueError("Steps of equal ratio need two ends above zero", "Leave out --log")
    with blaming(study.case.file, "--steps"):
        if not 2 <= steps <= MOST_STEPS:
            raise BadValueError(f"A sweep has 2 to {MOST_STEPS} steps", "For more rows, use `fatiguekb batch`")
    shares = [step / (steps - 1) for step in range(1, steps - 1)]
    inner = [first * (last / first) ** share if logarithmic else first * (1 - share) + last * share for share in shares]
    # Rounded, so that a table shows 0.3 and not 0.30000000000000004.
    return [first, *(float(f"{value:.14g}") for value in inner), last]
