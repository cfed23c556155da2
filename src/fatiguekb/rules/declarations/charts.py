"""What a method's diagrams show: their axes, curves, marks and words."""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from fatiguekb.formulas import Formula
from fatiguekb.rules.declarations.terms import Named, Phrase, declared
from fatiguekb.rules.pack_format import FormulaText, Strict


def _checked(formula: Formula, info: ValidationInfo) -> Formula:
    for name in (*formula.names, *formula.probed):
        declared(name, info)
    return formula


def _listed(data: object) -> object:
    items = data if isinstance(data, list) else [data]
    return [{"text": item} if isinstance(item, str) else item for item in items]


Figured = Annotated[FormulaText, AfterValidator(_checked)]
# Parts that are joined. Each is the first of its phrases that holds, and a lone text or phrase needs no list.
Wording = Annotated[tuple[Annotated[tuple[Phrase, ...], BeforeValidator(_listed)], ...], BeforeValidator(_listed)]


class Drawn(Strict):
    """Something drawn while `when` holds. Its formulas are checked together, so that pruning drops it whole."""

    when: FormulaText | None = Field(
        default=None, description="The condition on which it is drawn. `false` turns off an inherited one"
    )

    @model_validator(mode="after")
    def _names_quantities(self, info: ValidationInfo) -> Self:
        for _, value in self:
            if isinstance(value, Formula):
                _checked(value, info)
        return self


class Labelled(Strict):
    """A quantity and what a diagram calls it."""

    quantity: Named = Field(description="Its name")
    label: Wording = Field(description="Its words")


class Axis(Labelled):
    """The quantity along an axis, and the values that the axis must reach."""

    covers: tuple[Figured, ...] = Field(default=(), description="Places that the axis must reach")


class Mark(Drawn):
    """A point or, with one coordinate, a line across the plot."""

    x: FormulaText | None = Field(default=None, description="Its place across. A mark off the plot is left out")
    y: FormulaText | None = Field(default=None, description="Its place up")
    marker: Literal["diamond", "square", "triangle"] = Field(default="diamond", description="Its shape")
    label: Wording = Field(description="Its words")


class CasePoint(Drawn):
    """Where the case lies."""

    x: FormulaText = Field(description="Its place across")
    y: FormulaText = Field(description="Its place up")
    label: Wording = Field(description="Its words")


class Diagram(Drawn):
    """Of a case's diagrams, the first for which `main` holds stands on the report's first sheet."""

    main: FormulaText | None = Field(
        default=None,
        description="The condition on which it stands on the first sheet. If none holds, the first diagram with two "
        "axes does",
    )


class Chart(Diagram):
    """What the diagrams with two axes share. The first of `points` that holds is this case."""

    caption: Wording = Field(description="Printed under it")
    x: Axis = Field(description="The axis across")
    y: Axis = Field(description="The axis up")
    marks: tuple[Mark, ...] = Field(default=(), description="Points and lines to mark")
    points: tuple[CasePoint, ...] = Field(default=(), description="The first that holds is this case")


class Trace(NamedTuple):
    """A quantity whose rules are run for many values of some others."""

    name: str
    over: tuple[str, ...]


class Stretch(Drawn):
    """The part of an S-N curve between two numbers of cycles."""

    start: FormulaText | None = Field(default=None, description="Its first cycles")
    end: FormulaText | None = Field(default=None, description="Its last cycles")
    style: Literal["solid", "dashed", "dotted"] = Field(default="solid", description="Of the line")
    label: Wording = Field(description="Its words")


class SnDiagram(Chart):
    """Stress against cycles. The rules give the `traced` axis from the other."""

    traced: Literal["x", "y"] = Field(
        description="`y` if the rules give the stress from the cycles, `x` if they give the cycles from the stress"
    )
    start: float = Field(default=1, ge=1, le=1e9, description="The fewest cycles shown")
    lines: tuple[Stretch, ...] = Field(min_length=1, description="The stretches of the curve")

    def traces(self) -> Iterator[Trace]:
        given, found = (self.x, self.y) if self.traced == "y" else (self.y, self.x)
        yield Trace(found.quantity, (given.quantity,))


class Envelope(Labelled):
    """The loads at which a quantity reaches its `limit`. A rule for the `amplitude` there spares a search."""

    limit: Figured = Field(description="The value of the quantity on the envelope")
    safe: Literal["higher", "lower"] = Field(description="Which side of that is safe")
    amplitude: Named | None = Field(default=None, description="A quantity that gives the amplitude on the envelope")
    ends_at: Figured | None = Field(default=None, description="The mean at which it meets the axis")


class LoadLine(Drawn):
    """The way in which the load is taken to grow."""

    grows: Literal["both", "amplitude", "mean", "nearest"] = Field(
        description="What grows, or towards the `nearest` point"
    )
    label: Wording = Field(description="Its words")


class MeanAmplitudeDiagram(Chart):
    """Amplitude against mean. `peak` limits their sum, and `factor` takes the load along its line to the envelope."""

    envelope: Envelope = Field(description="The loads that are just bearable")
    peak: Labelled | None = Field(default=None, description="The quantity that limits mean plus amplitude")
    breaks_at: Figured | None = Field(default=None, description="Bounds the shading where `peak` has no value")
    load_lines: tuple[LoadLine, ...] = Field(default=(), description="The first that holds is drawn")
    factor: Labelled | None = Field(
        default=None, description="The quantity by which the load grows until it meets the envelope"
    )

    def traces(self) -> Iterator[Trace]:
        yield Trace(self.envelope.quantity, (self.x.quantity, self.y.quantity))
        if self.envelope.amplitude:
            yield Trace(self.envelope.amplitude, (self.x.quantity,))


class FactorDiagram(Diagram):
    """Bars from `start` to `end`, one for each factor in the rule of `end`, or in that of a factor it `expands`.

    Where that rule is no plain product, `through` lists the factors, and each bar is `end` with the later ones at 1.
    """

    caption: Wording = Field(description="Printed under it")
    label: Wording = Field(description="Of the axis")
    start: Labelled = Field(description="The first bar")
    end: Labelled = Field(description="The last bar")
    expands: tuple[Named, ...] = Field(default=(), description="Factors whose own factors are shown")
    through: tuple[Named, ...] = Field(default=(), description="The factors, where the rule is no plain product")

    def traces(self) -> Iterator[Trace]:
        yield Trace(self.end.quantity, (self.start.quantity,))


class Sketch(Strict):
    """What the sketch needs from the rules. It finds the dimensions and loads by their keys in the case."""

    root_radius: Named | None = Field(default=None, description="The radius at the root of the notch")
    bent_flatwise: Figured | None = Field(
        default=None, description="The condition that a plate bends through its thickness"
    )
    width_upright: Figured | None = Field(
        default=None, description="The condition that the width lies in the plane of bending"
    )


class EnvelopeSearch(Strict):
    """What the search models vary and read. With the choices of `along_rays`, `factor` scales the whole load."""

    mean: Named = Field(description="The mean stress")
    amplitude: Named = Field(description="The stress amplitude")
    equivalent: Named = Field(description="The stress that equals `strength` on the envelope")
    strength: Named = Field(description="That strength")
    factor: Named | None = Field(
        default=None, description="For the model `nearest-point-search`: the factor on the whole load"
    )
    along_rays: dict[Named, str] = Field(
        default_factory=dict, description="The choices under which `factor` scales the whole load"
    )


class Diagrams(Strict):
    """A method's diagrams, by kind and name. Their curves are traced by running the rules."""

    factors: dict[str, FactorDiagram] = Field(default_factory=dict, description="Bars of correction factors")
    sn: dict[str, SnDiagram] = Field(default_factory=dict, description="S-N diagrams")
    mean_amplitude: dict[str, MeanAmplitudeDiagram] = Field(default_factory=dict, description="Mean-amplitude diagrams")
    sketch: Sketch | None = Field(default=None, description="A sketch of the part")
    search: EnvelopeSearch | None = Field(
        default=None, description="For the models `amplitude-search` and `nearest-point-search`"
    )

    def traces(self) -> Iterator[Trace]:
        """The curves for which rules are run on other values than the case's."""
        for charts in (self.sn, self.mean_amplitude):
            yield from (trace for chart in charts.values() for trace in chart.traces())
        if search := self.search:
            yield Trace(search.equivalent, (search.mean, search.amplitude))
