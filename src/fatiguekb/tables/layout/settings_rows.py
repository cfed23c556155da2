"""Telling a row of settings, or of a program's default names, from the samples under it."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Literal

from fatiguekb.tables.layout.plain_table import Row

Judgement = Literal["names", "data", "unusual", "doubtful"]

# Words that name no load case, specimen or material, and words that might.
SURE_SETTING = re.compile(
    r"\W*(?:gains?|verst(?:ä|ae)rkung|sensitivity|empfindlichkeit|(?:scal(?:e|ing)|cal\w*|ga(?:u)?ge|k)[ ._-]*fa[ck]tor"
    r"|(?:sampl(?:e|ing)|scan|data)[ _-]?(?:rate|freq\w*|interval|period)|(?:abtast|mess)(?:rate|bereich|frequenz)"
    r"|full[ _-]?scale|serial[ _]?(?:no|number))\b",
    re.IGNORECASE,
)
SETTING = re.compile(
    rf"{SURE_SETTING.pattern}|\W*(?:\w+[ _])?(?:ranges?|rates?|offsets?|scal(?:e|ing)|factor|zero|tare|tara|filter"
    r"|slope|cal(?:ib\w*)?|excitation|resolution|channel|kanal|serial|sensor|freq(?:uency)?|fs|dt|delta[ _]?[tx]"
    r"|interval|samples|points|bereich|nullpunkt|multiplier)(?:\b|_)",
    re.IGNORECASE,
)
# A load level or a variant may bear these names, so they count only in a column that has no other names.
STATISTIC = (
    r"(?i)^\s*(?:average|avg|mean|median|(?:max|min)(?:imum)?|count|range|rms|st(?:andard|d)?\.? ?dev(?:iation)?|std)"
    r"\.?\s*[:=]?\s*$"
)
TOTAL = r"(?i)^\s*(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt|Σ|∑)(?: (?:of .*|cycles))?\s*[:=]?\s*$"
_DEFAULT_NAME = re.compile(r"Unnamed: ?[0-9]+\S*|(?:col(?:umn)?|var|field|spalte|untitled)[ _]?[0-9]+", re.IGNORECASE)

_RATE = r"(?:sampl(?:e|ing)|scan|acquisition|data)[ _-]?(?:rate|freq(?:uency)?)"
_RATE += r"|(?:abtast|mess)(?:rate|frequenz)|^\W*(?:fs|rate)"
_STEP = r"(?:sampl(?:e|ing)|scan)[ _-]?(?:interval|period|time)|time[ _-]?(?:step|increment)|delta[ _]?t|dt"
_HERTZ = {"hz": 1.0, "khz": 1e3, "s/s": 1.0, "ks/s": 1e3, "sps": 1.0, "samples/s": 1.0, "1/s": 1.0}
_SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "min": 60.0}
_STATED = re.compile(
    rf"(?<![a-z])(?:(?P<rate>{_RATE})|{_STEP})[\s_\[(]*(?P<before>[a-zµμ/]*)[\s\])=:]*"
    r"(?P<number>[0-9]+(?:[.,][0-9]+)?(?:e[+-]?[0-9]{1,2})?)(?![0-9.,]|\s+[0-9]{3}\s*[a-z])[\s\[(]*(?P<after>[1a-zµμ/]*)",
    re.IGNORECASE,
)
_THOUSANDS_PERHAPS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")


def stated_rate(lines: Iterable[str]) -> float | None:
    """The sample rate in Hz, if the lines state just one, as a rate or a step, and with its unit."""
    rates = set()
    for match in (match for line in lines for match in _STATED.finditer(line[:300])):
        unit, number = (match["before"] or match["after"]).lower(), float(match["number"].replace(",", "."))
        scale = (_HERTZ if match["rate"] else _SECONDS).get(unit)
        if scale and number and not (match["rate"] and _THOUSANDS_PERHAPS.fullmatch(match["number"])):
            rates.add(float(f"{number * scale if match['rate'] else 1 / (number * scale):.12g}"))
    return rates.pop() if len(rates) == 1 else None


def are_default_names(row: Row) -> bool:
    """Whether a row can only be what a program wrote for want of names, such as `Unnamed: 0,0,1`."""
    cells = [cell for cell in row if cell]
    numbers = [cell for cell in cells if not _DEFAULT_NAME.fullmatch(cell)]
    return len(numbers) < len(cells) and (not numbers or counts_from(0, numbers))


def counts_from(start: int, cells: Row) -> bool:
    return cells == [str(start + at) for at in range(len(cells))]


def floats_of(cells: Iterable[str]) -> list[float]:
    """The cells as numbers, or nothing if one is not."""
    try:
        return [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return []


def steps_evenly(values: list[float]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    return len(steps) > 1 and steps[0] > 0 and all(abs(step - steps[0]) < 0.3 * steps[0] for step in steps)


def judge_first_row(row: Row, below: list[Row], under_heading: bool, under_units: bool) -> Judgement:
    """What a first row of bare numbers is: pandas writes `,0` or `0,1,2` for names, and a logger its gains.

    One that is only "unusual" may be read as a sample, since one more sample cannot lower the damage.
    """
    places = [at for at in range(len(row)) if row[at] or any(other[at] for other in below)]
    cells = [row[at] for at in places]
    if below and not cells[0] and not under_heading and not counts_from(0, cells[1:]):
        is_index = counts_from(0, [other[places[0]] for other in below])
        return "doubtful" if is_index and len(below) > 1 else "data"
    if not below or not floats_of(cells[1:] + cells[: bool(cells[0])]):
        return "data"
    if not cells[0]:
        return "names" if not under_heading and all(other[places[0]] for other in below) else "data"
    texts = [[other[at] for other in below] for at in places]
    own, columns = floats_of(cells), list(map(floats_of, texts))
    pointed = [
        bool(values) and all(re.search("[.,]", cell) for cell in text)
        for text, values in zip(texts, columns, strict=True)
    ]
    far = [len(values) > 3 and _far_outside(value, values) for value, values in zip(own, columns, strict=True)]
    is_clock = len(cells) > 1 and steps_evenly(columns[0][:20])
    in_step = is_clock and steps_evenly([own[0], *columns[0][:20]])
    if cells == ["0"]:
        if under_heading or _leads_into(columns[0]):
            return "data"
        is_apart = len(columns[0]) > 1 and _far_outside(0, columns[0])
        return "doubtful" if is_apart else "unusual" if pointed[0] else "data"
    if len(cells) > 1 and counts_from(0, cells):
        if (is_clock and not in_step and any(pointed)) or (len(cells) > 2 and all(pointed) and not in_step):
            return "names"
        may_be_names = all(pointed) or (not under_heading and (len(cells) > 2 or is_clock))
        unlike = any(far[1:]) or (may_be_names and not in_step)
        return "data" if not unlike else "unusual" if under_heading and not any(pointed) else "doubtful"
    if in_step or not any(far):
        return "data"
    is_count = not under_heading and cells[0] == str(len(below)) and pointed[0]
    if is_count or (is_clock and (any(far[1:]) or (not under_heading and own[0] > columns[0][0]))):
        return "doubtful"
    if not any(own) or not all(value.is_integer() for value in own):
        return "data"
    return "doubtful" if len(cells) > 1 and (under_units or all(far + pointed)) else "unusual"


def _far_outside(value: float, others: list[float]) -> bool:
    low, high = min(others), max(others)
    return max(low - value, value - high) > high - low


def _leads_into(values: list[float]) -> bool:
    """Whether a signal that starts with these values would come smoothly from zero."""
    return len(values) > 1 and (values[0] == 0 or 0.3 < (values[1] - values[0]) / values[0] < 5)
