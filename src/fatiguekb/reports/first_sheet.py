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
    tables: dict[str, list[str]] = {table: [] for table in case.document.data}
    for key, words in (*_stated(case), *_spectra(case)):
        tables.setdefault(key.partition(".")[0], []).append(words)
    tables["given"] = tables.pop("given", [])
    tables.pop("analysis", None)  # the results and the sentence under them say it
    said = {table.capitalize().replace("_", " "): ", ".join(words) for table, words in tables.items() if words}
    return tuple((Styled("strong", table), f"\u00a0{words}. ") for table, words in said.items())


def _called(key: str) -> str:
    return key.partition(".")[2].replace(".", " ").replace("_", " ") or key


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
        count = f" ({len(typed)})" if isinstance(typed, list) else ""
        yield key, f"{_called(key)}{count}" + (f" from {file}" if file else "")
