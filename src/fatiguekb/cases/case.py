"""A case as read, with what its team's fatiguekb.toml says about its reports."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from fatiguekb.errors import Fault
from fatiguekb.materials import Material
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack_format import System
from fatiguekb.tables.loggers.readers import Readers
from fatiguekb.version import LATEST, Conventions

CASE_FORMAT = 1

Origin = Literal["case", "material", "default", "given", "rule"]
Value = float | str | bool
Distribution = Literal["normal", "lognormal", "uniform"]


@dataclass(frozen=True)
class BookCheck:
    """Someone's comparison of a rule with the printed book. It counts only while the rule has this hash."""

    hash: str
    by: str
    date: str = ""
    note: str = ""


@dataclass(frozen=True)
class Team:
    file: Path | None = None
    templates: Path | None = None
    logo: Path | None = None
    paper: str = ""
    checked: dict[str, BookCheck] = field(default_factory=dict)  # by full rule id

    def check_of(self, rule_id: str, rule_hash: str) -> BookCheck | None:
        check = self.checked.get(rule_id)
        return check if check and check.hash and rule_hash.startswith(check.hash) else None


@dataclass(frozen=True, slots=True)
class Spread:
    """How an input scatters about its mean. `size` is the standard deviation or, if uniform, the half-width."""

    distribution: Distribution
    size: float


@dataclass(frozen=True, slots=True)
class Input:
    """A value that no rule made, in the engine's unit. Evaluating many rows at once, it may be an array."""

    value: Any
    origin: Origin
    key: str = ""
    typed: str = ""
    reason: str = ""
    replaces: str = ""  # the library's value, when the case overrides it
    spread: Spread | None = None


@dataclass(frozen=True, slots=True)
class Expectation:
    value: Value
    tolerance: float


@dataclass(frozen=True)
class CurvePoints:
    """An S-N curve as points, by rising cycles. The stresses are in MPa, and `measure` says what they are."""

    measure: str
    cycles: tuple[float, ...]
    stresses: tuple[float, ...]
    files: dict[str, str] = field(default_factory=dict)  # as the case names it: SHA-256
    read: tuple[str, ...] = ()  # what was read of that file, in sentences
    path: Path | None = None


@dataclass(frozen=True)
class Document:
    """A case before it is read: plain JSON-like data, what to call it, and the folder its paths start from."""

    data: dict[str, Any]
    file: str = "case"
    folder: Path = Path()
    path: Path | None = None
    sha256: str = ""  # of the file as it was read
    conventions: Conventions = LATEST


@dataclass
class Case:
    document: Document
    method: Method
    title: str = ""
    units: System = "SI"
    material: Material | None = None
    inputs: dict[str, Input] = field(default_factory=dict)
    spectra: dict[str, Any] = field(default_factory=dict)  # "load.bending.blocks" and the like, still as typed
    points: CurvePoints | None = None
    waivers: dict[str, str] = field(default_factory=dict)
    review: dict[str, str] = field(default_factory=dict)
    expect: dict[str, Expectation] = field(default_factory=dict)
    team: Team = field(default_factory=Team)
    readers: Readers = field(default_factory=Readers)  # of the files that it names
    # Reading goes on past a fault, and so does evaluation, so that one run reports them all.
    faults: list[Fault] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)

    @property
    def file(self) -> str:
        return self.document.file


def pinned(case: Case, name: str, value: float) -> Case:
    """A copy with this value of one quantity, as if the case had stated it."""
    stated = replace(case.inputs[name], value=value) if name in case.inputs else Input(value, "given")
    return replace(case, inputs=case.inputs | {name: stated})
