"""A company's look: its paper, logo and templates."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from fatiguekb import limits
from fatiguekb.cases.case import Case
from fatiguekb.errors import Fault, InputError

PAPERS = ("a4", "letter")
_LOGO_TYPES = {".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".svg": "image/svg+xml"}
_SIGNATURES = {"image/png": b"\x89PNG", "image/jpeg": b"\xff\xd8\xff", "image/svg+xml": b"<svg"}


@dataclass(frozen=True)
class Logo:
    data: bytes
    media_type: str
    suffix: str


@dataclass(frozen=True)
class Style:
    """A report's paper, logo and templates. What is left empty comes from the team's file."""

    paper: str = ""
    logo: Path | None = None
    templates: Path | None = None

    def for_cases(self, cases: Sequence[Case]) -> "Style":
        """The style completed from the first case. With no paper named anywhere, US units go on Letter."""
        team = cases[0].team
        paper = (self.paper or team.paper or ("letter" if cases[0].units == "US" else "a4")).lower()
        if paper not in PAPERS:
            raise InputError(Fault("", "paper", f"{paper!r} is not a paper size", "Choose a4 or letter"))
        return Style(paper, self.logo or team.logo, self.templates or team.templates)

    @property
    def input_paths(self) -> list[Path]:
        paths = [self.logo] if self.logo else []
        if self.templates:
            from fatiguekb.reports.templating import files_named_in

            paths += files_named_in(self.templates)
        return paths

    def read_logo(self) -> Logo | None:
        if self.logo is None:
            return None
        name, suffix, mend = str(self.logo), self.logo.suffix.lower(), "Use a PNG, JPEG or SVG file"
        if suffix not in _LOGO_TYPES:
            raise InputError(Fault(name, "", "A logo cannot be of this kind", mend))
        if not self.logo.is_file():
            raise InputError(Fault(name, "", "There is no such logo file", "Check the path"))
        try:
            with self.logo.open("rb") as stream:
                data = stream.read(limits.LOGO_BYTES + 1)
        except OSError as error:
            raise InputError(Fault(name, "", f"The logo cannot be read ({error.strerror})", mend)) from None
        if len(data) > limits.LOGO_BYTES:
            problem = f"The logo is larger than {limits.LOGO_BYTES // 1_000_000} MB"
            raise InputError(Fault(name, "", problem, "Save a smaller copy"))
        signature = _SIGNATURES[_LOGO_TYPES[suffix]]
        if not (signature in data if suffix == ".svg" else data.startswith(signature)):
            raise InputError(Fault(name, "", f"The logo is not really a {suffix} file", mend))
        return Logo(data, _LOGO_TYPES[suffix], suffix)
