"""A method: the quantities, rules and checks that a chain of packs leaves standing."""

import re
from collections import ChainMap
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, reduce
from pathlib import PurePath
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from fatiguekb.errors import Fault, InputError
from fatiguekb.files.schema_faults import schema_faults
from fatiguekb.formulas import Formula
from fatiguekb.names import suggestion
from fatiguekb.resources import data_folder
from fatiguekb.rules.declarations import VERDICT, Declarations, Requirement, requirements
from fatiguekb.rules.pack import MANIFEST_FILE, Pack, validated
from fatiguekb.rules.pack_format import Check, Effect, Quantity, Rule, Source, Work
from fatiguekb.rules.renaming import renamed

Entry = TypeVar("Entry")


class PackStamp(NamedTuple):
    """Which pack, exactly. `provider` is the plugin or folder it came from."""

    name: str
    version: str
    hash: str
    provider: str = ""


@dataclass(frozen=True, eq=False)
class PackRule:
    """A rule together with the pack that states it."""

    rule: Rule
    pack: PackStamp
    file: str = ""

    @cached_property
    def id(self) -> str:
        return f"{self.pack.name}/{self.rule.id}"


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    title: str
    packs: tuple[PackStamp, ...]
    works: dict[str, Work]
    quantities: dict[str, Quantity]
    rules: dict[str, PackRule]  # by the id without its pack; a rule brought in from elsewhere, by its full id
    checks: dict[str, Check]
    chosen: dict[str, PackRule] = field(default_factory=dict)  # by quantity: what a case's [rules] picked
    stated: Declarations | None = None  # None for the packs and records that declare nothing
    # What the layers above work out once per method. It holds closures, so it is not pickled.
    cache: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "cache": {}}

    @cached_property
    def candidates(self) -> dict[str, list[PackRule]]:
        """For each quantity, the rules among which `when` decides."""
        by_quantity: dict[str, list[PackRule]] = {}
        for entry in self.rules.values():
            if not entry.rule.selectable:
                by_quantity.setdefault(entry.rule.provides, []).append(entry)
        return by_quantity | {name: [entry] for name, entry in self.chosen.items()}

    @cached_property
    def declarations(self) -> Declarations:
        """What it says about itself. Where it says nothing, it is taken to be as like the textbook as it can be."""
        stated = self.stated or Declarations.as_far_as(_textbook_declarations(), self.quantities)
        return stated.with_answers(self.requirements)

    @cached_property
    def requirements(self) -> list[Requirement]:
        """The comparisons of a result with a limit on which its verdict rules fail a case."""
        forms = (entry.rule.form("SI") for entry in self.candidates.get(VERDICT, ()))
        found = requirements(branch for form in forms for branch in form.branches)
        known = self.quantities
        return [one for one in found if one.name in self.results and (one.limit in known or type(one.limit) is float)]

    @cached_property
    def goals(self) -> list[tuple[str, Formula]]:
        return [(name, quantity.goal) for name, quantity in self.quantities.items() if quantity.goal]

    @cached_property
    def effects(self) -> dict[str, Effect]:
        return {name: quantity.effect for name, quantity in self.quantities.items() if quantity.effect}

    @cached_property
    def results(self) -> list[str]:
        return [name for name, quantity in self.quantities.items() if quantity.role == "result"]

    @cached_property
    def answers(self) -> list[str]:
        """The quantities that a summary opens with, in the order of their `headline` ranks."""
        ranks = {name: one.headline for name, one in self.quantities.items() if one.headline is not None}
        return sorted(ranks, key=ranks.__getitem__)

    @cached_property
    def keyed(self) -> dict[str, list[str]]:
        """For each key of a case, the quantities it may set. The typed unit picks among several."""
        by_key: dict[str, list[str]] = {}
        for name, quantity in self.quantities.items():
            if quantity.key:
                by_key.setdefault(quantity.key, []).append(name)
        return by_key

    def find_rule(self, rule_id: str) -> PackRule | None:
        """A rule by its id, with or without its pack."""
        entry = self.rules.get(rule_id) or self.rules.get(rule_id.rpartition("/")[2])
        return entry if entry and (entry.id == rule_id or "/" not in rule_id) else None

    def cite(self, source: Source) -> str:
        work = self.works.get(source.work)
        return ", ".join(filter(None, (work.citation if work else source.work, source.locator)))

    def choosing(self, picks: Iterable[tuple[PackRule, "Method"]]) -> "Method":
        """This method with those rules swapped in, each with whatever only its home method declares."""
        works, quantities, rules, chosen = dict(self.works), dict(self.quantities), dict(self.rules), dict(self.chosen)
        packs = list(self.packs)
        for entry, home in picks:
            chosen[entry.rule.provides] = entry
            works = home.works | works
            new = {name: quantity for name, quantity in home.quantities.items() if name not in quantities}
            quantities |= new
            rules |= {other.id: other for other in home.rules.values() if other.rule.provides in new}
            packs += [pack for pack in home.packs if pack not in packs]
            for name, quantity in home.quantities.items():
                if added := tuple(choice for choice in quantity.choices if choice not in quantities[name].choices):
                    quantities[name] = quantities[name].model_copy(update={"choices": quantities[name].choices + added})
        return replace(self, works=works, quantities=quantities, rules=rules, chosen=chosen, packs=tuple(packs))


def build_method(chain: list[Pack]) -> Method:
    """Join packs, from the most basic to the one that names the method. A later id replaces an earlier one."""
    faults: list[Fault] = []
    works: dict[str, Work] = {}
    declared: dict[str, dict[str, Any]] = {}
    quantities: dict[str, Quantity] = {}
    rules: dict[str, PackRule] = {}
    checks: dict[str, Check] = {}
    about: dict[str, Any] = {}
    stamps = [PackStamp(pack.name, pack.version, pack.hash, pack.provider) for pack in chain]
    for pack, stamp in zip(chain, stamps, strict=True):
        contents = pack.contents
        works |= contents.works
        for name, own in contents.quantities.items():
            if _make_room(name, own, declared, quantities, rules, checks):
                about = renamed(about, name, f"inherited_{name}")
        about = _merged(about, contents.declared)
        for name, data in contents.quantities.items():
            key = f"quantity.{name}"
            declared[name] = _amended(declared.get(name, {}), data)
            if quantity := validated(Quantity, declared[name], contents.files[key], key, faults):
                if name in quantities and quantity.unit != quantities[name].unit:
                    mend = "Declare other units inside the rule that needs them"
                    faults.append(Fault(contents.files[key], key, "A pack cannot change a quantity's unit", mend))
                quantities[name] = quantity
        faults += _amend_inherited(pack, stamp, rules, checks)
        rules |= {id_: PackRule(rule, stamp, contents.files[f"rule {id_}"]) for id_, rule in contents.rules.items()}
        checks |= contents.checks
        if pack.manifest.adopts:
            packs = chain[: chain.index(pack) + 1]
            quantities, checks = _by_file(quantities, "quantity.", packs), _by_file(checks, "check ", packs)
            rules = {id_: replace(entry, pack=stamp) for id_, entry in _by_file(rules, "rule ", packs).items()}
    faults += _dangling(rules.values(), works, quantities)
    if faults:
        raise InputError(faults)
    stated = _declarations(about, quantities, chain) if about else None
    title = chain[-1].manifest.title
    return Method(chain[-1].name, title, tuple(stamps), works, quantities, rules, checks, stated=stated)


def _by_file(entries: dict[str, Entry], prefix: str, packs: list[Pack]) -> dict[str, Entry]:
    """The entries in the order that they would have if the files of all those packs lay in one folder."""
    files = ChainMap(*(pack.contents.files for pack in packs))
    return dict(sorted(entries.items(), key=lambda item: PurePath(files.get(prefix + item[0], "")).name))


def _merged(inherited: Any, own: Any) -> Any:
    """Tables key by key; any other value of a later pack replaces the earlier one."""
    if isinstance(inherited, dict) and isinstance(own, dict):
        return inherited | {key: _merged(inherited.get(key), value) for key, value in own.items()}
    return own


def _declarations(data: object, quantities: Collection[str], chain: list[Pack]) -> Declarations:
    try:
        return Declarations.of(data, quantities)
    except ValidationError as error:
        files = {key: file for pack in chain for key, file in pack.contents.files.items()}
        places = ((fault, ".".join(re.split(r"[.\[]", fault.key)[:2])) for fault in schema_faults(error, ""))
        raise InputError(replace(one, file=files.get(key, str(chain[-1].folder))) for one, key in places) from None


@cache
def _textbook_declarations() -> Any:
    """What every pack and record implied before methods declared themselves."""
    chain = [Pack(data_folder("kb") / "common")]
    while parent := chain[0].manifest.extends:
        chain.insert(0, Pack(data_folder("kb") / parent))
    return reduce(_merged, (pack.contents.declared for pack in chain))


def _make_room(
    name: str,
    own: dict[str, Any],
    declared: dict[str, dict[str, Any]],
    quantities: dict[str, Quantity],
    rules: dict[str, PackRule],
    checks: dict[str, Check],
) -> bool:
    """A quantity added `since` its pack's first release yields its name and key to a pack that may be older than it.

    The result is whether it took another name.
    """
    if "title" not in own:
        return False
    if (ours := quantities.get(name)) and ours.since:
        if ours.key.startswith("material.") and (ours.key, ours.unit) == (own.get("key"), own.get("unit", "")):
            return False  # one property of the material, declared twice
        new = f"inherited_{name}"
        # An estimate of an input would pass over what the case now states to the other.
        for id_ in [id_ for id_, entry in rules.items() if ours.role == "input" and entry.rule.provides == name]:
            del rules[id_]
        for table, model in ((quantities, Quantity), (checks, Check)):
            table.update({key: model.model_validate(renamed(one.to_data(), name, new)) for key, one in table.items()})  # type: ignore[misc]
        for id_, entry in rules.items():
            rules[id_] = replace(entry, rule=Rule.model_validate(renamed(entry.rule.to_data(), name, new)))
        declared.update({key: renamed(data, name, new) for key, data in declared.items()})
        declared[new], quantities[new] = declared.pop(name), quantities.pop(name)
    for other, quantity in quantities.items():
        if quantity.since and quantity.key and quantity.key == own.get("key") and name not in quantities:
            quantities[other] = quantity.model_copy(update={"key": ""})
    return bool(ours and ours.since)


def _amended(inherited: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    merged = inherited | own
    if isinstance(inherited.get("choices"), list) and isinstance(own.get("choices"), list):
        merged["choices"] = inherited["choices"] + [item for item in own["choices"] if item not in inherited["choices"]]
    if isinstance(inherited.get("spellings"), dict) and isinstance(own.get("spellings"), dict):
        merged["spellings"] = inherited["spellings"] | own["spellings"]
    return merged


def _amend_inherited(pack: Pack, stamp: PackStamp, rules: dict[str, PackRule], checks: dict[str, Check]) -> list[Fault]:
    """Apply the pack's `removes` and `[citation]` to what it inherits."""
    file, unknown = str(pack.folder / MANIFEST_FILE), []
    for rule_id in pack.manifest.removes:
        if not (rules.pop(rule_id, None) or checks.pop(rule_id, None)):
            unknown.append(("pack.removes", rule_id))
    for rule_id, source in pack.contents.citations.items():
        if rule_id in rules:
            restated = Rule.model_validate(rules[rule_id].rule.to_data() | {"source": source})
            rules[rule_id] = PackRule(restated, stamp, rules[rule_id].file)
        else:
            unknown.append(("citation", rule_id))
    return [Fault(file, key, f"The pack inherits no rule {id_}", suggestion(id_, rules)) for key, id_ in unknown]


def _dangling(rules: Iterable[PackRule], works: dict[str, Work], quantities: dict[str, Quantity]) -> Iterator[Fault]:
    for entry in rules:
        rule, key = entry.rule, f"rule {entry.rule.id}"
        if rule.provides not in quantities:
            mend = suggestion(rule.provides, quantities) or f"Declare it as [quantity.{rule.provides}]"
            yield Fault(entry.file, key, f"It provides {rule.provides}, which is not a declared quantity", mend)
        branches = (branch for form in (rule, rule.SI, rule.US) if form for branch in form.branches)
        for source in (rule.source, *(branch.source for branch in branches if branch.source)):
            if source.work not in works:
                mend = f'Add [work.{source.work}] with citation = "..." to {MANIFEST_FILE}'
                yield Fault(entry.file, key, f"Its source, {source.work}, is not a listed work", mend)
