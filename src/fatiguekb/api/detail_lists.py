"""Listing and searching the catalogues of details."""

import re
from dataclasses import asdict, dataclass

from fatiguekb.api.run import workspace_for
from fatiguekb.errors import Fault, InputError, blaming
from fatiguekb.names import fold
from fatiguekb.rules.catalogue_rules import outcomes
from fatiguekb.rules.declarations.detail_catalogue import CATALOGUE, Catalogue
from fatiguekb.rules.method import Method
from fatiguekb.workspace import Workspace


@dataclass(frozen=True)
class DetailClass:
    """A value that a detail gives the case's `key`, and in words when it does."""

    key: str
    value: str
    when: str


@dataclass(frozen=True)
class ListedDetail:
    """A detail. `needs` has the keys that a case must add, with their titles; `requires` is for the user to confirm."""

    method: str
    id: str
    title: str
    classes: list[DetailClass]
    needs: dict[str, str]
    requires: str
    evidence: str


@dataclass(frozen=True)
class ListedCatalogue:
    """A method's catalogue: where a case names a detail, and what of its source it does not hold."""

    method: str
    key: str
    source: str
    not_held: list[str]
    scope: str
    caution: str


@dataclass(frozen=True)
class DetailList:
    """The details that a search found, and the catalogues that were searched."""

    details: list[ListedDetail]
    catalogues: list[ListedCatalogue]

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


def list_details(words: str = "", *, method: str | None = None, workspace: Workspace | None = None) -> DetailList:
    """The details of every catalogue or of one method's, or those that mention all the words."""
    knowledge = workspace_for(workspace).knowledge

    def catalogued(names: list[str]) -> dict[Method, Catalogue]:
        apt = (name for name in names if any(CATALOGUE in pack.contents.declared for pack in knowledge.chain(name)))
        return {one: found for one in map(knowledge.method, apt) if (found := one.declarations.catalogue)}

    with blaming("", "--method"):
        catalogues = catalogued(knowledge.method_names if method is None else [method])
    if method is not None and not catalogues:
        others = ", ".join(one.name for one in catalogued(knowledge.method_names))
        raise InputError(Fault("", "--method", f"{method} has no catalogue of details", f"Use one of: {others}"))
    details = [_listed(one, catalogue, id_) for one, catalogue in catalogues.items() for id_ in catalogue.by_id]
    searched = [
        ListedCatalogue(one.name, one.quantities[its.id].key, one.cite(its.source), its.lacking, its.scope, its.caution)
        for one, its in catalogues.items()
    ]
    return DetailList([one for one in details if all(_mentions(one, word) for word in words.split())], searched)


def _listed(method: Method, catalogue: Catalogue, id_: str) -> ListedDetail:
    detail, quantities = catalogue.by_id[id_], method.quantities
    classes = [
        DetailClass(quantities[name].key or name, *outcome)
        for name in catalogue.classes
        for outcome in outcomes(catalogue, id_, name, (entry.rule for entry in method.candidates.get(name, ())))
    ]
    needs = {quantities[name].key: quantities[name].title for name in detail.needs}
    evidence = detail.evidence or catalogue.evidence
    return ListedDetail(method.name, id_, detail.title, classes, needs, detail.requires, evidence)


def _mentions(detail: ListedDetail, word: str) -> bool:
    """A category matches whole, an id whole or by its table, and any other word anywhere in the description."""
    word = fold(word)
    if any(fold(one.value) in (word, f"{word}*") for one in detail.classes):
        return True
    if word[:1].isdigit() or len(word) < 3:
        return bool(re.match(rf"{re.escape(word)}(\W|$)", fold(detail.id)))
    texts = (detail.method, detail.title, detail.requires, *(one.when for one in detail.classes))
    return any(word.removesuffix("s") in fold(text) for text in texts)
