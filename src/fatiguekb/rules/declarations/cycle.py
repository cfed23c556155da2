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

    form: TextName = Field(default="", description="`blocks`, `shares` or `history`. Summing shares needs it")
    open_block: FlagName = Field(
        default="", description="Whether the last block omits its cycles. Without this it may not"
    )
    swing: NumberName = Field(default="", description="The damage of one swing between all blocks")
    time_span: NumberName = Field(default="", description="From a history's first time to its last")
    sample_rate: NumberName = Field(default="", description="Of a history")
    sample_count: NumberName = Field(default="", description="Of a history")
    open_residue: FlagName = Field(default="", description="Whether a history's residue is left open")
    closed: NumberName = Field(default="", description="The damage with the residue closed")
    strained_load: TextName = Field(default="", description="The load whose history is a strain")
    peak_strain: NumberName = Field(default="", description="Its largest strain")


class Asked(Strict):
    """What the sums and searches ask of the rules."""

    has_passes: FlagName = Field(default="", description="Whether the case requires a number of passes")
    passes: NumberName = Field(default="", description="That number. More than one closes a history's residue")
    limit: NumberName = Field(default="", description="The damage that is allowed")
    passes_to_limit: NumberName = Field(default="", description="The passes until the sum reaches it")
    used_up: FlagName = Field(default="", description="Whether the closed blocks have used up the part")
    remaining: NumberName = Field(default="", description="The cycles left at an open block")
    per_microstrain: NumberName = Field(default="", description="The stress of one microstrain")
    amplitudes_grow: Figured | None = Field(
        default=None, description="The condition that the model `load-factor-search` scales the amplitudes"
    )
    means_grow: Figured | None = Field(default=None, description="The condition that it scales the means")


class Alternating(Strict):
    """A flag that, `when` this holds, is set for all rows alike by whether any row of a load alternates."""

    flag: FlagName = Field(description="The flag input")
    key: str = Field(description="The load's table")
    when: Figured = Field(description="The condition on which it is set")


class Manson(Strict):
    """The choice that selects Manson's sequence, and the undamaged line that it starts from."""

    chosen_by: TextName = Field(description="The input that chooses the damage rule")
    choice: str = Field(description="Its value for Manson's")
    pivot_life: NumberName = Field(description="The cycles at which the damaged line turns")
    pivot_stress: NumberName = Field(description="The stress there")
    exponent: NumberName = Field(description="Of the line")
    is_kneed: FlagName = Field(description="Whether the line has a knee")
    knee_life: NumberName = Field(description="The cycles at the knee")


class SpectrumChart(Strict):
    """The marks and words of the cumulative spectrum, which is drawn against the curve of life over severity."""

    axis: str = Field(default="", description="The label of the stress axis")
    top: tuple[NumberName, ...] = Field(default=(), description="The top of the curve: the first that is known")
    knee: NumberName = Field(default="", description="The stress at the knee")
    knee_life: NumberName = Field(default="", description="The cycles at the knee")
    damaged: NumberName = Field(default="", description="The damaged limit")
    held_false: tuple[FlagName, ...] = Field(default=(), description="Flags that are held false along the line")
    over_passes: str = Field(
        default="The required passes", description="The label of the spectrum over the required passes"
    )
    over_knee_life: str = Field(
        default="Over the life at the knee", description="Its label where no passes are required"
    )


class Curve(Strict):
    """A load that is held against an S-N curve of its own, and has its own sum, `when` the case has it."""

    key: str = Field(description="The load's table")
    when: FlagName = Field(description="The flag that the case has it")
    severity: NumberName = Field(description="Ranks its rows")
    life: NumberName = Field(description="A row's life on this curve")
    damage: NumberName = Field(description="Its sum")
    heading: str = Field(description="Of the severity")
    knees: tuple[NumberName, ...] = Field(default=(), description="The knees to draw")


class Cycle(Strict):
    """What is worked out for each block or counted cycle, and what is kept of them all."""

    flag: FlagName = Field(
        description="A flag input with no key and `default = false`. It is true while the whole case is worked with "
        "the severest row's loads"
    )
    severity: NumberName = Field(
        description='Ranks the rows. Higher is worse, unless it is an answer with `safe = "higher"`'
    )
    life: NumberName = Field(default="", description="A row's life in cycles")
    damage: NumberName = Field(
        default="", description="The result that the model `miner-sum` gives: the sum of cycles over life"
    )
    line: NumberName = Field(default="", description="A value of the S-N line. Without it there is no chart")
    static: NumberName = Field(
        default="", description="Of the rows with a life of 0, the severest has the lowest value of this"
    )
    amplitude: NumberName = Field(default="", description="The stress that, added to `mean`, breaks a tie")
    mean: NumberName = Field(default="", description="The mean stress. A given one grows with the load")
    worst: tuple[NumberName, ...] = Field(
        default=(), description="Answers that the model `worst-row` gives: the worst value of any row"
    )
    worst_without_passes: tuple[NumberName, ...] = Field(
        default=(), description="The same, only where `asked.has_passes` is false"
    )
    of_the_whole: tuple[Named, ...] = Field(
        default=(), description="Inputs that no single row sees, such as a design life"
    )
    size: Literal["amplitude", "range"] = Field(
        default="amplitude", description="The key by which a row arrives, where a load has both"
    )
    assumes_zero_mean: bool = Field(
        default=True,
        description="If false, blocks that state no mean leave it unknown; among blocks that state one, a size alone "
        "runs up from zero",
    )
    curves: dict[str, Curve] = Field(
        default_factory=dict,
        description="Loads with curves of their own. Two need not line up: the second is then counted apart, under "
        "`spectrum.beside`",
    )
    sums: dict[NumberName, NumberName] = Field(
        default_factory=dict,
        description='`{ result = "life" }`: further results of `miner-sum`, each counted against its own life',
    )
    any_row: dict[FlagName, FlagName] = Field(
        default_factory=dict,
        description='`{ flag = "condition" }`: the flag input tells every row whether any row meets the condition, '
        "which is another flag",
    )
    columns: dict[NumberName, str] = Field(
        default_factory=dict,
        description="The quantities to list, with their headings. By default the loads, the severity and the worst "
        "answers",
    )
    caption: str = Field(default="", description="A sentence under that list")
    refusal: str = Field(
        default="", description="The words in which a method that has no sum refuses blocks and histories"
    )
    alternating: Alternating | None = Field(default=None, description="Tells all rows whether any alternates")
    told: Told = Field(default=Told.model_construct(), description="The inputs that receive facts")
    asked: Asked = Field(default=Asked.model_construct(), description="What the models read")
    manson: Manson | None = Field(default=None, description="For Manson's rule")
    chart: SpectrumChart | None = Field(default=None, description="For the cumulative spectrum")

    @property
    def kept(self) -> tuple[str, ...]:
        """The answers of which the worst over all rows may be kept."""
        return (*self.worst_without_passes, *self.worst)

    @property
    def lives(self) -> dict[str, str]:
        """For each further sum of damage, the life that the cycles are counted against."""
        return {curve.damage: curve.life for curve in self.curves.values()} | self.sums
