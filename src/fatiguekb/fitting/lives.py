"""The column of a test table that holds the lives, which may be reversals, thousands or logarithms."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fatiguekb.errors import Fault
from fatiguekb.fitting.regression import Flags, Floats
from fatiguekb.materials.chosen_rows import ChosenRows
from fatiguekb.materials.heading_words import listed, mentions, pieces_of, words_in
from fatiguekb.materials.method_data import method_data
from fatiguekb.tables.column import Column
from fatiguekb.tables.meaning.load_vocabulary import measure_of
from fatiguekb.units.typography import quoted

# Each key that a column may be mapped to, in the words of a heading.
LIFE_KEYS = {"cycles": "", "reversals": "reversals", "log_cycles": "log10", "ln_cycles": "ln"}

_LOGARITHM = re.compile(r"(?<![a-z])(?:(ln|log_?e(?![a-z]))|log(?:arithm)?[_ ]?(?:10|₁₀)?|lg)", re.IGNORECASE)
_RAISED = str.maketrans({sign: f"^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")} | {"⁻": ""})
# "N x 10^3" and "N x 10^-3" both head a column of thousands.
_POWER = re.compile(
    r"(?<![0-9])(?:(?:10 ?(?:\^|\*\*) ?[-−(]?|10?e[-+]?0?)([1-9])|1((?:[,. ']?000){1,3}))(?![0-9])", re.I
)
_PREFIXED = re.compile(r"(?<![a-z])(kilo|mega|k|m)(?=cyc|zykl|lw)", re.IGNORECASE)
_EXCEEDED = re.compile(r"^(?:>=?|≥|＞)\s*|\s*\+$")


def without_logarithm(heading: str) -> tuple[str, float | None]:
    """A heading less the word for a logarithm, and that logarithm's base."""
    match = _LOGARITHM.search(heading)
    return (_LOGARITHM.sub(" ", heading).strip(), np.e if match[1] else 10.0) if match else (heading, None)


@dataclass(frozen=True)
class LifeForm:
    """How a column states lives. It is `sure` if its heading says that they are lives, and nothing else."""

    base: float | None
    scales: frozenset[float]
    in_reversals: bool
    sure: bool

    @property
    def is_plain(self) -> bool:
        return not (self.base or self.scales or self.in_reversals)

    def in_cycles(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            counts = self.base**values if self.base else values
            return np.asarray(counts * max(self.scales, default=1) / (2 if self.in_reversals else 1))

    def __str__(self) -> str:
        logarithm = "" if not self.base else "log10 of " if self.base == 10 else "the natural logarithm of "
        scale = "".join(f" in units of {scale:.0f}" for scale in self.scales)
        return f"{logarithm}{'reversals, two to a cycle,' if self.in_reversals else 'cycles'}{scale}".rstrip(",")


def life_form(heading: str) -> LifeForm:
    text, base = without_logarithm(heading)
    text = _PREFIXED.sub(r"\1 ", text.translate(_RAISED))
    scales = {10.0 ** (int(power) if power else zeros.count("0")) for power, zeros in _POWER.findall(text)}
    text = _POWER.sub(" ", text)
    named = {1e3: listed("life", "thousands"), 1e6: listed("life", "millions")}
    scales |= {scale for scale, words in named.items() if mentions(text, words)}
    reversals, lives = listed("life", "reversals"), listed("life", "words")
    pieces = pieces_of(text, [*lives, *reversals, *listed("life", "plain"), *named[1e3], *named[1e6]])
    sure = not {*lives, *reversals}.isdisjoint(pieces)
    return LifeForm(base, frozenset(scales), mentions(text, reversals), sure)


def _form_of(column: Column, key: str = "cycles") -> LifeForm:
    is_numbered = column.heading == f"column {column.number}"
    return life_form(f"{LIFE_KEYS[key]} {'' if is_numbered else column.heading} {column.unit or ''}")


def _is_life(column: Column) -> bool:
    # F [N] is a force, but log10(N) is a life.
    named = life_form(column.name)
    return _form_of(column).sure and (column.unit != "N" or named.sure or bool(named.base))


def find_lives(chosen: ChosenRows) -> tuple[Column, LifeForm] | None:
    """The column of lives. Where the headings do not say, the likeliest one is asked about."""
    mapped = [(key, column) for key, column in chosen.named.mapped.items() if key in LIFE_KEYS]
    if len(mapped) > 1:
        chosen.ask(None, f"Both {mapped[0][0]} and {mapped[1][0]} are mapped", "", "Keep one of the two")
    if mapped:
        key, column = mapped[0]
        return _checked(chosen, column, _form_of(column, key))
    rest = chosen.filled(chosen.named.rest)
    sure = sorted(filter(_is_life, rest), key=lambda column: not _form_of(column).is_plain)
    # Beside a column that spells it out, a bare N numbers the specimens.
    sure = [column for column in sure if words_in(column.name) != ["n"]] or sure
    if sure and (len(sure) == 1 or _form_of(sure[0]) != _form_of(sure[1])):
        return _checked(chosen, sure[0], _form_of(sure[0]))
    numeric = [one for one in rest if chosen.holds_numbers(one) and measure_of(one.unit) != "load"]
    likely = sure or sorted(numeric, key=lambda one: -_size(chosen, one))
    problem = f"{len(sure)} columns may be the cycles" if sure else "There is no column cycles"
    chosen.ask(None, problem, chosen.named.options(map={"cycles": likely[0]}) if likely else "")
    return (chosen.use(likely[0]), _form_of(likely[0])) if likely else None


def _checked(chosen: ChosenRows, column: Column, form: LifeForm) -> tuple[Column, LifeForm]:
    if len(form.scales) > 1 or (column.unit and not life_form(f"cycles {column.unit}").sure):
        problem = "The heading does not say how many cycles each number stands for"
        chosen.ask(column, problem, "", "Give lives in cycles")
    return chosen.use(column), form


def _size(chosen: ChosenRows, column: Column) -> float:
    plain = (_EXCEEDED.sub("", text).replace(",", "").replace(" ", "") for text in chosen.rows.texts(column))
    return max((float(text) for text in plain if re.fullmatch(r"[0-9]+(\.[0-9]*)?([eE]\+?[0-9]+)?", text)), default=0)


def read_lives(chosen: ChosenRows, column: Column, form: LifeForm, faults: list[Fault]) -> tuple[Floats, Flags]:
    """Each test's cycles, and whether they are written as exceeded: `>1e7` or `10000000+`."""
    written = chosen.rows.texts(column)
    texts = [_EXCEEDED.sub("", text) for text in written]
    # The name tells the reader of numbers that 81,000 and 81.000 are whole.
    counted = replace(column, name="life" if form.base or form.scales else "cycles", unit=None)
    values = chosen.cell_values(counted, "" if form.base else "cycles", faults, texts)
    cycles = form.in_cycles(values)
    if not form.is_plain:
        chosen.warnings.append(f"The column {quoted(column.heading)} was read as {form}.")
    _question_size(chosen, column, form, cycles[~np.isnan(cycles)])
    return cycles, np.array(list(map(str.__ne__, written, texts)), dtype=bool)


def _question_size(chosen: ChosenRows, column: Column, form: LifeForm, cycles: Floats) -> None:
    low, high = method_data("fit")["settings"]["plausible_longest_life"]
    longest = cycles.max(initial=0)
    if longest > high:
        natural = chosen.named.options(map={"ln_cycles": column}) if form.base == 10 else ""
        chosen.ask(column, f"Read as {form}, the longest life is {longest:.3g} cycles, which no test reaches", natural)
    elif form.is_plain and 0 < longest < low:
        problem = f"The longest life is only {longest:g} cycles"
        thousands = chosen.named.options(map={"cycles [thousands]": column})
        logarithms = chosen.named.options(map={"log_cycles": column})
        mend = f"For thousands write {thousands}, or likewise [millions]; {logarithms} is for logarithms"
        if (cycles % 1).any():
            chosen.ask(column, f"{problem}, and some are not whole", "", mend)
        else:
            chosen.warnings.append(f"{problem}: check the unit. {mend}.")
