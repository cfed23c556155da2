"""What a cycle is to a method, so that blocks and histories can go through its rules. An empty name is not declared."""

from functools import partial
from typing import Annotated, Literal

from pydantic import AfterValidator, Field, ValidationInfo

from fatiguekb.errors import BadValueError
from fatiguekb.rules.declarations.charts import Figured
from fatiguekb.rules.declarations.terms import Named
from fatiguekb.rules.pack_format import Strict


def _of_type(wanted: str, name: str, info: ValidationInfo) -> str:
    assert info.context is not None
    quantity = info.context[0][name]
    if (found := "number" if quantity.is_numeric else quantity.type) != wanted:
        raise BadValueError(f"It names {name}, which is a {found}", f"Name a {wanted}")
    return name


NumberName = Annotated[Named, AfterValidator(partial(_of_type, "number"))]
FlagName = Annotated[Named, AfterValidator(partial(_of_type, "flag"))]
TextName = Annotated[Named, AfterValidator(partial(_of_type, "text"))]


class Told(Strict):
    """The inputs that receive the facts of a spectrum."""

    form: TextName = ""
    open_block: FlagName = ""
    swing: NumberName = ""
    time_span: NumberName = ""
    sample_rate: NumberName = ""
    sample_count: NumberName = ""
    open_residue: FlagName = ""
    closed: NumberName = ""
    strained_load: TextName = ""
    peak_strain: NumberName = ""


class Asked(Strict):
    """What the sums and searches ask of the rules."""

    has_passes: FlagName = ""
    passes: NumberName = ""
    limit: NumberName = ""
    passes_to_limit: NumberName = ""
    used_up: FlagName = ""
    remaining: NumberName = ""
    per_microstrain: NumberName = ""
    amplitudes_grow: Figured | None = None
    means_grow: Figured | None = None


class Alternating(Strict):
    """A flag that, `when` this holds, is set for all rows alike by whether any row of a load alternates."""

    flag: FlagName
    key: str
    when: Figured


class Manson(Strict):
    """The choice that selects Manson's sequence, and the undamaged line that it starts from."""

    chosen_by: TextName
    choice: str
    pivot_life: NumberName
    pivot_stress: NumberName
    exponent: NumberName
    is_kneed: FlagName
    knee_life: NumberName


class SpectrumChart(Strict):
    """The marks and words of the cumulative spectrum, which is drawn against the curve of life over severity."""

    axis: str = ""
    top: tuple[NumberName, ...] = ()
    knee: NumberName = ""
    knee_life: NumberName = ""
    damaged: NumberName = ""
    held_false: tuple[FlagName, ...] = ()
    over_passes: str = "The required passes"
    over_knee_life: str = "Over the life at the knee"


class Curve(Strict):
    """A load that is held against an S-N curve of its own, and has its own sum, `when` the case has it."""

    key: str
    when: FlagName
    severity: NumberName
    life: NumberName
    damage: NumberName
    heading: str
    knees: tuple[NumberName, ...] = ()


class Cycle(Strict):
    """What is worked out for each block or counted cycle, and what is kept of them all."""

    flag: FlagName
    severity: NumberName
    life: NumberName = ""
    damage: NumberName = ""
    line: NumberName = ""
    static: NumberName = ""
    amplitude: NumberName = ""
    mean: NumberName = ""
    worst: tuple[NumberName, ...] = ()
    worst_without_passes: tuple[NumberName, ...] = ()
    of_the_whole: tuple[Named, ...] = ()
    size: Literal["amplitude", "range"] = "amplitude"
    assumes_zero_mean: bool = True
    curves: dict[str, Curve] = Field(default_factory=dict)
    sums: dict[NumberName, NumberName] = Field(default_factory=dict)
    any_row: dict[FlagName, FlagName] = Field(default_factory=dict)
    columns: dict[NumberName, str] = Field(default_factory=dict)
    caption: str = ""
    refusal: str = ""  # the words in which a method that has no sum refuses blocks and histories
    alternating: Alternating | None = None
    told: Told = Told.model_construct()
    asked: Asked = Asked.model_construct()
    manson: Manson | None = None
    chart: SpectrumChart | None = None

    @property
    def kept(self) -> tuple[str, ...]:
        """The answers of which the worst over all rows may be kept."""
        return (*self.worst_without_passes, *self.worst)

    @property
    def lives(self) -> dict[str, str]:
        """For each further sum of damage, the life that the cycles are counted against."""
        return {curve.damage: curve.life for curve in self.curves.values()} | self.sums
