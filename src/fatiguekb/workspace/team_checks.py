"""Holding what is installed to a team's file: its pinned versions, and its checks against the printed book."""

from collections.abc import Iterator

from fatiguekb.errors import BadValueError, Fault
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.notices import Notice
from fatiguekb.names import fold, suggestion
from fatiguekb.plugins.plugin import PACKS, distribution_key
from fatiguekb.rules.knowledge import KnowledgeBase
from fatiguekb.rules.pack import Pack
from fatiguekb.workspace.catalogue import Catalogue
from fatiguekb.workspace.offers import working
from fatiguekb.workspace.settings import TEAM_FILE, Pin

_SHOWN_DIGITS = 12
_MEND = "Restore the pinned one, or review the change and then update the pin"


def pin_faults(catalogue: Catalogue) -> Iterator[Fault]:
    for name, pin in catalogue.settings.pins.items():
        try:
            _check(name, pin, catalogue)
        except BadValueError as error:
            yield error.at(catalogue.settings.file, f"pins.{name}")


def _check(name: str, pin: Pin, catalogue: Catalogue) -> None:
    offers = catalogue.offers
    knowledge = catalogue.knowledge(offers.listed)
    if name in knowledge:
        return _check_pack(knowledge.pack(name), pin)
    plugins = [plugin for plugin in offers.installed.plugins if distribution_key(plugin.name) == distribution_key(name)]
    if plugins and not pin.hash:
        if pin.version != plugins[0].version:
            problem = f"Version {pin.version} is pinned, but the plugin {plugins[0].provider} is installed"
            raise BadValueError(problem, _MEND)
        return None
    usable = working(offers.allowed, PACKS)
    packs = [pack for plugin in usable for pack in plugin.packs if fold(pack.name) == fold(name)]
    for pack in packs:
        _check_pack(pack, pin)
    if plugins and not packs:
        raise BadValueError("A plugin has no hash", "Pin its version, and pin the hashes of its packs by name")
    # It may belong to a plugin that is broken, and then no case can use it anyway.
    if not packs and len(usable) == len(offers.allowed):
        known = [*(pack.name for pack in knowledge.packs), *(plugin.name for plugin in offers.allowed)]
        mend = suggestion(name, known, most_listed=0) or "Install it, or remove the pin"
        raise BadValueError(f"No pack or plugin called {name} is installed", mend)
    return None


def _check_pack(pack: Pack, pin: Pin) -> None:
    where = f"the pack {pack.name} ({pack.provider or pack.folder})"
    if pin.version and pin.version != pack.version:
        raise BadValueError(f"Version {pin.version} is pinned, but {where} is version {pack.version}", _MEND)
    if pin.hash and not pack.hash.startswith(pin.hash):
        found = pack.hash[: max(_SHOWN_DIGITS, len(pin.hash))]
        raise BadValueError(f"The hash {pin.hash} is pinned, but {where} has the hash {found}", _MEND)


def book_check_notices(calculation: Calculation, knowledge: KnowledgeBase) -> Iterator[Notice]:
    case = calculation.case
    applied = (step.application.plan.entry for step in calculation.steps.values() if step.application is not None)
    used = {entry.id: entry.rule for entry in applied}
    packs = {pack.name for pack in case.method.packs}
    for rule_id, check in case.team.checked.items():
        slug = rule_id.replace("/", "-")
        if rule_id in used:
            if case.team.check_of(rule_id, used[rule_id].hash) is None:
                message = f"The rule {rule_id} has changed since the check of {check.date} in {TEAM_FILE}"
                mend = "That check is not shown. Compare the rule with the book again, and record its new hash"
                yield Notice(f"book-check-stale-{slug}", "note", used[rule_id].provides, message, mend)
        elif rule_id.partition("/")[0] in packs and (mend := _misnamed(rule_id, knowledge)):
            message = f"{TEAM_FILE} records a check of {rule_id}, but no rule has that id"
            yield Notice(f"book-check-unknown-{slug}", "note", "", message, mend)


def _misnamed(rule_id: str, knowledge: KnowledgeBase) -> str:
    """The mend, if this is not the id of a rule in the pack that states it."""
    try:
        entry, _ = knowledge.rule(rule_id)
    except BadValueError as error:
        return error.mend
    return "" if entry.id == rule_id else f"That pack inherits the rule: write {entry.id}"
