"""How a method's estimate has fared against tests, and what to say of a case that relies on it."""

from typing import Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from fatiguekb.formulas import Formula
from fatiguekb.rules.declarations.terms import PLACEHOLDER, Named, Phrase, declared
from fatiguekb.rules.pack_format import Evidence, FormulaText, Slug, Strict

# What the texts may show besides quantities: a kind's title and figures, and the case's own margin.
FIGURES = ("kind_title", "points", "low", "median", "high", "margin")


def _note_names(info: ValidationInfo, *conditions: Formula | None, text: str = "") -> None:
    tested = (name for condition in filter(None, conditions) for name in (*condition.names, *condition.probed))
    for name in (*tested, *(name for name in PLACEHOLDER.findall(text) if name not in FIGURES)):
        declared(name, info)


class Figures(Strict):
    """The margins that a method gave at measured failures: their number, median, and 5th and 95th percentiles."""

    points: int = Field(gt=0, description="The number of failures")
    low: float = Field(gt=0, description="The 5th percentile")
    median: float = Field(description="The median")
    high: float = Field(description="The 95th percentile. A pass with a margin under it gets the warning")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.low <= self.median <= self.high:
            raise ValueError("The figures must rise from low through median to high")
        return self


class Kind(Strict):
    """A kind of material and load. It stands in as the nearest for a case that is not `exact`."""

    title: str = Field(description="Its name in the report")
    when: FormulaText = Field(description="The first kind for which this holds is the case's")
    exact: FormulaText | None = Field(
        default=None, description="Where this does not hold, the kind is called the nearest"
    )
    works: tuple[str, ...] = Field(min_length=1, description="The works that hold the tests")
    evidence: Evidence = Field(default="single-source", description="How well they are confirmed")

    @model_validator(mode="after")
    def _names_quantities(self, info: ValidationInfo) -> Self:
        _note_names(info, self.when, self.exact)
        return self


class Rework(Strict):
    """Other choices under which to work the case, `when` a condition holds."""

    when: FormulaText = Field(description="Its condition")
    choices: dict[Named, str] = Field(min_length=1, description="Values of text inputs")

    @model_validator(mode="after")
    def _names_choices(self, info: ValidationInfo) -> Self:
        _note_names(info, self.when)
        for name, choice in self.choices.items():
            if info.context and choice not in info.context[0][name].choices:
                raise ValueError(f"{name} has no choice {choice}")
        return self


class Caution(Strict):
    """The words of a warning."""

    id: Slug = Field(description="What a case writes under [waive]")
    level: Literal["note", "warning"] = Field(default="warning", description="How grave it is")
    message: str = Field(
        description="What is wrong. It may show quantities, `{margin}`, and what the record's `sentence` may"
    )
    mend: str = Field(default="", description="What to do")

    @model_validator(mode="after")
    def _shows_quantities(self, info: ValidationInfo) -> Self:
        _note_names(info, text=self.message + self.mend)
        return self


class Rival(Caution, Rework):
    """A warning for a case that meets its limit, and would miss it under choices that tests bear out better."""


class TrackRecord(Strict):
    """`of` is the answer that was compared with tests. Of the kinds, the first that holds is the case's."""

    of: Named = Field(description="An answer with `fails_at`. The margin is how many times better than that it is")
    when: FormulaText | None = Field(
        default=None, description="Where the record applies. `false` turns off an inherited one"
    )
    otherwise: tuple[Phrase, ...] = Field(default=(), description="Why it does not apply")
    sentence: str = Field(
        default="At {points} measured failures of {kind_title}, this method gave a median margin of {median}, "
        "and from {low} to {high} at nine in ten",
        description="For the first sheet. It may show `{kind_title}`, `{points}`, `{low}`, `{median}` and `{high}`",
    )
    axis: str = Field(default="Margin at a measured failure", description="The label of its plot")
    warning: Caution = Field(
        default=Caution.model_construct(
            id="margin-within-error",
            message="The margin, {margin}, is within this method's error for {kind_title}",
            mend="A margin of {high} would cover it; tested data is the cure",
        ),
        description="For a pass within the error",
    )
    judged_with: Rework | None = Field(
        default=None, description="While it holds, the margin is that under other choices"
    )
    rival: dict[str, Rival] = Field(
        default_factory=dict, description="Warnings, by name. `{margin}` is the answer under the other choices"
    )
    kind: dict[str, Kind] = Field(default_factory=dict, description="The kinds of material and load, by name")
    figures: dict[str, Figures] = Field(default_factory=dict, description="By the name of the kind")

    @model_validator(mode="after")
    def _is_whole(self, info: ValidationInfo) -> Self:
        _note_names(info, self.when)
        if strays := sorted(self.figures.keys() - self.kind.keys()):
            raise ValueError(f"There are figures for {strays[0]}, which is not declared as a kind")
        if strays := [name for name in PLACEHOLDER.findall(self.sentence) if name not in FIGURES]:
            raise ValueError(f"The sentence shows {strays[0]}, and can show only {', '.join(FIGURES)}")
        return self
