"""Which part of a load cycle a column's heading names, in the words of `load_vocabulary.toml`."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from fatiguekb.errors import BadValueError
from fatiguekb.tables.column import Column
from fatiguekb.units import dimension

Measure = Literal["load", "none", "unclear", "other"]

_LOAD_UNITS = ("MPa", "N", "N*m")
_GREEK = {"σ": "sigma", "ς": "sigma", "τ": "tau", "δ": "delta", "∆": "delta", "ε": "eps", "κ": "kappa"}
_SPELT = str.maketrans({letter: f" {name} " for letter, name in _GREEK.items()})
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_TOKEN = re.compile(r"[^\W\d_]+|\d+")
# As in `range (R=0.1)`, which is a range. `mean_remarks` sees to the ratio.
_STATED_RATIO = re.compile(r"(?:\b(?:at|bei|for) )?(?<![^\W_])R ?= ?[-−–]?[0-9.][0-9.,]*")
_LONGEST_PHRASE = 4
_LONGEST_HEADING = 120
_ALIKE = 0.75
_PHRASES = ("results", "pulsating")
_USUAL_RATIOS = {"-1", "0", "0.05", "0.1", "0.5"}


@dataclass(frozen=True)
class LoadHeading:
    """`part` is mean, ratio, max, min, amplitude or range; or "" for a load that does not say which it is.

    Unless it is `sure`, the user must say what the column is. `kind` is bending, axial or torsion, if it names one.
    """

    part: str
    sure: bool
    kind: str = ""


class _Word(NamedTuple):
    role: Literal["part", "load", "plain", "other", "property", "unknown"]
    part: str = ""
    kind: str = ""
    sure: bool = True
    needs_unit: bool = False
    is_load: bool = False
    is_two_letters: bool = False


def load_heading(name: str, unit: str | None = None) -> LoadHeading | None:
    """What a column of this name and unit surely is or may be; None if it is no load."""
    measure = measure_of(unit)
    words = list(_words(words_in(_STATED_RATIO.sub(" ", name[:_LONGEST_HEADING]))))
    if measure != "load" and not any(word.is_load for word in words) and _Word("unknown") in words:
        # Among other words, the `to` of `to row` and the `PO` of `PO number` are no symbols.
        words = [word for word in words if not word.is_two_letters]
    roles = {word.role for word in words}
    parts = [word.part for word in words if word.part]
    says_load = any(word.is_load for word in words)
    names_a_load = says_load or measure == "load"
    if measure == "other" or ("other" in roles and not names_a_load):
        return None
    if "property" in roles and not (says_load and parts):
        return None
    kinds = {word.kind for word in words if word.kind}
    kind = min(kinds) if len(kinds) == 1 else ""
    if not parts:
        return LoadHeading("", False, kind) if names_a_load else None
    # An amplitude ratio is a ratio, and the greatest mean is a mean, though neither is sure.
    part = next(one for one in _vocabulary().parts if one in parts and (one != "mean" or "ratio" not in parts))
    sure = len(set(parts)) == 1 and len(kinds) < 2 and roles <= {"part", "load", "plain"}
    sure &= all(word.sure and (measure == "load" or not word.needs_unit) for word in words)
    if part == "ratio":  # a small r is as often a radius
        return LoadHeading(part, sure and measure == "none" and name.strip() != "r", kind)
    return LoadHeading(part, sure and measure != "unclear", kind)


def holds_ratios(column: Column, cells: Iterable[str]) -> bool:
    """Whether a column of unknown meaning holds just the load ratios at which tests are commonly run."""
    values = {re.sub(r"\.0*$|(?<=\.[0-9])0+$", "", cell.replace(",", ".").replace("−", "-")) for cell in cells if cell}
    roles = (word.role for word in _words(words_in(column.name[:_LONGEST_HEADING])))
    return not column.unit and "0.1" in values and values <= _USUAL_RATIOS and {"other", "property"}.isdisjoint(roles)


def names_a_result(name: str) -> bool:
    """Whether a heading is that of a stress that a finite-element program derives, such as the von Mises stress."""
    return bool(_vocabulary().results.search("".join(words_in(name))))


def names_a_pulsating_load(text: str) -> bool:
    return bool(_vocabulary().pulsating.search("".join(words_in(text))))


def measure_of(unit: str | None) -> Measure:
    """Whether a unit is that of a stress, force or moment, or surely of something else, such as a length."""
    if not unit:
        return "none"
    try:
        found = dimension(unit)
    except BadValueError:
        return "unclear"
    if any(found == dimension(load) for load in _LOAD_UNITS):
        return "load"
    # Loads are also written in per cent of a strength, in kilograms, and as strains.
    return "unclear" if not found or "mass" in found else "other"


def sure_headings(part: str) -> list[str]:
    """The commonest headings of a part, to help find a table's heading row."""
    own = [word for word, meaning in _vocabulary().words.items() if meaning.part == part and meaning.sure]
    return [*own, f"stress {part}", f"{part} stress", f"s{part}"]


def words_in(text: str, spelt: Mapping[int, str] = _SPELT) -> list[str]:
    """The words and numbers of a text, in small letters and without accents. `spelt` spells out Greek letters."""
    text = unicodedata.normalize("NFKD", _CAMEL.sub(" ", text)).casefold().translate(spelt)
    return _TOKEN.findall("".join(sign for sign in text if not unicodedata.combining(sign)))


def split_into(parts: Sequence[str], known: Container[str]) -> list[str]:
    """The known pieces that these letters or words make when run together, or none if any is left over."""
    found: dict[int, list[str]] = {0: []}
    for end in range(1, len(parts) + 1):
        for start in list(found):
            if (piece := "".join(parts[start:end])) in known:
                found.setdefault(end, [*found[start], piece])
    return found.get(len(parts), [])


def _words(tokens: list[str]) -> Iterator[_Word]:
    known, at = _vocabulary().words, 0
    while at < len(tokens):
        for end in range(min(len(tokens), at + _LONGEST_PHRASE), at, -1):
            if word := known.get("".join(tokens[at:end])):
                yield word
                at = end
                break
        else:
            pieces = split_into(tokens[at], _vocabulary().joinable)
            yield from [known[piece] for piece in pieces] or [_guessed(tokens[at])]
            at += 1


def _guessed(token: str) -> _Word:
    vocabulary = _vocabulary()
    part = next((part for stem, part in vocabulary.stems.items() if stem in token), "")
    if not part and len(token) > 3:
        slips = difflib.get_close_matches(token, vocabulary.parts, 1, _ALIKE)
        part = next((near for near in slips if near[0] == token[0] and abs(len(near) - len(token)) < 2), "")
    return _Word("unknown", part, sure=not token.isdecimal())


class _Vocabulary(NamedTuple):
    words: dict[str, _Word]
    joinable: set[str]
    stems: dict[str, str]
    parts: list[str]
    results: re.Pattern[str]
    pulsating: re.Pattern[str]


@cache
def _vocabulary() -> _Vocabulary:
    data = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    loads, kinds, parts = data["loads"], data["kinds"], data["parts"]
    words: dict[str, _Word] = {}

    def add(spellings: list[str], word: _Word) -> None:
        for spelling in spellings:
            words.setdefault("".join(words_in(spelling)), word)

    load = _Word("load", is_load=True)
    add(data["plain"], _Word("plain"))
    add(data["other_subjects"], _Word("other"))
    add(data["properties"], _Word("property"))
    add(loads["words"], load)
    add(loads["doubtful"], load._replace(sure=False))
    for kind, entry in kinds.items():
        add(entry["words"], load._replace(kind=kind))
    for part, entry in parts.items():
        add(entry["words"], _Word("part", part))
        add(entry["doubtful"], _Word("part", part, sure=False))
    joinable = {word for word in words if len(word) > 2 or not word.isascii()}

    symbols = dict.fromkeys(loads["symbols"], load)
    symbols |= dict.fromkeys(loads["doubtful_symbols"], _Word("load", needs_unit=True))
    symbols |= dict.fromkeys(loads["strain_symbols"], _Word("load", sure=False))
    symbols |= {sign: load._replace(kind=kind) for kind, entry in kinds.items() for sign in entry.get("symbols", ())}
    marks = {"": ""} | {mark: kind for kind, entry in kinds.items() for mark in entry["subscripts"]}
    for symbol, bare in symbols.items():
        for mark, kind in marks.items():
            word = bare._replace(kind=kind or bare.kind)
            add([symbol + mark], word)
            for part, entry in parts.items():
                short = [one for one in entry["words"] if one in (part, part[:3]) and part != "ratio"]
                for subscript in (*entry.get("subscripts", ()), *short, *entry.get("doubtful_subscripts", ())):
                    sure = word.sure and subscript not in entry.get("doubtful_subscripts", ())
                    spellings = [symbol + mark + subscript, symbol + subscript + mark]
                    is_brief = word.needs_unit and len(spellings[0]) == 2
                    add(spellings, word._replace(role="part", part=part, sure=sure, is_two_letters=is_brief))
    stems = {"".join(words_in(stem)): part for part, entry in parts.items() for stem in entry["stems"]}
    results, pulsating = (re.compile("|".join("".join(words_in(one)) for one in data[key])) for key in _PHRASES)
    return _Vocabulary(words, joinable, stems, list(parts), results, pulsating)
