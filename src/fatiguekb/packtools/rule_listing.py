"""Finding rules, and describing them as data."""

from typing import NamedTuple

from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.names import fold, suggestion
from fatiguekb.resources import is_shipped
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method, PackRule, PackStamp
from fatiguekb.rules.pack import Pack


class ListedRule(NamedTuple):
    """A rule, and a method that knows its quantities and works."""

    entry: PackRule
    home: Method

    def summary(self) -> dict[str, object]:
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

    def to_dict(self) -> dict[str, object]:
        """The summary, where the rule is stated, and under `rule` every key as the pack writes it."""
        entry = self.entry
        place = {"hash": entry.rule.hash, "pack": identity_of(entry.pack), "file": entry.file}
        return self.summary() | place | {"rule": entry.rule.to_data()}


class RuleList(list[ListedRule]):
    """The rules that a search found."""

    def to_dict(self) -> dict[str, object]:
        return {"rules": [listed.summary() for listed in self]}


def identity_of(pack: Pack | PackStamp) -> dict[str, str]:
    return {"name": pack.name, "version": pack.version, "hash": pack.hash}


def own_rules(knowledge: KnowledgeBase, pack_name: str) -> list[ListedRule]:
    """The rules that the pack states, or restates under its own citation."""
    home = knowledge.resolved(pack_name)
    return [ListedRule(entry, home) for entry in home.rules.values() if entry.pack.name == home.name]


def search_rules(knowledge: KnowledgeBase, method: str | None, quantity: str | None, words: str) -> RuleList:
    if method is None:
        # A rule is listed once, so not with a base pack whose rules another of the same makers adopts.
        bases = [base for pack in knowledge.packs for base in knowledge.adopted(pack) if base.provider == pack.provider]
        packs = (pack for pack in knowledge.packs if pack.manifest.method or pack not in bases)
        found = [listed for pack in packs for listed in own_rules(knowledge, pack.name)]
    else:
        with blaming("", "--method"):
            home = knowledge.resolved(method)
        found = [ListedRule(entry, home) for entry in home.rules.values()]
    if quantity is not None:
        declared = {name: None for home in {listed.home: None for listed in found} for name in home.quantities}
        if fold(quantity) not in map(fold, declared):
            mend = suggestion(quantity, declared) or "`fatiguekb rules list` shows what the rules provide"
            raise InputError(Fault("", "--quantity", f"There is no quantity {quantity!r}", mend))
        found = [listed for listed in found if fold(listed.entry.rule.provides) == fold(quantity)]
    wanted = [fold(word) for word in words.split()]
    return RuleList(listed for listed in found if all(word in _searchable(listed) for word in wanted))


def _searchable(listed: ListedRule) -> str:
    rule = listed.entry.rule
    texts = [str(text) for key, text in listed.summary().items() if key != "selectable"]
    texts += [rule.notes, rule.convention, listed.home.quantities[rule.provides].title]
    for form in filter(None, (rule, rule.SI, rule.US)):
        texts += [branch.label for branch in form.branches]
        texts += [str(cell) for row in form.rows for cell in row.values() if not isinstance(cell, float)]
    return "|".join(map(fold, texts))


def find_rule(knowledge: KnowledgeBase, rule_id: str, method: str | None = None) -> ListedRule:
    """Finds `pack/rule-id`, or a bare id within `method` or that only one pack states."""
    with blaming("", ""):
        if "/" in rule_id or method:
            return ListedRule(*knowledge.rule(rule_id, knowledge.resolved(method) if method else None))
    every = search_rules(knowledge, None, None, "")
    named = [listed for listed in every if listed.entry.rule.id == rule_id]
    named = named or [listed for listed in every if fold(rule_id) == fold(listed.entry.rule.provides)]
    # What a bare id found before a standard was shipped, it still finds.
    named = [listed for listed in named if not _is_standard(knowledge, listed.entry.pack)] or named
    if len(named) == 1:
        return named[0]
    if named:
        ids = ", ".join(listed.entry.id for listed in named)
        raise InputError(Fault("", "", f"Several rules answer to {rule_id}", f"Name one of: {ids}"))
    near = suggestion(rule_id, {listed.entry.rule.id: None for listed in every})
    raise InputError(Fault("", "", f"There is no rule {rule_id}", near or "`fatiguekb rules list` shows them all"))


def _is_standard(knowledge: KnowledgeBase, pack: Pack | PackStamp) -> bool:
    """Whether it is shipped, and stands apart from the textbook chain."""
    chain = knowledge.chain(pack.name)
    return is_shipped(str(chain[-1].folder)) and not any(one.manifest.adopts for one in chain)
