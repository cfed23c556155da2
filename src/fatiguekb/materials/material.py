"""One material, as a file or a plugin states it."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, WithJsonSchema, field_validator, model_validator

from fatiguekb.materials.properties import PROPERTIES, Family, Graphite, graphite_of, standard_spelling, value_faults
from fatiguekb.units import read_value

Evidence = Literal["cross-checked", "single-source", "unconfirmed"]
# Kept as typed, so that a report shows what the file says. `properties` reads it.
Typed = Annotated[object, WithJsonSchema({"type": ["string", "number"]})]

# Set by whoever loads the material, never by its file.
PROVENANCE = ("origin", "path")
# The validation context of a caller that checks the values itself, to report every fault at once.
SHAPE_ONLY = {"check_values": False}


class Material(BaseModel):
    """A material's properties at room temperature, with where they come from."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True)

    name: str = Field(min_length=1, max_length=200)
    designation: str = ""
    condition: str = ""
    uns: str = ""
    other_designations: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    family: Family | None = None
    temper: Literal["annealed", "hardened"] | None = None
    graphite: Graphite | None = None
    ultimate_strength: Typed = None
    yield_strength: Typed = None
    compressive_strength: Typed = None
    hardness: Typed = None
    elastic_modulus: Typed = None
    true_fracture_strength: Typed = None
    fatigue_strength: Typed = None
    fatigue_strength_cycles: Typed = None
    fatigue_strength_deviation: Typed = None
    fatigue_coefficient: Typed = None
    fatigue_exponent: Typed = None
    size_min: Typed = None
    size_max: Typed = None

    line_coefficient: Typed = None
    line_exponent: Typed = None
    line_scatter: Typed = None
    design_line_coefficient: Typed = None
    design_line_reliability: Typed = None
    design_line_confidence: Typed = None
    tested_cycles_min: Typed = None
    tested_cycles_max: Typed = None
    tested_amplitude_min: Typed = None
    tested_amplitude_max: Typed = None

    # For the reader only: no calculation uses these.
    elongation: str = ""
    as_printed: str = ""
    fatigue_strength_kind: str = ""
    data_hash: str = ""
    # These move no number, but a run warns of what they show.
    test_points: tuple[str, ...] = ()

    source: str = Field(min_length=1)
    read_from: str = ""
    basis: Literal["minimum", "mean", "typical", "unstated"] = "unstated"
    evidence: Evidence = "single-source"
    fatigue_evidence: Evidence | None = None
    notes: str = ""
    extra: dict[str, Typed] = Field(default_factory=dict)

    origin: str = "plugin"
    path: Path | None = None

    @model_validator(mode="before")
    @classmethod
    def _graphite_from_family(cls, entry: object) -> object:
        if isinstance(entry, dict) and (form := graphite_of(str(entry.get("graphite") or entry.get("family")))):
            return entry | {"graphite": form}
        return entry

    @field_validator("family", "temper", "basis", "evidence", "fatigue_evidence", mode="before")
    @classmethod
    def _any_spelling(cls, choice: object) -> object:
        return standard_spelling(choice) if isinstance(choice, str) else choice

    @model_validator(mode="after")
    def _possible_values(self, info: ValidationInfo) -> Self:
        if info.context != SHAPE_ONLY and (faults := value_faults(dict(self))):
            raise ValueError(" ".join(str(error.at(self.name, key)) for key, error in faults))
        return self

    def __hash__(self) -> int:
        return hash((self.origin, self.name))

    def properties(self) -> dict[str, object]:
        """The properties that are set, as typed, under the names of the engine's quantities."""
        stated = {name: value for name in PROPERTIES if (value := getattr(self, name)) is not None}
        if self.test_points and self.line_exponent is not None:
            from fatiguekb.materials.tested_points import point_properties

            stated |= point_properties(self.test_points, read_value(self.line_exponent, ""))
        return stated | self.extra

    def to_dict(self) -> dict[str, object]:
        """What `fatiguekb materials show --json` prints: the entry, and where it is from."""
        return {**self.to_entry(), "origin": self.origin}

    def to_entry(self) -> dict[str, Any]:
        """The material as a `[[material]]` table."""
        entry = self.model_dump(mode="json", exclude=set(PROVENANCE))
        return {key: value for key, value in entry.items() if value not in (None, "", [], {})}
