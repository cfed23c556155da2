"""The rule pack format. docs/rule-format.md describes every key."""

import hashlib
import json
import math
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from fatiguekb.formulas import Formula
from fatiguekb.formulas.scalars import just_above, just_below
from fatiguekb.units import conversion, shown_unit

PACK_FORMAT = 1
# The validation context of our own packs, whose formulas `rules check` has parsed. A case needs about half of them.
SHIPPED = "shipped"

ValueType = Literal["number", "cycles", "fraction", "text", "flag"]
System = Literal["SI", "US"]
Evidence = Literal["cross-checked", "single-source", "unconfirmed", "derived", "convention"]


def _to_formula(text: object, info: ValidationInfo) -> Formula:
    if isinstance(text, Formula):
        return text
    if not isinstance(text, (str, int, float)):
        raise ValueError("A formula is text in quotes")
    return Formula(str(text).lower() if isinstance(text, bool) else str(text), is_sound=info.context == SHIPPED)


FormulaText = Annotated[
    Formula,
    PlainValidator(_to_formula),
    PlainSerializer(lambda formula: formula.text),
    WithJsonSchema({"type": ["string", "number", "boolean"]}),
]
Slug = Annotated[str, Field(pattern=r"^[a-z0-9]+([-.][a-z0-9]+)*$", max_length=100)]
QuantityName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$", max_length=100)]


def content_hash(data: object) -> str:
    """A hash of what is said, blind to comments, spacing, key order and line endings."""
    return hashlib.sha256(json.dumps(data, sort_keys=True, default=str).encode()).hexdigest()


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def to_data(self) -> dict[str, Any]:
        """As it would be written in a pack."""
        return self.model_dump(mode="json", exclude_defaults=True)


class Work(Strict):
    """A book, standard or company document that rules cite."""

    citation: str = Field(min_length=1)
    short: str = ""
    notes: str = ""


class Source(Strict):
    work: str
    locator: str = ""


class Conditional(Strict):
    """Something whose condition, `when`, may name its parts under `where`."""

    where: dict[str, FormulaText] = Field(default_factory=dict)

    @field_validator("when", check_fields=False)
    @classmethod
    def _with_steps(cls, when: Formula | None, info: ValidationInfo) -> Formula | None:
        steps = info.data.get("where")
        return Formula(when.text, steps) if when and steps else when


class Effect(Conditional):
    """The harm that a quantity does while `when` holds, so that no calculation leaves it out in silence.

    It must reach the first of the results that it `lowers` or `raises`, and no given value may cut it off from the
    others. A value of `given_as` stands for it, unless that makes the first result better by more than `tolerance`.
    """

    when: FormulaText
    lowers: tuple[QuantityName, ...] = ()
    raises: tuple[QuantityName, ...] = ()
    given_as: tuple[QuantityName, ...] = ()
    tolerance: float = Field(default=0, ge=0)
    reason: str

    @model_validator(mode="after")
    def _has_results(self) -> Self:
        if bool(self.lowers) == bool(self.raises):
            raise ValueError("An effect needs exactly one of lowers and raises")
        return self

    @property
    def results(self) -> tuple[str, ...]:
        return self.lowers or self.raises


class Quantity(Strict):
    title: str
    symbol: str = ""
    unit: str = ""
    type: ValueType = "number"
    role: Literal["input", "result", "link"] = "result"
    group: str = ""
    key: str = Field(default="", pattern=r"^[a-z0-9_.]*$")
    default: bool | float | str | None = None
    choices: tuple[str, ...] = ()
    spellings: dict[str, str] = Field(default_factory=dict)
    above: float | None = None
    minimum: float | None = None
    maximum: float | None = None
    below: float | None = None
    may_be_infinite: bool = False
    goal: FormulaText | None = None
    headline: int | None = None
    applies: FormulaText | None = None
    advice: str = ""
    since: str = ""
    effect: Effect | None = None
    cues: tuple[str, ...] = ()
    false_cues: tuple[str, ...] = ()
    words_if_false: dict[str, str] = Field(default_factory=dict)
    shown_in: dict[System, str] = Field(default_factory=dict)  # where the system's usual unit does not suit it

    @model_validator(mode="after")
    def _is_shown_in_its_dimension(self) -> Self:
        for unit in self.shown_in.values():
            conversion(self.unit, unit)
        return self

    def unit_in(self, system: System) -> str:
        """The unit in which a report shows it."""
        return self.shown_in.get(system) or shown_unit(self.unit, system)

    @property
    def is_numeric(self) -> bool:
        return self.type not in ("text", "flag")

    @property
    def typed_unit(self) -> str:
        """The unit that a typed value is read in."""
        return "cycles" if self.type == "cycles" else self.unit

    @property
    def span(self) -> tuple[float, float]:
        """Its lowest and highest bound, whether or not those values themselves are allowed."""
        low = max((end for end in (self.above, self.minimum) if end is not None), default=-math.inf)
        high = min((end for end in (self.below, self.maximum) if end is not None), default=math.inf)
        return low, high

    @cached_property
    def safe_span(self) -> tuple[float, float]:
        """A number strictly between these is surely within bounds, so most need no closer look."""
        low, high = self.span
        return just_above(low), just_below(high)


class Range(Strict):
    """Where a rule holds, in the rule's own units, and what happens outside."""

    of: str
    min: float | None = None
    max: float | None = None
    outside: Literal["refuse", "clamp", "warn"]
    advice: str = ""

    @model_validator(mode="after")
    def _has_ends(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("A range needs min, max or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("The range's min is above its max. Swap them")
        return self


class Table(Strict):
    """Columns interpolated linearly in the first one, whose heading is a quantity or a `where` name."""

    columns: tuple[str, ...] = Field(min_length=2)
    rows: tuple[tuple[float, ...], ...] = Field(min_length=2)

    @model_validator(mode="after")
    def _is_regular(self) -> Self:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"Every row needs {len(self.columns)} numbers, one for each column")
        if any(first[0] >= second[0] for first, second in pairwise(self.rows)):
            raise ValueError(f"The rows must rise in {self.columns[0]}. Sort them and remove repeats")
        return self


class StatedNotice(Conditional):
    """A notice as a pack states it, raised when a condition holds. `{name}` in the text shows that quantity."""

    id: Slug
    level: Literal["note", "warning", "refuse"] = "warning"
    when: FormulaText | None = None
    message: str
    mend: str = ""


class Check(StatedNotice):
    """A finding about the case as a whole. A refusing one runs before any rule."""

    when: FormulaText
    quantity: QuantityName


class Branch(Strict):
    """One piece of a piecewise rule. The first branch whose `when` holds is taken."""

    when: FormulaText | None = None
    formula: FormulaText | None = None
    needs: tuple[QuantityName, ...] = ()
    where: dict[str, FormulaText] = Field(default_factory=dict)
    label: str = ""
    source: Source | None = None
    evidence: Evidence | None = None
    fitted_to: tuple[str, ...] | None = None
    convention: str = ""
    finding: StatedNotice | None = None

    @model_validator(mode="after")
    def _has_one_outcome(self) -> Self:
        if (self.formula is None) == (not self.needs):
            raise ValueError("A branch needs either a formula or a list of the inputs it `needs`")
        return self


class Form(Strict):
    """The part of a rule that may differ between its SI and US forms."""

    units: dict[str, str] = Field(default_factory=dict)
    formula: FormulaText | None = None
    branches: tuple[Branch, ...] = ()
    constants: dict[str, float] = Field(default_factory=dict)
    where: dict[str, FormulaText] = Field(default_factory=dict)
    rows: tuple[dict[str, float | str | tuple[str, ...]], ...] = ()
    table: Table | None = None
    ranges: tuple[Range, ...] = ()
    jumps: dict[str, tuple[float, ...]] = Field(default_factory=dict)


class Comparison(Strict):
    """A second fit of the same quantity, reported in a note when it differs by more than `tolerance`."""

    rule: str
    tolerance: float = Field(gt=0)


class Rule(Form):
    id: Slug
    provides: QuantityName
    title: str
    symbol: str = ""
    source: Source
    evidence: Evidence
    when: FormulaText | None = None
    selectable: bool = False
    precedence: Literal["first", "usual", "last"] = "usual"
    brings: dict[QuantityName, str] = Field(default_factory=dict)
    fitted_to: tuple[str, ...] = ()
    convention: str = ""
    notes: str = ""
    model: str = ""
    inputs: tuple[QuantityName, ...] = ()
    compare: Comparison | None = None
    findings: tuple[StatedNotice, ...] = ()
    symbols: dict[str, str] = Field(default_factory=dict)
    forms_differ_by: float | None = Field(default=None, gt=0)
    SI: Form | None = None
    US: Form | None = None

    @model_validator(mode="after")
    def _has_one_way_to_compute(self) -> Self:
        for form in (self.SI or self.US or self, self.US or self.SI or self):
            ways = (form.formula or self.formula, form.branches or self.branches, self.model)
            if sum(map(bool, ways)) != 1:
                raise ValueError("A rule needs exactly one of formula, branches and model")
        if self.evidence == "convention" and not (self.convention or self.notes):
            raise ValueError("A convention needs its reason. Add `convention` or `notes`")
        return self

    def form(self, system: System) -> Form:
        """The shared keys joined with that system's. A rule printed in one system only uses it for both."""
        own = (self.SI or self.US) if system == "SI" else (self.US or self.SI)
        if own is None:
            return self
        joined = {}
        for key in Form.model_fields:
            shared, specific = getattr(self, key), getattr(own, key)
            if isinstance(shared, dict):
                joined[key] = shared | specific
            else:
                joined[key] = shared + specific if key == "ranges" else specific or shared
        return Form.model_construct(**joined)

    @cached_property
    def hash(self) -> str:
        return content_hash(self.to_data())


class Manifest(Strict):
    """The [pack] table of pack.toml."""

    name: Slug
    version: str = Field(pattern=r"^\d+\.\d+\.\d+$")
    title: str
    description: str = ""
    extends: Slug | None = None
    adopts: bool = False
    method: bool = True
    removes: tuple[str, ...] = ()
    drops: tuple[str, ...] = ()
