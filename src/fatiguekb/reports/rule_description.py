"""A rule in full, as plain blocks, for `rules show` and the rule reference."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from fatiguekb.formulas import Formula
from fatiguekb.reports.section_blocks import Table
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack_format import Branch, Form, Range, Rule, StatedNotice
from fatiguekb.units import coherent_unit

_OUTSIDE = {"refuse": "refused", "clamp": "held at the end, with a warning", "warn": "extrapolated, with a warning"}


class Fact(NamedTuple):
    """A labelled line. `code` is a formula or a name, and `text` is prose that follows it."""

    label: str
    code: str = ""
    text: str = ""
    depth: int = 0


def one_line(text: str) -> str:
    return " ".join(text.split())


def plain_number(number: float) -> str:
    return f"{number:.12g}"


def describe_rule(entry: PackRule, home: Method) -> Iterator[Fact | Table]:
    rule, quantity = entry.rule, home.quantities[entry.rule.provides]
    yield Fact("Provides", rule.provides, f"({quantity.title}{', ' + quantity.unit if quantity.unit else ''})")
    yield Fact("Source", text=home.cite(rule.source))
    yield Fact("Evidence", text=rule.evidence)
    if rule.when:
        yield Fact("Holds when", one_line(rule.when.text))
    if rule.selectable:
        yield Fact("Used only if chosen under [rules]", f'{rule.provides} = "{entry.id}"')
    for name, companion in rule.brings.items():
        yield Fact("Brings", companion, f"for {name}")
    if rule.fitted_to:
        yield Fact("Fitted to", text=", ".join(rule.fitted_to))
    if rule.model:
        yield Fact("Model", f"{rule.model}({', '.join(rule.inputs)})")
    yield from _form(rule, rule, home, 0)
    for system, form in (("SI", rule.SI), ("US", rule.US)):
        if form:
            yield Fact(f"{system} form", text="" if rule.SI and rule.US else "(used in both systems)")
            yield from _form(form, rule, home, 1)
    if rule.forms_differ_by:
        yield Fact("Away from their jumps, the forms differ by up to", text=f"{100 * rule.forms_differ_by:g} %")
    if rule.compare:
        yield Fact(
            "Compared with", rule.compare.rule, f"(a note beyond {plain_number(100 * rule.compare.tolerance)} %)"
        )
    yield from (fact for finding in rule.findings for fact in describe_finding(finding, 0))
    for label, text in (("Convention", rule.convention), ("Notes", rule.notes)):
        if text:
            yield Fact(label, text=one_line(text))


def describe_finding(finding: StatedNotice, depth: int) -> Iterator[Fact]:
    kind = "Refusal" if finding.level == "refuse" else finding.level.capitalize()
    words = ". ".join(one_line(text).rstrip(".") for text in (finding.message, finding.mend) if text)
    if finding.when is None:
        yield Fact(f"{kind} {finding.id}", "", f"{words}.", depth)
    else:
        yield Fact(f"{kind} {finding.id}, when", one_line(finding.when.text), f'"{words}."', depth)
        yield from _definitions(finding.where, depth + 1)


def _form(form: Form, rule: Rule, home: Method, depth: int) -> Iterator[Fact | Table]:
    if form.units:
        yield Fact("Units", "", ", ".join(f"{name} [{unit}]" for name, unit in form.units.items()), depth)
    if form.formula:
        yield Fact("Formula", one_line(form.formula.text), "", depth)
    for number, branch in enumerate(form.branches):
        yield from _branch(branch, number, home, depth)
    yield from _definitions(form.where, depth)
    yield from (Fact("Where", f"{name} = {plain_number(value)}", "", depth) for name, value in form.constants.items())
    yield from (_range(limit, form.units | rule.units, home, depth) for limit in form.ranges)
    for name, places in form.jumps.items():
        at = f"at {', '.join(map(plain_number, places))}" if places else "at its joints"
        yield Fact("Jumps in", name, at, depth)
    if form.rows:
        headings = list(dict.fromkeys(name for row in form.rows for name in row))
        yield Table(
            headings,
            [[_cell(row.get(name, "any")) for name in headings] for row in form.rows],
            "The first row that fits:",
        )
    if form.table:
        rows = [list(map(plain_number, row)) for row in form.table.rows]
        yield Table(form.table.columns, rows, f"Interpolated linearly in {form.table.columns[0]}:")


def _cell(cell: float | str | Iterable[str]) -> str:
    return plain_number(cell) if isinstance(cell, (int, float)) else cell if isinstance(cell, str) else ", ".join(cell)


def _definitions(where: Mapping[str, Formula], depth: int) -> Iterator[Fact]:
    return (Fact("Where", f"{name} = {one_line(formula.text)}", "", depth) for name, formula in where.items())


def _branch(branch: Branch, number: int, home: Method, depth: int) -> Iterator[Fact]:
    label = f"({branch.label})" if branch.label else ""
    if branch.when:
        yield Fact("Else if" if number else "If", one_line(branch.when.text), label, depth)
    else:
        yield Fact("Otherwise" if number else "Always", "", label, depth)
    depth += 1
    if branch.formula:
        yield Fact("Formula", one_line(branch.formula.text), "", depth)
    else:
        yield Fact("Not computed without", ", ".join(branch.needs), "", depth)
    yield from _definitions(branch.where, depth)
    remarks = {
        "Source": home.cite(branch.source) if branch.source else "",
        "Evidence": branch.evidence or "",
        "Fitted to": "" if branch.fitted_to is None else ", ".join(branch.fitted_to) or "any family",
        "Convention": one_line(branch.convention),
    }
    yield from (Fact(name, "", text, depth) for name, text in remarks.items() if text)
    if branch.finding:
        yield from describe_finding(branch.finding, depth)


def _range(limit: Range, units: Mapping[str, str], home: Method, depth: int) -> Fact:
    quantity = home.quantities.get(limit.of)
    unit = units.get(limit.of) or (coherent_unit(quantity.unit, "SI") if quantity else "")
    ends = [f"{word} {plain_number(end)}" for word, end in (("from", limit.min), ("to", limit.max)) if end is not None]
    span = " ".join(filter(None, ("up" if limit.min is None else "", *ends, unit)))
    return Fact("Range", limit.of, f"{span}; outside it, {_OUTSIDE[limit.outside]}", depth)
