"""Finding rules, and describing them as data."""

from typing import Any, NamedTuple

from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.names import fold, suggestion
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method, PackRule


class Listed(NamedTuple):
    """A rule, and a method that knows its quantities and works."""

    entry: PackRule
    home: Method

    def summary(self) -> dict[str, Any]:
        rule = self.entry.rule
        return {
            "id": self.entry.id,
            "provides": rule.provides,
            "title": rule.title,
            "when": rule.when.text if rule.when else "",
            "selectable": rule.selectable,
            "source": self.home.cite(rule.source),
            "evidence": rule.evidence,
        }

    def in_full(self) -> dict[str, Any]:
        """The summary, where the rule is stated, and under `rule` every key as the pack writes it."""
        entry = self.entry
        pack = {"name": entry.pack.name, "version": entry.pack.version, "hash": entry.pack.hash}
        return self.summary() | {
            "hash": entry.rule.hash,
            "pack": pack,
            "file": entry.file,
            "rule": entry.rule.to_data(),
        }


def own_rules(knowledge: KnowledgeBase, pack_name: str) -> list[Listed]:
    """The rules that the pack states, or restates under its own citation."""
    home = knowledge.resolved(pack_name)
    return [Listed(entry, home) for entry in home.rules.values() if entry.pack.name == home.name]


def search_rules(knowledge: KnowledgeBase, method: str | None, quantity: str | None, words: list[str]) -> list[Listed]:
    if method is None:
        found = [listed for pack in knowledge.packs for listed in own_rules(knowledge, pack.name)]
    else:
        with blaming("", "--method"):
            home = knowledge.resolved(method)
        found = [Listed(entry, home) for entry in home.rules.values()]
    if quantity is not None:
        declared = {name: None for home in {listed.home: None for listed in found} for name in home.quantities}
        if fold(quantity) not in map(fold, declared):
            mend = suggestion(quantity, declared) or "`fatiguekb rules list` shows what the rules provide"
            raise InputError(Fault("", "--quantity", f"There is no quantity {quantity!r}", mend))
        found = [listed for listed in found if fold(listed.entry.rule.provides) == fold(quantity)]
    wanted = [fold(word) for word in " ".join(words).split()]
    return [listed for listed in found if all(word in _searchable(listed) for word in wanted)]


def _searchable(listed: Listed) -> str:
    rule = listed.entry.rule
    texts = [str(text) for key, text in listed.summary().items() if key != "selectable"]
    texts += [rule.notes, rule.convention, listed.home.quantities[rule.provides].title]
    for form in filter(None, (rule, rule.SI, rule.US)):
        texts += [branch.label for branch in form.branches]
        texts += [str(cell) for row in form.rows for cell in row.values() if not isinstance(cell, float)]
    return "|".join(map(fold, texts))


def find_rule(knowledge: KnowledgeBase, rule_id: str, method: str | None = None) -> Listed:
    """`pack/rule-id`, or a bare id within `method` or that only one pack states."""
    with blaming("", ""):
        if "/" in rule_id or method:
            return Listed(*knowledge.rule(rule_id, knowledge.resolved(method) if method else None))
    every = search_rules(knowledge, None, None, [])
    named = [listed for listed in every if listed.entry.rule.id == rule_id]
    named = named or [listed for listed in every if fold(rule_id) == fold(listed.entry.rule.provides)]
    if len(named) == 1:
        return named[0]
    if named:
        ids = ", ".join(listed.entry.id for listed in named)
        raise InputError(Fault("", "", f"Several rules answer to {rule_id}", f"Name one of: {ids}"))
    near = suggestion(rule_id, {listed.entry.rule.id: None for listed in every})
    raise InputError(Fault("", "", f"There is no rule {rule_id}", near or "`fatiguekb rules list` shows them all"))
