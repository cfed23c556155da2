"""A mean or load ratio that a table states outside the columns that are read: in a title, a heading or a remark."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.column_options import NamedColumns
from fatiguekb.tables.meaning.load_vocabulary import load_heading, measure_of, names_a_pulsating_load
from fatiguekb.units.typography import quoted

_NUMBER = re.compile(r"(-?(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+|∞|\binf\b))(?=[\s,\[(]*([^\s,;()\[\]]*))")
_UNIT_LAST = re.compile(r"[\[(,]\s*([^\[\](),]+?)[\])\s,=:]*$")
_R_IS = re.compile(r"(?<![^\W_])R[\s,]*[=:≈][\s,]*$")
_LENGTHS = ("mm", "µm", "um", "cm", "inch")
_LONGEST = 500


class StatedMean(NamedTuple):
    """`value` is as the `set` option takes it, or "" where the words give none. `column` is one that may be kept."""

    place: str
    text: str
    part: str
    value: str
    column: Column | None = None

    @property
    def problem(self) -> str:
        return f"{quoted(self.text)} speaks of a load that is not fully reversed, but no mean or ratio is read"

    def mend(self, named: NamedColumns, prefix: str = "") -> str:
        """`prefix` makes a key of a part."""
        use = named.options(set={prefix + self.part: self.value or "0.1"})
        other = named.options(keep=[self.column]) if self.column else named.options(set={f"{prefix}ratio": "-1"})
        own = "" if self.value else " with the true value"
        return f"If that holds for every row, add {use}{own}; else give each row its own. If it is untrue, add {other}"


def fix_the_mean(parts: Collection[str]) -> bool:
    """Whether these parts of a cycle leave its mean in no doubt."""
    sizes = {"range" if part == "amplitude" else part for part in parts} & {"range", "max", "min"}
    return "mean" in parts or "ratio" in parts or len(sizes) > 1


def stated_mean(
    named: NamedColumns, above: Sequence[Sequence[str]], unread: Mapping[Column, Iterable[str]]
) -> StatedMean | None:
    """The first statement of a cycle that is not fully reversed. `unread` has the cells of the unread columns."""
    lines = [",".join(filter(None, map(str.strip, row))) for row in above]
    # Settings may also be a row of names over a row of values.
    lines += [f"{a} = {b}" for names, values in pairwise(above) for a, b in zip(names, values, strict=False) if a and b]
    texts: list[tuple[str, str, Column | None]] = [("above the table", line, None) for line in lines]
    kept = {column.number for column in named.kept}
    for column in named.columns:
        if column.number not in kept:
            place, own = f"column {quoted(column.heading)}", column if column in unread else None
            texts += [(place, text, own) for text in (column.name, *dict.fromkeys(unread.get(column, ())))]
    return next((StatedMean(at, text, *one, own) for at, text, own in texts for one in _statements(text)), None)


def _statements(text: str) -> Iterator[tuple[str, str]]:
    text, start = re.sub("[−–]", "-", text[:_LONGEST]), 0
    for match in _NUMBER.finditer(text):
        label, start = text[start : match.start()], match.end()
        number, before = match[1].replace("∞", "inf"), _UNIT_LAST.search(label)
        units = [match[2].rstrip("."), before[1] if before else ""]
        unit = next((one for one in units if one in _LENGTHS or measure_of(one) == "load"), None)
        part, value = _part(label, unit), float(number.replace(",", "."))
        # R2 and `R 12` are labels.
        is_ratio = part == "ratio" and not unit and (abs(value) < 1 or label.rstrip().endswith(("=", ":", ",")))
        if is_ratio and value != -1 and not re.fullmatch("0[0-9]+", number):
            yield part, number.replace(",", ".")
        elif part == "mean" and value:
            yield part, f"{number} {unit}" if unit else ""
    if names_a_pulsating_load(text):
        yield "ratio", ""


@lru_cache(maxsize=1000)
def _part(label: str, unit: str | None) -> str:
    """What the words before a number say that it is."""
    if _R_IS.search(label):
        return "ratio"
    words = re.findall(r"[^\W_]+", label.replace(unit or "\0", " "))[-8:]
    heading = load_heading(" ".join(words), unit)
    if heading is None or heading.part not in ("mean", "ratio"):
        return ""
    alone = (load_heading(word) for word in words)
    is_plain = heading.sure or unit or any(one and one.sure and one.part == heading.part for one in alone)
    return heading.part if is_plain else ""
