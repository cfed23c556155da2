"""The method a case asks for, with the rules it swaps in under [rules]."""

from collections.abc import Callable
from typing import Any

from fatiguekb.cases.case import Document
from fatiguekb.cases.study_settings import with_settings
from fatiguekb.cases.typed_values import read_text
from fatiguekb.errors import BadValueError, Fault, InputError
from fatiguekb.names import suggestion
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.method import Method


def named_packs(document: Document) -> list[str]:
    """The packs that the case names, as its method or in a rule's id."""
    picks = document.data.get("rules")
    ids = [str(rule_id) for rule_id in picks.values()] if isinstance(picks, dict) else []
    return [str(document.data.get("method", "")), *(rule_id.rpartition("/")[0] for rule_id in ids)]


def choose_method(document: Document, knowledge: KnowledgeBase, note: Callable[[Fault], None]) -> Method:
    """The case's method. For an unknown one, `note` gets the fault and another stands in to check the rest."""
    try:
        if "method" not in document.data:
            names = ", ".join(knowledge.method_names)
            raise BadValueError("The case names no method", f'Add method = "..." at the top, one of: {names}')
        name = knowledge.method(read_text(document.data["method"])).name
    except BadValueError as error:
        fault = error.at(document.file, "method")
        try:
            stand_in = knowledge.method(knowledge.method_names[0])
        except BadValueError:
            raise InputError(fault) from None
        note(fault)
        return stand_in
    picks = document.data.get("rules", {})
    if not isinstance(picks, dict):
        note(Fault(document.file, "rules", "It must be a table", "Head its keys with [rules]"))
        picks = {}
    rule_ids = []
    for quantity, raw in picks.items():
        try:
            rule_ids.append(_checked_pick(quantity, raw, knowledge, name))
        except BadValueError as error:
            note(error.at(document.file, f"rules.{quantity}"))
    return with_settings(knowledge.method(name, tuple(rule_ids)), document.data)


def _checked_pick(quantity: str, raw: Any, knowledge: KnowledgeBase, method_name: str) -> str:
    rule_id = read_text(raw)
    entry, home = knowledge.rule(rule_id)
    if quantity not in home.quantities:
        raise BadValueError("There is no such quantity", suggestion(quantity, home.quantities))
    if entry.rule.provides != quantity:
        problem = f"{rule_id} provides {entry.rule.provides}, not {quantity}"
        raise BadValueError(problem, f"`fatiguekb rules list --quantity {quantity}` shows the rules that do")
    knowledge.method(method_name, (rule_id,))  # its companions must exist too
    return rule_id
