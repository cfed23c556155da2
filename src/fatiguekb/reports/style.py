"""How a report is to look: a company's paper, logo and templates, its form and its title."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fatiguekb.cases.case import Case
from fatiguekb.errors import Fault, InputError
from fatiguekb.files.pictures import PictureFile, read_picture

PAPERS = ("a4", "letter")


@dataclass(frozen=True)
class Style:
    """A report's paper, logo and templates. What is left empty comes from the team's file."""

    paper: str = ""
    logo: Path | None = None
    templates: Path | None = None
    brief: bool = False
    title: str = ""  # of a package

    def for_cases(self, cases: Sequence[Case]) -> "Style":
        """The style completed from the first case. With no paper named anywhere, US units go on Letter."""
        team = cases[0].team
        paper = (self.paper or team.paper or ("letter" if cases[0].units == "US" else "a4")).lower()
        if paper not in PAPERS:
            raise InputError(Fault("", "paper", f"{paper!r} is not a paper size", "Choose a4 or letter"))
        return replace(self, paper=paper, logo=self.logo or team.logo, templates=self.templates or team.templates)

    @property
    def input_paths(self) -> list[Path]:
        paths = [self.logo] if self.logo else []
        if self.templates:
            from fatiguekb.reports.templating import files_named_in

            paths += files_named_in(self.templates)
        return paths

    def read_logo(self) -> PictureFile | None:
        return read_picture(self.logo, "logo") if self.logo else None
