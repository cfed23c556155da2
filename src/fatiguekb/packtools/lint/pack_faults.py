"""What the checker reports, and the words for its numbers and cases."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fatiguekb.errors import Fault
from fatiguekb.evaluation.plan import Plan
from fatiguekb.packtools.lint.logic import Witness
from fatiguekb.packtools.lint.propositions import OF_RULE, to_rule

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


def shown_variable(variable: str, value: float, plan: Plan, in_rule_units: bool) -> tuple[str, str]:
    """A numeric variable and its value, as the pack writes them."""
    name = "".join(variable.split(OF_RULE)[::2])
    if variable not in plan.quantities:
        return name, amount(value, plan.form.units.get(name, ""))
    if in_rule_units:
        return name, amount(to_rule(plan, name, value), plan.unit_of(name))
    return name, amount(value, plan.quantities[name].unit)


def in_words(witness: Witness, plan: Plan, in_rule_units: bool = False) -> str:
    """A case, to follow a verb: `when finish = 'ground' and diameter = 8 mm`."""
    parts = []
    for variable, value in witness.items():
        name = "".join(variable.split(OF_RULE)[::2])
        if isinstance(value, float):
            parts.append(" = ".join(shown_variable(variable, value, plan, in_rule_units)))
        elif isinstance(value, str):
            parts.append(f"{name} = {value!r}")
        elif isinstance(value, bool):
            parts.append(name if value else f"not {name}")
        else:
            parts.append(f"{name} is {'not ' * (value is None)}known")
    return f"when {' and '.join(parts)}" if parts else "in every case"
