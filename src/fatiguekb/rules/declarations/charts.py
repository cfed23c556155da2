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

    when: FormulaText | None = None

    @model_validator(mode="after")
    def _names_quantities(self, info: ValidationInfo) -> Self:
        for _, value in self:
            if isinstance(value, Formula):
                _checked(value, info)
        return self


class Labelled(Strict):
    quantity: Named
    label: Wording


class Axis(Labelled):
    """The quantity along an axis, and the values that the axis must reach."""

    covers: tuple[Figured, ...] = ()


class Mark(Drawn):
    """A point or, with one coordinate, a line across the plot."""

    x: FormulaText | None = None
    y: FormulaText | None = None
    marker: Literal["diamond", "square", "triangle"] = "diamond"
    label: Wording


class CasePoint(Drawn):
    x: FormulaText
    y: FormulaText
    label: Wording


class Diagram(Drawn):
    """Of a case's diagrams, the first for which `main` holds stands on the report's first sheet."""

    main: FormulaText | None = None


class Chart(Diagram):
    """What the diagrams with two axes share. The first of `points` that holds is this case."""

    caption: Wording
    x: Axis
    y: Axis
    marks: tuple[Mark, ...] = ()
    points: tuple[CasePoint, ...] = ()


class Trace(NamedTuple):
    """A quantity whose rules are run for many values of some others."""

    name: str
    over: tuple[str, ...]


class Stretch(Drawn):
    """The part of an S-N curve between two numbers of cycles."""

    start: FormulaText | None = None
    end: FormulaText | None = None
    style: Literal["solid", "dashed", "dotted"] = "solid"
    label: Wording


class SnDiagram(Chart):
    """Stress against cycles. The rules give the `traced` axis from the other."""

    traced: Literal["x", "y"]
    start: float = Field(default=1, ge=1, le=1e9)
    lines: tuple[Stretch, ...] = Field(min_length=1)

    def traces(self) -> Iterator[Trace]:
        given, found = (self.x, self.y) if self.traced == "y" else (self.y, self.x)
        yield Trace(found.quantity, (given.quantity,))


class Envelope(Labelled):
    """The loads at which a quantity reaches its `limit`. A rule for the `amplitude` there spares a search."""

    limit: Figured
    safe: Literal["higher", "lower"]
    amplitude: Named | None = None
    ends_at: Figured | None = None


class LoadLine(Drawn):
    grows: Literal["both", "amplitude", "mean", "nearest"]
    label: Wording


class MeanAmplitudeDiagram(Chart):
    """Amplitude against mean. `peak` limits their sum, and `factor` takes the load along its line to the envelope."""

    envelope: Envelope
    peak: Labelled | None = None
    breaks_at: Figured | None = None
    load_lines: tuple[LoadLine, ...] = ()
    factor: Labelled | None = None

    def traces(self) -> Iterator[Trace]:
        yield Trace(self.envelope.quantity, (self.x.quantity, self.y.quantity))
        if self.envelope.amplitude:
            yield Trace(self.envelope.amplitude, (self.x.quantity,))


class FactorDiagram(Diagram):
    """Bars from `start` to `end`, one for each factor in the rule of `end`, or in that of a factor it `expands`.

    Where that rule is no plain product, `through` lists the factors, and each bar is `end` with the later ones at 1.
    """

    caption: Wording
    label: Wording
    start: Labelled
    end: Labelled
    expands: tuple[Named, ...] = ()
    through: tuple[Named, ...] = ()

    def traces(self) -> Iterator[Trace]:
        yield Trace(self.end.quantity, (self.start.quantity,))


class Sketch(Strict):
    """What the sketch needs from the rules. It finds the dimensions and loads by their keys in the case."""

    root_radius: Named | None = None
    bent_flatwise: Figured | None = None
    width_upright: Figured | None = None


class EnvelopeSearch(Strict):
    """What the search models vary and read. With the choices of `along_rays`, `factor` scales the whole load."""

    mean: Named
    amplitude: Named
    equivalent: Named
    strength: Named
    factor: Named | None = None
    along_rays: dict[Named, str] = Field(default_factory=dict)


class Diagrams(Strict):
    factors: dict[str, FactorDiagram] = Field(default_factory=dict)
    sn: dict[str, SnDiagram] = Field(default_factory=dict)
    mean_amplitude: dict[str, MeanAmplitudeDiagram] = Field(default_factory=dict)
    sketch: Sketch | None = None
    search: EnvelopeSearch | None = None

    def traces(self) -> Iterator[Trace]:
        """The curves for which rules are run on other values than the case's."""
        for charts in (self.sn, self.mean_amplitude):
            yield from (trace for chart in charts.values() for trace in chart.traces())
        if search := self.search:
            yield Trace(search.equivalent, (search.mean, search.amplitude))
