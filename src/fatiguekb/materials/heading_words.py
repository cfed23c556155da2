"""Matching headings and cells with the words of materials/method/headings.toml."""

from collections.abc import Iterable

from fatiguekb.materials.method_data import method_data
from fatiguekb.tables.meaning import load_vocabulary

_LONGEST = 120


def words_in(text: str) -> list[str]:
    """The words and numbers of a text, in small letters and without accents."""
    return load_vocabulary.words_in(text[:_LONGEST], {ord("σ"): " sigma "})


def squeezed(text: str) -> str:
    """A text's letters and digits, so that `Run-out` and `RunOut` are one."""
    return "".join(words_in(text))


def listed(table: str, name: str) -> list[str]:
    """One list of the file, squeezed."""
    return list(map(squeezed, method_data("headings")[table][name]))


def pieces_of(text: str, spellings: Iterable[str]) -> list[str]:
    """The squeezed spellings that a text is made of, or none if it holds any other word."""
    return load_vocabulary.split_into(words_in(text), set(spellings))


def mentions(text: str, spellings: Iterable[str]) -> bool:
    """Whether some word of a text, or two in a row, is one of the squeezed spellings."""
    words = words_in(text)
    return not {*words, *map(str.__add__, words, words[1:])}.isdisjoint(spellings)
