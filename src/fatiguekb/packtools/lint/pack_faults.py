"""What the checker reports."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fatiguekb.errors import Fault
from fatiguekb.evaluation.plan import Plan

Kind = (
    Literal["source", "name", "type", "dimension", "declaration"]
    | Literal["cycle", "gap", "overlap", "unreachable", "range", "jump", "forms", "tangled"]
)


@dataclass(frozen=True)
class PackFault(Fault):
    """A fault in what a pack says, with the kind of check that found it."""

    kind: Kind = field(kw_only=True)


class Place(NamedTuple):
    """A rule, check or quantity in its file."""

    file: str
    key: str

    def fault(self, kind: Kind, problem: str, mend: str) -> PackFault:
        return PackFault(self.file, self.key, problem, mend, kind=kind)


def place_of(plan: Plan) -> Place:
    return Place(plan.entry.file, f"rule {plan.rule.id}")


def quoted(text: str) -> str:
    line = " ".join(text.split())
    return f'"{line if len(line) <= 100 else line[:97] + "..."}"'


def amount(number: float, unit: str = "") -> str:
    return f"{number:.6g} {unit}".rstrip()
