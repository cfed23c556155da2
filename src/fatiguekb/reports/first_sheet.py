"""What only a report's first sheet has: the part and its loads in a few lines, and the choice of the main diagram."""

from collections.abc import Iterable, Iterator, Sequence

from fatiguekb.cases.case import Case
from fatiguekb.evaluation.notices import in_sentence
from fatiguekb.reports.headline import shown
from fatiguekb.reports.report import Styled, Text
from fatiguekb.reports.section_blocks import Block, Figure

_DIGITS = 5
_LONGEST_CHOICE = 3  # that says nothing without its key, as a class "D" does


def main_figure(choices: Iterable[Sequence[Block]]) -> Figure | None:
    """The first figure that is marked as a main one."""
    return next((one for blocks in choices for one in blocks if isinstance(one, Figure) and one.is_main), None)


def part_in_words(case: Case) -> Text:
    """What the case states of the part and its loads, table by table, and last the values that replace a rule's."""
    tables: dict[str, list[str]] = {}
    for key, words in (*_stated(case), *_spectra(case)):
        if not key.startswith("analysis."):  # the results and the sentence under them say that
            tables.setdefault(key.rpartition(".")[0] or key, []).append(words)
    places = {table: place for place, table in enumerate(case.document.data)}
    order = sorted(tables, key=lambda table: (table == "given", places.get(table.partition(".")[0], 0)))
    headings = (table.replace(".", ", ", 1).replace(".", " ").replace("_", " ").capitalize() for table in order)
    return tuple(
        (Styled("strong", f"{heading}:"), f" {', '.join(tables[table])}. ")
        for heading, table in zip(headings, order, strict=True)
    )


def _called(key: str) -> str:
    return key.rpartition(".")[2].replace("_", " ")


def _stated(case: Case) -> Iterator[tuple[str, str]]:
    for name, stated in case.inputs.items():
        if stated.origin == "material" or not stated.typed:
            continue
        quantity = case.method.quantities[name]
        called = in_sentence(quantity.title) if stated.origin == "given" else _called(stated.key)
        value = case.method.declarations.words.choice(name, shown(stated.value, quantity, case.units, _DIGITS))
        if isinstance(stated.value, bool):
            yield stated.key, called if stated.value else f"{called}: no"
        elif isinstance(stated.value, str):
            speaks = called in ("name", "kind", "shape", "family") and len(value) > _LONGEST_CHOICE
            yield stated.key, value if speaks else f"{called} {value}"
        else:
            yield stated.key, f"{called} {value}".replace(value, value.replace(" ", "\u00a0"))


def _spectra(case: Case) -> Iterator[tuple[str, str]]:
    for key, typed in case.spectra.items():
        file = typed.get("file") if isinstance(typed, dict) else typed if isinstance(typed, str) else ""
        count = f"{len(typed)} " if isinstance(typed, list) else ""
        yield key, f"{count}{_called(key)}" + (f" from {file}" if file else "")
