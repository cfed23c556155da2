"""Reading fatiguekb.toml, format 1. docs/guides/company-data.md shows its use."""

import datetime
import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError, model_validator

from fatiguekb.cases.case import BookCheck, Team
from fatiguekb.errors import BadValueError, Fault, InputError, blaming
from fatiguekb.files.confinement import check_confined
from fatiguekb.files.schema_faults import schema_faults
from fatiguekb.files.toml import lower_keys, read_toml
from fatiguekb.rules.pack_format import Strict
from fatiguekb.workspace.settings import Pin, Settings

TEAM_FORMAT = 1
# With eight hexadecimal digits, one edit in four thousand million would go unseen.
SHORTEST_HASH = 8
_TO_REACH_IT = (
    "If you trust this file, start the workbench for a folder below it, or for one that holds all that it names. "
    "Packs and materials may also be allowed with --kb and --materials"
)


def _hash_prefix(text: str) -> str:
    # A report prints a hash in groups.
    digits = "".join(text.split()).lower().removeprefix("sha256:")
    if not re.fullmatch(f"[0-9a-f]{{{SHORTEST_HASH},64}}", digits):
        problem = f"{text[:80]!r} is not the start of a hash"
        mend = f"Copy at least its first {SHORTEST_HASH} characters from a report or `fatiguekb rules show`"
        raise BadValueError(problem, mend)
    return digits


def _path_text(text: str) -> str:
    if not text.strip():
        raise BadValueError("The path is empty", "Name a file or folder, or remove the entry")
    if re.search(r"[\x00-\x1f]", text):
        mend = "Write the path with forward slashes, or put it in single quotes"
        raise BadValueError(f"A backslash between double quotes does not separate folders: {text[:200]!r}", mend)
    return text.replace("\\", "/")


def _one_or_many(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _version_alone(value: object) -> object:
    if not isinstance(value, (str, dict)):
        raise BadValueError("A pin is a whole version in quotes", 'Write "1.0.0", or { version = "...", hash = "..." }')
    return {"version": value} if isinstance(value, str) else value


def _full_rule_id(rule: str) -> str:
    if not re.fullmatch(r"[^/\s]+/[^/\s]+", rule):
        raise BadValueError(f"{rule[:80]!r} is no rule's id", "Write pack/rule-id, as the report shows it")
    return rule


def _someone(by: str) -> str:
    if not by.strip():
        raise BadValueError("It is empty", "Say who made the check")
    return by


def _day(date: object) -> object:
    # pydantic would read a number as seconds since 1970.
    if not (isinstance(date, datetime.date) or re.fullmatch(r"\d{4}-\d\d-\d\d", str(date))):
        raise BadValueError("This is not a date", "Write it like 2025-01-31")
    return date


_Hash = Annotated[str, AfterValidator(_hash_prefix)]
_Path = Annotated[str, AfterValidator(_path_text)]
_Paths = Annotated[tuple[_Path, ...], BeforeValidator(_one_or_many)]


class _Report(Strict):
    """How the team's reports look. The options of a command come first."""

    templates: _Path | None = Field(default=None, description="A folder of report templates")
    logo: _Path | None = Field(default=None, description="A PNG, JPEG or SVG file")
    paper: Annotated[Literal["a4", "letter"] | None, BeforeValidator(_lower)] = Field(
        default=None, description="Without it, a case in US units goes on Letter and any other on A4"
    )


class _Pin(Strict):
    """What a pack or plugin must be. A version alone may be written as text."""

    version: str = Field(default="", description="The exact version")
    hash: _Hash = Field(
        default="",
        description="The first 8 or more characters of a pack's hash, which catches an edit without a new version",
    )

    @model_validator(mode="after")
    def _pins_something(self) -> "_Pin":
        if not (self.version or self.hash):
            raise BadValueError("This pins nothing", "Give a version, a hash or both")
        return self


class _Checked(Strict):
    """A check of one rule against its source. Reports show it until the rule is edited."""

    rule: Annotated[str, AfterValidator(_full_rule_id)] = Field(description="The id that the report shows")
    hash: _Hash = Field(description="The first 8 or more characters of the hash that `fatiguekb rules show` prints")
    by: Annotated[str, Field(max_length=500), AfterValidator(_someone)] = Field(description="Who made the check")
    date: Annotated[datetime.date, BeforeValidator(_day)] = Field(description="When, as 2025-01-31")
    note: str = Field(default="", description="A remark")


class TeamFile(Strict):
    """A team's fatiguekb.toml."""

    format: Literal[1] = Field(default=1, description="The version of this format")
    packs: _Paths = Field(
        default=(),
        description="Folders that each hold a pack.toml, or hold such folders. Paths start from this file's folder",
    )
    materials: _Paths = Field(default=(), description="Material files, or folders of them")
    plugins: Annotated[tuple[str, ...] | None, BeforeValidator(_one_or_many)] = Field(
        default=None,
        description="The plugins that the team uses. All others are forbidden, and `[]` forbids all. Without this "
        "key, a case may ask for any",
    )
    report: _Report = Field(default_factory=_Report, description="The look of reports")
    pins: dict[str, Annotated[_Pin, BeforeValidator(_version_alone)]] = Field(
        default_factory=dict, description="By the name of a pack or plugin. One that does not match stops every case"
    )
    checked: tuple[_Checked, ...] = Field(default=(), description="The team's checks of rules")


def read_settings(path: Path) -> Settings:
    stated, faults = _validated(lower_keys(read_toml(path)), str(path)), []

    def located(key: str, text: str) -> Path:
        found = Path(os.path.normpath(path.parent / text))
        with blaming(str(path), key):
            check_confined(found, path.parent, _TO_REACH_IT)
        return found

    templates = located("report.templates", stated.report.templates) if stated.report.templates else None
    logo = located("report.logo", stated.report.logo) if stated.report.logo else None
    mend = "Check the path, which starts from this file's folder"
    if templates and not templates.is_dir():
        faults.append(Fault(str(path), "report.templates", f"There is no folder {templates}", mend))
    if logo and not logo.is_file():
        faults.append(Fault(str(path), "report.logo", f"There is no file {logo}", mend))
    checked: dict[str, BookCheck] = {}
    for number, check in enumerate(stated.checked, start=1):
        if check.rule in checked:
            faults.append(Fault(str(path), f"checked[{number}]", f"{check.rule} is listed twice", "Keep the newer one"))
        checked[check.rule] = BookCheck(check.hash, check.by, check.date.isoformat(), check.note)
    if faults:
        raise InputError(faults)
    return Settings(
        Team(path, templates, logo, stated.report.paper or "", checked),
        tuple(located("packs", text) for text in stated.packs),
        tuple(located("materials", text) for text in stated.materials),
        stated.plugins,
        {name: Pin(pin.version.strip(), pin.hash) for name, pin in stated.pins.items()},
    )


def _validated(data: dict[str, Any], file: str) -> TeamFile:
    version = data.get("format", TEAM_FORMAT)
    if type(version) is not int or version != TEAM_FORMAT:
        mend = f"Write format = {TEAM_FORMAT}, or update fatiguekb if the file is meant for a newer version"
        raise InputError(Fault(file, "format", f"Format {version!r} is not known", mend))
    try:
        return TeamFile.model_validate(data)
    except ValidationError as error:
        known = dict.fromkeys(name for part in (TeamFile, _Report, _Pin, _Checked) for name in part.model_fields)
        raise InputError(_misplaced(fault) for fault in schema_faults(error, file, known_keys=known)) from None


def _misplaced(fault: Fault) -> Fault:
    """The fault, reworded for a key that was typed at the end of the file and so fell into the last table."""
    table, _, key = fault.key.rpartition(".")
    if table and key in ("format", "packs", "materials", "plugins"):
        return Fault(fault.file, fault.key, "This key does not belong in a table", "Move it above the first [heading]")
    return fault
