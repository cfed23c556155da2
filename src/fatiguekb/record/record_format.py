"""The shape of a record: as JSON, and as the models that check a saved one. docs/reference/json.md lists every key."""

from typing import Any, Literal, NotRequired, TypedDict

from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictFloat, StrictStr

from fatiguekb.evaluation.calculation import ResultJson
from fatiguekb.rules.pack_format import Check, Quantity, Rule, Strict, Work
from fatiguekb.version import Conventions

ATTACHED = "attachment"  # the role of a picture or note that the case attaches


class RuleJson(TypedDict):
    id: str
    hash: str
    rule: dict[str, Any]  # as a pack would state it
    borrowed: NotRequired[Literal["listed", "chosen"]]


class FileJson(TypedDict):
    role: str
    name: str
    sha256: str
    bytes: NotRequired[int]
    sha256_lf: NotRequired[str]


class AuditJson(TypedDict):
    """The parts that are read as JSON. `Audit` has them all."""

    program: dict[str, str | int]
    plugins: list[str]
    packs: list[dict[str, str]]
    files: list[FileJson]
    hashes: dict[str, str]
    rules: list[RuleJson]
    shaft: NotRequired["AuditJson"]  # its packs and rules


class RecordJson(ResultJson):
    audit: AuditJson


class PackageJson(TypedDict):
    """Several records, each with a key of `shared` in place of a rule or a declared part."""

    format: int
    cases: list[RecordJson]
    shared: dict[str, object]


class _Open(BaseModel):
    """Further keys are compared with the recomputed result, not refused."""

    model_config = ConfigDict(extra="ignore", frozen=True, defer_build=True)


class Program(Strict):
    name: str
    version: str
    conventions: int = Field(default=Conventions.V0_1, ge=Conventions.V0_1, strict=True)
    numpy: str = ""  # where it drew random samples


class PackEntry(Strict):
    name: str
    version: str
    hash: str
    provider: str = ""


class FileEntry(Strict):
    role: Literal["case", "material", "team", "table", "model", "attachment"]
    name: str
    sha256: str
    bytes: int | None = None
    sha256_lf: str = ""  # of a text file with Unix line ends, where it had others


class MethodEntry(Strict):
    name: str
    title: str
    chosen: dict[str, str]


class RuleEntry(Strict):
    id: str
    hash: str
    rule: Rule
    borrowed: Literal["listed", "chosen"] | None = None


class Embedded(Strict):
    """A method, or the pack of a shaft's own rules."""

    packs: list[PackEntry]
    method: MethodEntry
    works: dict[str, Work]
    quantities: dict[str, Quantity]
    checks: list[Check]
    declarations: dict[str, object] | None = None  # checked against the quantities when the method is made
    rules: list[RuleEntry]


class Audit(Embedded):
    program: Program
    plugins: list[str]
    models: dict[str, str]
    files: list[FileEntry]
    case: dict[str, Any]
    material: dict[str, Any] | None
    hashes: dict[str, str]
    shaft: Embedded | None = None


class ValueEntry(_Open):
    value: StrictBool | StrictFloat | StrictStr
    unit: str = ""
    rule: str = ""


class FindingEntry(_Open):
    id: str


class _Result(_Open):
    title: str = ""
    verdict: str
    values: dict[str, ValueEntry]
    not_computed: dict[str, list[str]]
    findings: list[FindingEntry]


class SectionEntry(_Result):
    name: str


class Stored(_Result):
    sections: list[SectionEntry] = Field(default_factory=list)  # of a shaft
    audit: Audit
