"""Rules in full: one as plain blocks for `rules show`, or all that some packs hold as one Markdown page."""

import re
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fatiguekb.errors import sentences
from fatiguekb.formulas import Formula
from fatiguekb.packtools.rule_listing import own_rules
from fatiguekb.reports.section_blocks import Table
from fatiguekb.rules.declarations.track_record import TrackRecord
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.rules.pack import Pack
from fatiguekb.rules.pack_format import Branch, Form, Range, Rule, StatedNotice
from fatiguekb.units import coherent_unit

_OUTSIDE = {"refuse": "refused", "clamp": "held at the end, with a warning", "warn": "extrapolated, with a warning"}
_OPENING = """# Rule reference

Every rule of these packs, exactly as it runs. `fatiguekb rules reference` writes this page from the packs, so do not
edit it. [The rule format](rule-format.md) explains the formulas and the levels of evidence.
"""
# An underscore inside a word is no emphasis, and escaping those would spoil a search for a quantity's name.
_MARKUP = re.compile(r"[\\`*<>\[\]|&$~]|(?<!\w)_|_(?!\w)")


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
    if rule.precedence != "usual":
        yield Fact("Precedence where another rule holds too", text=rule.precedence)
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
        percent = plain_number(100 * rule.compare.tolerance)
        yield Fact("Compared with", rule.compare.rule, f"(a note beyond {percent} %)")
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
        rows = [[_cell(row.get(name, "any")) for name in headings] for row in form.rows]
        yield Table(headings, rows, "The first row that fits:")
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


def rule_reference(knowledge: KnowledgeBase, packs: Iterable[Pack]) -> str:
    ordered = sorted(packs, key=lambda pack: (len(knowledge.chain(pack.name)), pack.name))
    rows = [
        (f"[{pack.name}](#{pack.name.replace('.', '')})", pack.version, _text(pack.manifest.title)) for pack in ordered
    ]
    parts = [_OPENING.rstrip(), _table(("Pack", "Version", "Title"), rows)]
    for pack in ordered:
        parts += _pack(pack, knowledge)
    return "\n\n".join(parts) + "\n"


def _pack(pack: Pack, knowledge: KnowledgeBase) -> Iterator[str]:
    manifest, contents, home = pack.manifest, pack.contents, knowledge.resolved(pack.name)
    yield f"## {pack.name}"
    about = [f"{manifest.title.rstrip('.')}.", manifest.description]
    if manifest.extends:
        about.append(f"It has every rule of {manifest.extends} that it does not replace here under the same id.")
    if adopted := [base.name for base in knowledge.adopted(pack)]:
        about.append(f"The rules listed under {' and '.join(adopted)} go by the ids {pack.name}/... in its methods.")
    if manifest.removes:
        about.append(f"It removes {', '.join(manifest.removes)}.")
    yield _text(" ".join(about))
    if contents.works:
        yield f"### Works of {pack.name}"
        works = [(name, work.citation, work.notes) for name, work in contents.works.items()]
        yield _table(("Work", "Citation", "Notes"), [map(_text, row) for row in works])
    if contents.quantities:
        yield f"### Quantities of {pack.name}"
        headings = ("Quantity", "Meaning", "Symbol", "Unit or values", "Role", "Key in a case", "Default")
        yield _table(headings, [map(_text, _quantity(name, home)) for name in contents.quantities])
    if contents.citations:
        yield f"### Inherited rules that {pack.name} cites anew"
        cited = [(f"{pack.name}/{name}", home.cite(source)) for name, source in contents.citations.items()]
        yield _table(("Rule", "Source"), [map(_text, row) for row in cited])
    order = {name: number for number, name in enumerate(home.quantities)}
    stated = [entry for entry, _ in own_rules(knowledge, pack.name) if entry.rule.id in contents.rules]
    if stated:
        yield f"### Rules of {pack.name}"
    for entry in sorted(stated, key=lambda entry: order[entry.rule.provides]):
        yield f"#### {entry.id}"
        yield f"{_text(entry.rule.title).rstrip('.')}."
        yield _blocks(describe_rule(entry, home))
    if contents.checks:
        yield f"### Checks of {pack.name}"
        yield _blocks(fact for check in contents.checks.values() for fact in describe_finding(check, 0))
    if (record := home.declarations.track_record) and (own := contents.declared.get("track_record")):
        yield f"### Track record of {pack.name}"
        yield from _track_record(record, own.keys())


def _track_record(record: TrackRecord, stated: Container[str]) -> Iterator[str]:
    """Those parts that a pack states itself."""
    facts = [Fact("Of", record.of)]
    if record.when and "when" in stated:
        facts.append(Fact("Applies when", one_line(record.when.text)))
    if "warning" in stated:
        label = f"Warning {record.warning.id}, for a pass with a margin under the 95th percentile"
        facts.append(Fact(label, text=sentences(record.warning.message, record.warning.mend)))
    for rival in record.rival.values() if "rival" in stated else ():
        label = f"Warning {rival.id}, if the case would fail with {', '.join(rival.choices.values())}, when"
        facts.append(Fact(label, one_line(rival.when.text), sentences(rival.message, rival.mend)))
    yield _blocks(facts)
    if "kind" in stated:
        kinds = [(name, one.title, one.when.text, ", ".join(one.works)) for name, one in record.kind.items()]
        yield _table(("Kind", "Measured on", "The first that holds", "Works"), [map(_text, row) for row in kinds])
    if "figures" in stated:
        rows = [(_text(name), *(plain_number(value) for _, value in one)) for name, one in record.figures.items()]
        yield _table(("Kind", "Points", "5th percentile", "Median", "95th percentile"), rows)


def _quantity(name: str, home: Method) -> tuple[str, ...]:
    quantity = home.quantities[name]
    values = quantity.unit or ", ".join(quantity.choices) or ("" if quantity.type == "number" else quantity.type)
    default = quantity.default
    shown = "" if default is None else default if isinstance(default, str) else str(default).lower().removesuffix(".0")
    return (name, quantity.title, quantity.symbol, values, quantity.role, quantity.key, shown)


def _blocks(blocks: Iterable[Fact | Table]) -> str:
    lines: list[str] = []
    depth = 0
    for block in blocks:
        if isinstance(block, Fact):
            depth = block.depth
            code = f"`{block.code}`" if "`" not in block.code else _text(block.code)
            said = " ".join(filter(None, (block.code and code, _text(block.text))))
            lines.append(f"{'  ' * depth}- {_text(block.label)}: {said}".rstrip())
        else:
            table = _table(list(map(_text, block.headings)), [map(_text, row) for row in block.rows])
            margin = "  " * min(depth, 1)
            lines += [f"{margin}- {_text(block.caption or 'Table:')}", ""]
            lines += [*(f"{margin}  {line}" for line in table.splitlines()), ""]
    return "\n".join(lines).rstrip()


def _table(headings: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, ["---"] * len(headings), *rows))


def _text(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", one_line(text))
