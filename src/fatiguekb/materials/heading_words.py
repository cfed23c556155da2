"""Matching headings and cells with the words of materials/method/headings.toml."""

import re
import unicodedata
from collections.abc import Iterable

from fatiguekb.materials.method_data import method_data

_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_LONGEST = 120


def words_in(text: str) -> list[str]:
    """The words and numbers of a text, in small letters and without accents."""
    text = unicodedata.normalize("NFKD", _CAMEL.sub(" ", text[:_LONGEST])).casefold().replace("σ", " sigma ")
    return re.findall(r"[^\W\d_]+|\d+", "".join(sign for sign in text if not unicodedata.combining(sign)))


def squeezed(text: str) -> str:
    """A text's letters and digits, so that `Run-out` and `RunOut` are one."""
    return "".join(words_in(text))


def listed(table: str, name: str) -> list[str]:
    """One list of the file, squeezed."""
    return list(map(squeezed, method_data("headings")[table][name]))


def pieces_of(text: str, spellings: Iterable[str]) -> list[str]:
    """The squeezed spellings that a text is made of, or none if it holds any other word."""
    words, known = words_in(text), set(spellings)
    found: dict[int, list[str]] = {0: []}
    for end in range(1, len(words) + 1):
        for start in list(found):
            if (piece := "".join(words[start:end])) in known:
                found.setdefault(end, [*found[start], piece])
    return found.get(len(words), [])


def mentions(text: str, spellings: Iterable[str]) -> bool:
    """Whether some word of a text, or two in a row, is one of the squeezed spellings."""
    words = words_in(text)
    return not {*words, *map(str.__add__, words, words[1:])}.isdisjoint(spellings)
