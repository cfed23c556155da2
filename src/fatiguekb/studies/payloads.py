"""The sections that the studies add to a JSON result, and that their reports are made from."""

from collections.abc import Mapping
from typing import Literal, NotRequired, TypedDict, final

from fatiguekb.rules.pack_format import ValueType
from fatiguekb.tables.what_was_read import ReadingJson

Number = float | str  # infinity is "inf"


class Held(TypedDict):
    key: str
    value: float
    unit: str


class Goal(TypedDict):
    quantity: str
    value: Number
    unit: str
    met_when: str


Question = TypedDict(
    "Question",
    {"solved": bool, "for": str, "title": str, "type": ValueType, "unit": str, "start": float | None, "target": Goal},
)


@final
class Solved(Question):
    value: float
    reached: Number
    safe_side: Literal["above", "below"]
    stays_met: bool
    jumps_from: Number | None
    inside_ranges: bool
    other_solutions: list[float]
    held: list[Held]
    curve: list[list[Number | None]]  # pairs of input and result


class Closest(TypedDict):
    value: float
    reached: Number
    inside_ranges: bool


@final
class Unsolved(Question):
    reason: str
    valid_from: float
    valid_to: float
    closest: Closest
    limited_by: str
    closest_outside_ranges: Closest | None


class Ranked(TypedDict):
    name: str
    key: str
    kind: Literal["input", "factor"]
    value: float
    unit: str
    step: str
    side: str
    effect: dict[str, float | None]


class Ranking(TypedDict):
    method: str
    answers: list[str]
    not_ranked: dict[str, Number]
    ranking: list[Ranked]
    at_zero: list[str]
    cannot_move: list[str]


class Scattered(TypedDict):
    name: str
    key: str
    distribution: str
    mean: float
    tolerance: NotRequired[float]
    deviation: NotRequired[float]
    unit: str


class Probability(TypedDict):
    value: float
    failures: int
    interval: list[float]


class Counted(TypedDict):
    id: str
    samples: int
    example: str


class Scatter(TypedDict):
    samples: int
    seed: int
    confidence: float
    inputs: list[Scattered]
    strength: Literal["sampled", "fixed"] | None
    strength_inputs: list[str]
    set_in_run: dict[str, float]
    evaluated: int
    probability_of_failure: dict[str, Probability]
    percentile_samples: int
    percentiles: dict[str, dict[str, Number]]
    not_evaluated: list[Counted]
    warnings: list[Counted]


class CountedFinding(TypedDict):
    id: str
    level: str
    quantity: str
    message: str
    waived: NotRequired[str]
    rows: int
    first_row: int


class RefusedRow(TypedDict):
    row: int
    reason: str


class BatchSummary(TypedDict):
    rows: int
    verdict: str
    verdicts: dict[str, int]
    worst_row: int | None
    findings: list[CountedFinding]
    first_refusals: list[RefusedRow]
    remarks: list[str]
    read: ReadingJson | None
    unused_columns: list[str]


class NamedHash(TypedDict):
    name: str
    sha256: str


class TableSummary(BatchSummary):
    table: str
    sheet: str | None
    sha256: str
    worst_cells: dict[str, str]
    files: NotRequired[list[NamedHash]]  # of a model
    field: NotRequired[Mapping[str, object]]  # its hot spots and pictures: a FieldSummary
