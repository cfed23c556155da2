"""A case with one input set free. Every trial is the whole case, read and calculated as `run` would."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from fatiguekb.cases.case import Case, Document
from fatiguekb.damage import calculate_plain
from fatiguekb.errors import BadValueError, InputError, blaming
from fatiguekb.evaluation.calculation import Calculation
from fatiguekb.names import suggestion
from fatiguekb.plugins.hooks import Models
from fatiguekb.rules.pack_format import Quantity
from fatiguekb.studies.payloads import Held
from fatiguekb.studies.solve.varied_input import Hold, Variable, find_variable, read_holds

Read = Callable[[Document], Case]


@dataclass(frozen=True)
class Study:
    case: Case
    variable: Variable
    holds: list[Hold]
    read: Read
    models: Models

    def document_at(self, value: float) -> Document:
        document = self.variable.written(self.case.document, value, self.case.units)
        for hold in self.holds:
            document = hold.variable.written(document, value * hold.ratio, self.case.units)
        return document

    def calculate_at(self, value: float) -> Calculation:
        return calculate_plain(self.read(self.document_at(value)), self.models)

    def held_at(self, value: float) -> list[Held]:
        return [
            Held(key=one.variable.key, value=value * one.ratio, unit=one.variable.quantity.unit) for one in self.holds
        ]


def open_study(case: Case, read: Read, models: Models, key: str, hold: Iterable[str], example: object = None) -> Study:
    if case.faults:
        raise InputError(case.faults)
    with blaming(case.file, "--for"):
        variable = find_variable(case, key, example)
    with blaming(case.file, "--hold"):
        return Study(case, variable, read_holds(case, variable, hold), read, models)


def numeric_result(case: Case, name: str) -> Quantity:
    quantities = case.method.quantities
    known = [result for result in case.method.results if quantities[result].is_numeric]
    if name not in known:
        mend = "" if name in quantities else suggestion(name, known)
        raise BadValueError(
            f"{name[:80]!r} is not a numeric result", mend or f"Name one such as {example_result(case)}"
        )
    return quantities[name]


def example_result(case: Case) -> str:
    """A result of the case's method, for a message to name."""
    return next(iter((*case.method.declarations.ranked, *case.method.results)), "QUANTITY")


def refusal_words(error: InputError) -> str:
    """The causes without the file's name or the mends, to stand beside one trial."""
    return " ".join(dict.fromkeys(f"{fault.problem.rstrip('.')}." for fault in error.faults))
