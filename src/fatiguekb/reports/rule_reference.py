"""The rule reference: every quantity, rule and check of some packs, as one Markdown page."""

import re
from collections.abc import Iterable, Iterator, Sequence

from fatiguekb.packtools.rule_listing import own_rules
from fatiguekb.reports.rule_description import Fact, describe_finding, describe_rule, one_line
from fatiguekb.reports.section_blocks import Table
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method
from fatiguekb.rules.pack import Pack

_OPENING = """# Rule reference

Every rule of these packs, exactly as it runs. `fatiguekb rules reference` writes this page from the packs, so do not
edit it. [The rule format](rule-format.md) explains the formulas and the levels of evidence.
"""
# An underscore inside a word is no emphasis, and escaping those would spoil a search for a quantity's name.
_MARKUP = re.compile(r"[\\`*<>\[\]|&$~]|(?<!\w)_|_(?!\w)")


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
