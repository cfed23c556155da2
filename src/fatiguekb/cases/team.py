"""What a team's fatiguekb.toml says about the reports of the cases below it."""

from dataclasses import dataclass, field
from pathlib import Path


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
