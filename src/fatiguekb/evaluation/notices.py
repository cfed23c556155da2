"""Notices, and the engine's own: those that follow from the rule format, not from any one rule."""

import re
from dataclasses import dataclass, field
from typing import Any, Literal

from fatiguekb.evaluation.plan import Plan
from fatiguekb.formulas.masks import Mask
from fatiguekb.rules.declarations.terms import PLACEHOLDER
from fatiguekb.rules.pack_format import Branch, Quantity, Range, System
from fatiguekb.units import convert, format_quantity

Level = Literal["note", "warning", "refuse"]


@dataclass(slots=True)
class Notice:
    """A finding or refusal for some rows, not yet put into words. `values` fill the text's placeholders."""

    id: str
    level: Level
    quantity: str
    message: str
    mend: str = ""
    values: dict[str, tuple[Any, str]] = field(default_factory=dict)  # name: (value, the engine's unit)
    rows: Mask = True
    about: tuple[str, ...] = ()  # the quantities to blame, if not `quantity` itself

    def words(self, system: System, row: int = 0) -> tuple[str, str]:
        """The message and the mend, with the values of one row."""

        def shown(match: re.Match[str]) -> str:
            if match[1] not in self.values:
                return match[0]
            value, unit = self.values[match[1]]
            if not isinstance(value, (float, str, bool)):
                value = value[row]
            return str(value) if isinstance(value, (str, bool)) else format_quantity(float(value), unit, system)

        return PLACEHOLDER.sub(shown, self.message), PLACEHOLDER.sub(shown, self.mend)


def finding_id(*parts: str) -> str:
    return "-".join(parts).replace("_", "-").lower()


def in_sentence(title: str) -> str:
    """A title without its opening capital, unless that belongs to a name or an abbreviation."""
    first = title.split(" ")[0]
    return title if "'" in first or first[1:] != first[1:].lower() or "-" in first[:2] else title[0].lower() + title[1:]


def out_of_range(plan: Plan, limit: Range, value: Any) -> Notice:
    provides, quantity = plan.rule.provides, plan.quantities.get(limit.of)
    rule_unit = plan.unit_of(limit.of)
    unit = quantity.unit if quantity else rule_unit
    ends = {"value": value, "min": limit.min, "max": limit.max}
    values = {name: (convert(end, rule_unit, unit), unit) for name, end in ends.items() if end is not None}
    span = "up to {max}" if limit.min is None else "from {min}" if limit.max is None else "{min} to {max}"
    subject = f"The {in_sentence(quantity.title)}" if quantity else limit.of
    message = f"{subject}, {{value}}, is outside the range of {plan.entry.id} ({span})"
    about = (limit.of,) if quantity else tuple(plan.quantities_behind(Branch(formula=limit.of)))  # type: ignore[arg-type]
    id_ = finding_id(provides, limit.of, "range")
    if limit.outside == "refuse":
        mend = limit.advice or f"Check the value, or state {provides} under [given]"
        return Notice(id_, "refuse", provides, message, mend, values, about=about)
    outcome = "the value at the end of the range is used" if limit.outside == "clamp" else "the rule is extrapolated"
    return Notice(id_, "warning", provides, f"{message}; {outcome}", limit.advice, values)


def other_family(plan: Plan, fitted_to: tuple[str, ...], family: str) -> Notice:
    title, provides = in_sentence(plan.quantity.title), plan.rule.provides
    message = f"The rule for the {title} was fitted to {' and '.join(fitted_to)}, and is used here on {family}"
    mend = f"State {provides} under [given] if you have a better value"
    return Notice(finding_id(provides, "other-family"), "warning", provides, message, mend)


def unconfirmed(plan: Plan, branch: Branch) -> Notice:
    part = f" ({branch.label})" if branch.label else ""
    message = f"The figures of {plan.entry.id}{part} are unconfirmed: no reliable source for them was found"
    provides = plan.rule.provides
    return Notice(finding_id(provides, "unconfirmed"), "warning", provides, message, "Check them against the book")


def no_branch(plan: Plan) -> Notice:
    provides = plan.rule.provides
    message = f"No branch of {plan.entry.id} covers this case"
    return Notice(finding_id(provides, "no-branch"), "refuse", provides, message, f"State {provides} under [given]")


def rules_overlap(first: Plan, second: Plan) -> Notice:
    provides = first.rule.provides
    message = f"Two rules for {provides} both hold: {first.entry.id} and {second.entry.id}"
    mend = "Choose one under [rules], or in the pack give the new rule the old one's id or a narrower `when`"
    return Notice(finding_id(provides, "two-rules"), "refuse", provides, message, mend)


def rule_set_aside(unused: Plan, used: Plan) -> Notice:
    provides = used.rule.provides
    message = (
        f"{unused.entry.id} is not used: for this case {used.entry.id} gives the {in_sentence(used.quantity.title)}"
    )
    mend = "If that is meant, narrow the first one's `when` in its pack; if not, choose it under [rules]"
    return Notice(finding_id(provides, "rule-set-aside"), "warning", provides, message, mend)


def choice_does_not_hold(plan: Plan) -> Notice:
    provides, when = plan.rule.provides, plan.rule.when
    condition = f"when {when.text}" if when else f"for the {' and '.join(plan.row_keys)} in its table"
    message = f"{plan.entry.id} was chosen, but holds only {condition}"
    mend = "Choose another rule or remove the line"
    return Notice(finding_id(provides, "rule-choice"), "refuse", provides, message, mend, about=("[rules]",))


def bounds_in_words(quantity: Quantity) -> tuple[str, dict[str, tuple[Any, str]]]:
    ends = {"above": quantity.above, "minimum": quantity.minimum, "maximum": quantity.maximum, "below": quantity.below}
    words = {"above": "above", "minimum": "at least", "maximum": "at most", "below": "below"}
    stated = {name: (end, quantity.unit) for name, end in ends.items() if end is not None}
    return " and ".join(f"{words[name]} {{{name}}}" for name in stated) or "a finite number", stated


def impossible_input(name: str, quantity: Quantity, value: Any) -> Notice:
    bounds, values = bounds_in_words(quantity)
    message = f"{{value}} is impossible: the {in_sentence(quantity.title)} must be {bounds}"
    mend = quantity.advice or "Check its sign and unit"
    return Notice(
        finding_id(name, "impossible"), "refuse", name, message, mend, values | {"value": (value, quantity.unit)}
    )


def impossible_result(plan: Plan, value: Any, maker: str) -> Notice:
    provides, (bounds, values) = plan.rule.provides, bounds_in_words(plan.quantity)
    message = f"{maker} gives {{value}} for the {in_sentence(plan.quantity.title)}, which must be {bounds}"
    mend = f"Check the inputs, or state {provides} under [given]"
    values["value"] = (value, plan.quantity.unit)
    return Notice(finding_id(provides, "impossible"), "refuse", provides, message, mend, values)


def fits_differ(plan: Plan, value: Any, other: Plan, other_value: Any, rows: Mask) -> Notice:
    provides, unit = plan.rule.provides, plan.quantity.unit
    message = (
        f"Two fits of the {in_sentence(plan.quantity.title)} differ: {{used}} by {plan.entry.id} (used), "
        f"{{other}} by {other.entry.id}"
    )
    values = {"used": (value, unit), "other": (other_value, unit)}
    mend = "[rules] can choose either"
    return Notice(finding_id(provides, "fits-differ"), "note", provides, message, mend, values, rows)


def unused(name: str, table: str) -> Notice:
    message = f"{name} under [{table}] has no effect: nothing in this case uses it"
    return Notice(finding_id(name, "unused"), "warning", name, message, "Check that it is the quantity you meant")
