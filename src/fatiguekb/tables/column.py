"""A column's heading, split into its name and its unit."""

import re
from dataclasses import dataclass, replace

from fatiguekb.names import fold
from fatiguekb.units.conversions import strain_size
from fatiguekb.units.expressions import is_everyday_unit
from fatiguekb.units.unit_table import HINTS

_SQUARE = re.compile(r"(.*)\[(?!\s*[0-9]+\s*\])([^\[\]]*)\]([^\[\]]*)")
_ROUND = re.compile(r"(.*)\(((?:[^()]|\([^()]*\))*)\)")
_AFTER_SIGN = re.compile(r"(.+?)(?:,| /| in )(.+)")
# Without a sign between them only these are safe: `stress_min` is not in minutes.
_SUFFIX = re.compile(r"(.+)[ _/](MPa|GPa|ksi|kpsi|psi|kN|Nm|kNm|lbf|mm)", re.IGNORECASE)
_LAST_WORD = re.compile(r"(.+?)[ _]+([^ _]+)")
_POWER = r"10 ?(?:(?:\^|\*\*) ?\(?[-+−]?[0-9]+|[⁻⁺]?[⁰¹²³⁴-⁹]+)|10?[eE][-+]?[0-9]+"
_ROUND_NUMBER = r"1(?:[,.' ]?000)+|10+|0[.,]0*1"
# The first form is a size such as `20 x 100`, which is no multiplier.
_MULTIPLIER = re.compile(
    r"(?<![^ (])M?[0-9.]+ ?[x×*/] ?[0-9]+"
    rf"|((?:(?:(?<=[ _(,])x|(?<=\()X|[×*÷]|(?<=[ (])/) ?(?:{_POWER}|{_ROUND_NUMBER})|(?<=\()(?:{_POWER})"
    r"|(?<=\()1,?000(?='?s?\))|(?<=[ (])(?:[Tt]housands|[Mm]illions))(?![.,]?[0-9]| ?mm\b))"
)
NO_UNIT = ("", "-", "--", "–", "—", "1")


@dataclass(frozen=True)
class Column:
    """`heading` is as written, or `column 3` where there is none. `number` counts from 1.

    A logger's channels may each have their own `sample_rate` (Hz), number of `samples`, and column of times: `clock`
    is that column's number.
    """

    heading: str
    name: str
    unit: str | None
    number: int = 0
    sample_rate: float | None = None
    samples: int | None = None
    clock: int | None = None


def split_heading(heading: str) -> tuple[str, str | None]:
    """Square brackets always hold a unit; round ones only when what they hold is one."""
    text = " ".join(heading.split()).removeprefix("# ")
    if len(text) > 300:
        return text, None
    if match := _SQUARE.fullmatch(text):
        unit = match[2].strip()
        return f"{match[1].strip()} {match[3].strip()}".strip() or text, None if unit in NO_UNIT else unit
    for pattern in (_ROUND, _AFTER_SIGN, _SUFFIX):
        if match := pattern.fullmatch(text):
            name, unit = match[1].strip(), match[2].strip()
            if is_everyday_unit(unit) or unit.lower() in HINTS:
                return name or text, unit
            if pattern is _ROUND and unit in NO_UNIT[:-1]:
                return name or text, None
    return text, None


def with_strain_unit(column: Column) -> Column:
    """The column with the unit of `SG1 (µε)` or `SG1_microstrain`. `Axial strain` states none."""
    for pattern in () if column.unit or len(column.name) > 300 else (_ROUND, _AFTER_SIGN, _LAST_WORD):
        if match := pattern.fullmatch(column.name):
            name, unit = match[1].strip(), match[2].strip()
            if name and strain_size(unit) and (pattern is _ROUND or unit.lower() not in ("strain", "ε", "e")):
                return replace(column, name=name, unit=unit)
    return column


def with_multiplier(column: Column) -> Column:
    """The column with the `x1000` of its name put into its unit, so that its numbers never pass for plain ones.

    It is not applied: `x100` heads both numbers that must be multiplied and numbers that have been.
    """
    stated = " ".join(filter(None, _MULTIPLIER.findall(column.name[:300])))
    return replace(column, unit=f"{stated} {column.unit or ''}".strip()) if stated else column


def count_wanted(row: list[str], wanted: frozenset[str]) -> int:
    """How many of the folded names `wanted` are among the cells of a row."""
    if not wanted:
        return 0
    words = [cell for cell in row if any(sign.isalpha() for sign in cell[:20])]
    return len(wanted.intersection(fold(form) for cell in words for form in (cell, split_heading(cell)[0])))
