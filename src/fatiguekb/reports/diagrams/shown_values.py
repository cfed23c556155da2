"""A calculation's values as a diagram needs them: by its declarations, in the case's units, and in words."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.formulas import Formula
from fatiguekb.formulas.compiler import Compiled, UnavailableError
from fatiguekb.formulas.masks import Mask
from fatiguekb.reports.headline import in_words, shown
from fatiguekb.rules.declarations.charts import Drawn, Labelled, Wording
from fatiguekb.rules.declarations.terms import PLACEHOLDER, Phrase
from fatiguekb.units import convert, pretty_unit, shown_unit

if TYPE_CHECKING:
    from fatiguekb.evaluation.rows import Floats

Kind = TypeVar("Kind", bound=Drawn)


class Reading:
    """The scope of a diagram's formulas. A result that the report leaves out is not known in it."""

    def __init__(self, calculation: Calculation) -> None:
        self.calculation = calculation
        self.values = calculation.values
        self.method = calculation.case.method
        self._aside = calculation.evaluation.what_if({})

    def get(self, name: str) -> Any:
        """A value that the report shows, or a link or default, which is worked out if nothing has needed it."""
        if name in self.values or (self.method.quantities[name].role != "link" and name in self.method.candidates):
            return self.values.get(name)
        return self._aside.get(name)

    def __getitem__(self, name: str) -> Any:
        if (value := self.get(name)) is None:
            raise UnavailableError
        return value

    def known(self, name: str) -> bool:
        return self.get(name) is not None

    def stated(self, name: str) -> bool:
        return name in self.values and name in self._aside.inputs

    def only_for(self, rows: Mask, compute: Compiled) -> Any:
        return compute(self)

    def _computed(self, formula: Formula | None) -> object:
        try:
            return formula and formula.on_scalars(self)
        except (UnavailableError, TypeError):  # `rules check` reports a formula that mixes text and numbers
            return None

    def number(self, formula: Formula | None) -> float | None:
        return value if isinstance(value := self._computed(formula), float) else None

    def numbers(self, formulas: Iterable[Formula | None]) -> list[float]:
        """The values of those formulas that have one."""
        return [value for value in map(self.number, formulas) if value is not None]

    def are_numbers(self, *entries: Labelled | None) -> bool:
        return all(self.method.quantities[entry.quantity].is_numeric for entry in entries if entry)

    def holds(self, condition: Formula | None) -> bool:
        return condition is None or self._computed(condition) is True

    def holding(self, entries: Iterable[Kind]) -> list[Kind]:
        return [entry for entry in entries if self.holds(entry.when)]

    def tracer(self, name: str) -> "Callable[[Mapping[str, Floats]], Floats]":
        """A quantity as a function of others. A given value of it is just one point, so its rule is asked."""
        from fatiguekb.evaluation.rows import values_under

        base, cycle = self._aside, self.method.declarations.cycle
        if cycle and name in cycle.kept:  # the worst of a spectrum's rows is traced by the rule for one load
            base = base.what_if({cycle.flag: False})
        if name in base.inputs:
            base = Evaluation(base.case, base.models, {key: one for key, one in base.inputs.items() if key != name})
            base.analysis = self._aside.analysis
        return partial(values_under, base, name=name)

    def unit(self, axis: Labelled) -> str:
        return shown_unit(self.method.quantities[axis.quantity].unit, self.calculation.case.units)

    def shown(self, axis: Labelled, values: Any) -> Any:
        """Values along an axis, in the unit that the case shows."""
        return convert(values, self.method.quantities[axis.quantity].unit, self.unit(axis))

    def title(self, axis: Labelled, label: Wording = ()) -> str:
        """An axis's label, or another, with its unit."""
        return ", ".join(filter(None, (self.words(label or axis.label), pretty_unit(self.unit(axis)))))

    def text(self, name: str) -> str:
        """The value with its unit, as the rest of the report prints it."""
        if name in self.values:
            return in_words(self.calculation, name)
        text = shown(self[name], self.method.quantities[name], self.calculation.case.units)
        return self.method.declarations.words.choice(name, text)

    def words(self, wording: Wording) -> str:
        """The first apt phrase of each part, joined, with the case's values in them."""
        texts = (next((phrase.text for phrase in part if self._is_apt(phrase)), "") for part in wording)
        return PLACEHOLDER.sub(lambda found: self.text(found[1]), "".join(texts))

    def _is_apt(self, phrase: Phrase) -> bool:
        names = filter(None, (phrase.about, *PLACEHOLDER.findall(phrase.text)))
        return self.holds(phrase.when) and all(map(self.known, names))
