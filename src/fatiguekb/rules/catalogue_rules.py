"""Between a catalogue of details and rules: the rules that its rows amount to, and what rules make of one detail."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from fatiguekb.formulas import Formula
from fatiguekb.formulas.compiler import Compiled, UnavailableError
from fatiguekb.formulas.masks import Mask
from fatiguekb.formulas.tree import Text
from fatiguekb.rules.declarations.detail_catalogue import Catalogue
from fatiguekb.rules.pack_format import Branch, Quantity, Rule


def with_ids(catalogue: Catalogue, quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """The quantities, with the catalogue's ids as the choices of the one that names a detail."""
    return {**quantities, catalogue.id: quantities[catalogue.id].model_copy(update={"choices": (*catalogue.by_id,)})}


def row_rules(catalogue: Catalogue, quantities: Mapping[str, Quantity]) -> Iterator[Rule]:
    """For each quantity that rows give, a rule with a branch for each value, so that it is traced like any other."""
    grouped: dict[str, dict[tuple[str, str], list[str]]] = {}
    for id_, detail in catalogue.by_id.items():
        for name, value in detail.gives.items():
            grouped.setdefault(name, {}).setdefault((value, detail.evidence or catalogue.evidence), []).append(id_)
    for name, groups in grouped.items():
        branches = [
            {"when": f"{catalogue.id} in {ids!r}", "formula": repr(value), "evidence": evidence}
            for (value, evidence), ids in groups.items()
        ]
        yield Rule.model_validate(
            {
                "id": f"catalogue-{name.replace('_', '-')}",
                "provides": name,
                "title": f"{quantities[name].title}, from the catalogue",
                "source": catalogue.source,
                "evidence": catalogue.evidence,
                "when": f"known({catalogue.id})",
                "rows": [{catalogue.id: [id_ for ids in groups.values() for id_ in ids]}],
                "branches": [*branches[:-1], branches[-1] | {"when": None}],
            }
        )


class Outcome(NamedTuple):
    """A value that a detail may give a quantity, and in words when it does."""

    value: str
    when: str

    def __str__(self) -> str:
        return f"{self.value} ({self.when})" if self.when else self.value


@dataclass(frozen=True)
class _OnlyTheId:
    """A scope in which a detail is named and all else is open."""

    name: str
    id: str

    def __getitem__(self, name: str) -> str:
        if name != self.name:
            raise UnavailableError((name,))
        return self.id

    def known(self, name: str) -> bool:
        return bool(self[name])

    stated = known

    def only_for(self, rows: Mask, compute: Compiled) -> object:
        return compute(self)

    def settles(self, condition: Formula | None) -> bool | None:
        try:
            return condition is None or bool(condition.on_scalars(self))
        except UnavailableError:
            return None


def outcomes(catalogue: Catalogue, id_: str, name: str, rules: Iterable[Rule]) -> list[Outcome]:
    """What a detail may make of a quantity: its row's value, or those of the branches that its id leaves open."""
    if (value := catalogue.by_id[id_].gives.get(name)) is not None:
        return [Outcome(value, "")]
    scope, found = _OnlyTheId(catalogue.id, id_), []
    for rule in rules:
        form = rule.form("SI")
        if scope.settles(rule.when) and not form.rows:
            for branch in form.branches or (Branch.model_construct(formula=form.formula),):
                holds = scope.settles(branch.when)
                if holds is not False and branch.formula and isinstance(text := branch.formula.tree, Text):
                    found.append(Outcome(text.value, branch.label))
                if holds:
                    break
    return found
