"""What a report's pages depend on besides its record. It is kept beside the record, which is the same in every form."""

from collections.abc import Mapping
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Literal

from pydantic import Field

from fatiguekb.cases.case import BookCheck
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.record.line_ends import LF, hash_with
from fatiguekb.resources import data_folder
from fatiguekb.rules.pack_format import Strict, content_hash
from fatiguekb.shafts.recognising import parts_of

HTML_MARK = "<!-- fatiguekb-style "
PDF_ATTACHMENT = "fatiguekb-style.json"
BUILD = "fatiguekb build"
FONTS = "system fonts"

BookChecks = Mapping[str, BookCheck]


class Look(Strict):
    paper: Literal["a4", "letter"]
    logo_type: Literal["", ".png", ".jpg", ".jpeg", ".svg"] = ""
    logo: str = ""  # base64
    # Only their hashes: a template is a program, and none is ever run from a report.
    templates: dict[str, str] = Field(default_factory=dict)
    book_checks: list[dict[str, BookCheck]] = Field(default_factory=list)  # for each case, by rule
    brief: bool = False
    title: str = ""  # of a package
    attached: list[str] = Field(default_factory=list)  # base64. The record has the hash of each
    drawn_by: dict[str, str] = Field(default_factory=dict)


def template_hashes(templates: Mapping[str, Path]) -> dict[str, str]:
    return {name: hash_with(templates[name], LF) for name in sorted(templates)}


@cache
def build_hash() -> str:
    """A hash of the code and templates, since two builds of one version number may draw differently."""
    paths = [*Path(__file__).parents[1].rglob("*.py"), *data_folder("reports").glob("[!.]*.*")]
    return content_hash(sorted(sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest() for path in paths))[:12]


def shown_book_checks(calculation: Calculation) -> BookChecks:
    """Those of the team's checks that fit a rule which was applied."""
    steps = (step for part in parts_of(calculation) for step in part.steps.values())
    entries = (step.application.plan.entry for step in steps if step.application is not None)
    team = calculation.case.team
    return {
        entry.id: check for entry in entries if team.checked and (check := team.check_of(entry.id, entry.rule.hash))
    }
