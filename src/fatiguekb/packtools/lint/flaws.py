"""What the checker reports."""

from typing import Literal, NamedTuple

from fatiguekb.errors import Fault
from fatiguekb.evaluation.plan import Plan

Kind = (
    Literal["source", "name", "type", "dimension", "declaration"]
    | Literal["cycle", "gap", "overlap", "unreachable", "range", "jump", "forms", "tangled"]
)


class Flaw(NamedTuple):
    kind: Kind
    fault: Fault

    def to_dict(self) -> dict[str, str]:
        fault = self.fault
        return {"kind": self.kind, "file": fault.file, "key": fault.key, "problem": fault.problem, "mend": fault.mend}


class Place(NamedTuple):
    """A rule, check or quantity in its file."""

    file: str
    key: str

    def flaw(self, kind: Kind, problem: str, mend: str) -> Flaw:
        return Flaw(kind, Fault(self.file, self.key, problem, mend))


def place_of(plan: Plan) -> Place:
    return Place(plan.entry.file, f"rule {plan.rule.id}")


def quoted(text: str) -> str:
    line = " ".join(text.split())
    return f'"{line if len(line) <= 100 else line[:97] + "..."}"'


def amount(number: float, unit: str = "") -> str:
    return f"{number:.6g} {unit}".rstrip()
