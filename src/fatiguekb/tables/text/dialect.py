"""Parting the lines of a text table into cells: by which delimiter, and between spaces by their position."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from fatiguekb.errors import Fault, InputError
from fatiguekb.tables.column import count_wanted, split_heading
from fatiguekb.tables.layout.plain_table import SAMPLE_ROWS, Row, is_units_row, numeric_places, row_refusal, tail_of
from fatiguekb.tables.layout.preamble import COMMENT
from fatiguekb.tables.layout.settings_rows import SETTING, counts_from
from fatiguekb.tables.number_cells import DIGITS_FIRST, is_datum, is_number, starts_as_number
from fatiguekb.units.expressions import is_everyday_unit
from fatiguekb.units.typography import quoted

ONE_COLUMN = "\x1f"  # a delimiter that no file holds
SPACES = " "

# Commas come last: they are also in titles and numbers.
_DELIMITERS = ("\t", ";", "|", ",")
# A unit in brackets belongs to the word before it.
_WORD = re.compile(r'"([^"]*)"|((?:[\[(][^\])]{0,40}[\])]|[^ \t])+(?: ?\[[^\]]{0,40}\]| ?\([^)]{0,40}\))?)')

Span = tuple[int, int]

RULE = re.compile(r"[ \t#+|]*[-=_]{4}[-=_ \t+|]*")
_MARKER = re.compile(r"^\s*(?:#+|!|%|//)(?=\s|[A-Za-z])")
_PHRASE = re.compile(r"\S+(?: \S+)*")
_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\S+")
_LOCATION = re.compile(r" @Loc [0-9]+$")


def split_on_spaces(line: str) -> Row:
    line = line.removeprefix("# ")
    if line.lstrip()[:1] in ("[", "("):  # a row of units
        return line.split()
    return [in_quotes or bare for in_quotes, bare in _WORD.findall(line)]


def cells_of(line: str, delimiter: str) -> Row:
    """One line as trimmed cells, without the empty ones at its end."""
    if delimiter == SPACES:
        return line.split()
    quoting = '"' in line and len(line) < csv.field_size_limit()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if quoting else line.split(delimiter)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def sample_rows(text: str, delimiter: str) -> list[Row]:
    """The first rows. A fault in the quoting is left for the full read to name."""
    if delimiter == SPACES:
        return [split_on_spaces(line) for line in text.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS]]
    rows: list[Row] = []
    with suppress(csv.Error):
        rows.extend(islice(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), SAMPLE_ROWS))
    return rows


def find_delimiter(text: str, wanted: frozenset[str], file: str) -> str:
    numbered = [(number, line.strip()) for number, line in enumerate(text.split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS], 1)]
    lines = {number: line for number, line in numbered if line}
    present = [delimiter for delimiter in _DELIMITERS if any(delimiter in line for line in lines.values())]
    scores = {delimiter: _score(sample_rows(text, delimiter), delimiter, wanted) for delimiter in present}
    best = max(scores, key=scores.__getitem__, default=ONE_COLUMN)
    if best not in (",", ONE_COLUMN) and any(scores[best]):
        return best
    tail = tail_of(lines.values())
    spaced = sum(len(words := line.split()) > 1 and sum(map(is_number, words)) > 1 for line in tail)
    if 2 * spaced > len(tail) and not any(", " in line or line.count(",") > len(line.split()) for line in tail):
        return _unless_one_number(lines, SPACES, file)
    return _unless_one_number(lines, ",", file) if "," in present else ONE_COLUMN


def _score(rows: list[Row], delimiter: str, wanted: frozenset[str]) -> tuple[int, bool, bool]:
    """How many wanted headings appear, whether the cells make sense, and whether every row is split."""
    rows = [[cell.strip() for cell in row] for row in rows if any(cell.strip() for cell in row)]
    tail = tail_of(rows)
    split = [row for row in tail if len(row) > 1]
    if not split or (delimiter == "\t" and all(row[0].endswith((",", ";")) for row in split)):
        return 0, False, False
    found = max(count_wanted(row, wanted) if len(row) > 1 else 0 for row in rows[:60])
    sensible = any(is_datum(cell) for row in split for cell in row) or len(rows[0]) == len(split[0])
    fits = 2 * len(split) >= len(tail) and sensible
    return found if fits or found > 1 else 0, fits, len(split) == len(tail) > 1


def _counts_up(lines: dict[int, str], delimiter: str) -> bool:
    """Whether the lines start 0, 1, 2 ..., like a column of sample numbers under a title."""
    firsts = [line.partition(delimiter)[0] for line in lines.values()]
    return len(firsts) > 4 and any(counts_from(start, firsts) for start in (0, 1))


def _unless_one_number(lines: dict[int, str], delimiter: str, file: str) -> str:
    """The delimiter, unless `1,5` or `1 250` is one number: the heading decides, or else the numbers themselves."""
    numeric = {number: line for number, line in lines.items() if re.fullmatch(r"[-+−0-9.,eE '\xa0\u202f]+", line)}
    numeric = {number: line for number, line in numeric.items() if re.search("[0-9]", line)}
    doubtful = [number for number, line in numeric.items() if delimiter in line]
    singles = sum(is_number(numeric[number]) for number in doubtful)
    if not doubtful or singles < 0.9 * len(doubtful):
        return delimiter
    above = [line for number, line in lines.items() if number < min(numeric) and not is_datum(line.split(delimiter)[0])]
    if above:
        heading = above[-1]
        cells = split_on_spaces(heading) if delimiter == SPACES else next(csv.reader([heading[:10_000]]))
        # `Stress, MPa` is one heading, and `s, MPa` two units.
        one_heading = len(cells) == 2 and is_everyday_unit(cells[1].strip()) and not is_everyday_unit(cells[0])
        one_heading = one_heading and split_heading(cells[0])[1] is None
        if len(cells) > 1 and not (one_heading and " " in heading):
            fits = delimiter == "," or all(len(line.split()) == len(cells) for line in numeric.values())
            return delimiter if fits else ONE_COLUMN
        if singles == len(doubtful) and not heading.startswith("#") and not _counts_up(numeric, delimiter):
            return ONE_COLUMN
    if singles < len(doubtful):
        return delimiter
    # Whole numbers in columns of their own have no leading zeros, and each row has as many.
    if len(doubtful) < len(numeric) or any(re.search(r"[ ,]0[0-9]|^-0,", line) for line in numeric.values()):
        return ONE_COLUMN
    problem = f"{quoted(numeric[doubtful[0]])} is ambiguous: it may be one number or separate columns"
    raise row_refusal(file, doubtful[0], problem, "Add a first row with a heading for each column.")


@dataclass(frozen=True)
class Grid:
    """How many columns the rows have. `spans` says where each lies, if padding keeps them apart in every row."""

    width: int
    spans: list[Span] | None

    def cells(self, line: str) -> Row | None:
        """A line of headings as one cell for each column, or None if the two cannot be shown to line up."""
        line = line.expandtabs()
        unmarked = _MARKER.sub(lambda marker: " " * len(marker[0]), line)
        if unmarked != line and len(_PHRASE.findall(unmarked)) == 1 and len(split_on_spaces(unmarked)) != self.width:
            return None  # a remark
        # A `#` that stands apart may itself be the heading of the rows' numbers.
        return self._cells(unmarked) or (self._cells(line) if line.lstrip().startswith("#  ") else None)

    def holds_in_place(self, line: str) -> bool:
        """Whether each cell of a short row lies under the column of its own number."""
        words = _spans(line)
        return self.spans is not None and all(self._under(span) == [at] for at, span in enumerate(words))

    def _cells(self, line: str) -> Row | None:
        is_units = line.lstrip()[:1] in ("(", "[")
        words = _UNIT.findall(line) if is_units else split_on_spaces(line)
        phrases = _PHRASE.findall(line)
        if len(words) == self.width and (is_units or '"' in line or len(phrases) == len(words)):
            return words
        placed = self._by_position(line)
        if placed and (len(words) != self.width or len(phrases) > 1 or not placed[0]):
            return placed
        if len(words) == self.width and (self.spans is None or len(phrases) == 1):
            return words
        # Wide gaps part the headings, unless two of them lie over one column.
        over = [at for match in _PHRASE.finditer(line) for at in self._under(match.span())[:1]]
        return phrases if len(phrases) == self.width and len(set(over)) == len(over) else None

    def _under(self, span: Span) -> list[int]:
        return [at for at, (start, end) in enumerate(self.spans or ()) if start < span[1] and span[0] < end]

    def _by_position(self, line: str) -> Row | None:
        cells = [""] * self.width
        for phrase in _PHRASE.finditer(line):
            under = self._under(phrase.span())
            parts = [phrase[0]] if len(under) == 1 else self._parted(line, phrase.span(), under)
            if not parts or any(cells[at] for at in under):
                return None
            for at, part in zip(under, parts, strict=True):
                cells[at] = part
        return cells

    def _parted(self, line: str, span: Span, under: list[int]) -> Row | None:
        """Headings with one space between them: a word over each column, or cut at the columns' own edges."""
        if not under or not self.spans:
            return None
        words = list(_WORD.finditer(line, *span))
        if [self._under(word.span()) for word in words] == [[at] for at in under]:
            return [word[0] for word in words]
        rights, lefts = [self.spans[at][1] for at in under], [self.spans[at][0] for at in under]
        if {word.end() for word in words} >= set(rights) and rights[-1] == span[1]:
            return [line[start:end].strip() for start, end in pairwise([span[0], *rights])]
        if {word.start() for word in words} >= set(lefts) and lefts[0] == span[0]:
            return [line[start:end].strip() for start, end in pairwise([*lefts, span[1]])]
        return None


def _spans(line: str) -> list[Span]:
    return [word.span() for word in _WORD.finditer(line.expandtabs())]


def _grid(lines: list[str], width: int) -> Grid:
    columns = zip(*map(_spans, lines), strict=False)
    spans = [(min(start for start, _ in column), max(end for _, end in column)) for column in columns]
    apart = len(spans) == width and all(before[1] < after[0] for before, after in pairwise(spans))
    return Grid(width, spans if apart and any("  " in line or "\t" in line for line in lines) else None)


def lined_up(lines: list[str], file: str) -> tuple[list[Row], Grid]:
    """The lines as rows, in which each heading is in the place of its column. A title is left as one cell."""
    rows = [[] if RULE.fullmatch(line) else split_on_spaces(line) for line in lines]
    filled = [row for row in rows if row]
    tail = [row for row in filled[len(filled) // 2 :] if any(map(is_datum, row))][-50:]
    if not tail:
        return rows, Grid(max(map(len, rows), default=0), None)
    usual = Counter(map(len, reversed(tail))).most_common(1)[0][0]
    numeric = numeric_places([row for row in tail if len(row) == usual])
    numbered = 2 * sum(bool(DIGITS_FIRST.match(row[0])) for row in tail) > len(tail)

    def is_data(at: int) -> bool:
        row = rows[at]
        if not row or COMMENT.match(lines[at]):
            return False
        if numbered:
            has_numbers = 2 * sum(map(is_datum, row)) >= len(numeric) + (len(row) < usual)
            return has_numbers and starts_as_number(row[0])
        return len(row) >= usual and all(is_datum(row[place]) for place in numeric)

    start = next((at for at in range(len(rows)) if is_data(at)), 0)
    if numbered and len(rows[start]) == 1 < usual:  # a count or a date, above the table
        start = next((at for at in range(start, len(rows)) if rows[at] and not is_data(at)), start - 1) + 1
        start = next((at for at in range(start, len(rows)) if is_data(at)), start)
    body = [at for at in range(start, len(rows)) if is_data(at)]
    # A last column of remarks may be filled in few rows.
    longer = sorted(len(rows[at]) for at in body if len(rows[at]) > usual)
    for width in (*longer[:1], usual):
        grid = _grid([lines[at] for at in body if len(rows[at]) == width], width)
        head = _head(lines[:start], rows[:start], grid)
        if isinstance(head, list):
            return head + rows[start:], grid
    problem = f"The headings cannot be lined up with the {usual} columns under them"
    mend = (
        "Put each heading right above its column, or put quotes round any of several words, or save the table as CSV."
    )
    raise InputError(Fault(file, f"row {head}", problem, mend))


def _head(lines: list[str], rows: list[Row], grid: Grid) -> list[Row] | int:
    """The lines above the data as rows, or the number of a line of headings that does not line up."""
    head: list[Row] = [[] for _ in lines]
    named: list[int] = []
    ruled = parted = False
    for at in reversed(range(len(lines))):
        line, row = lines[at], rows[at]
        if not row:
            ruled |= not named and bool(line.strip())
            parted = parted or bool(named) or not line.strip()
            if named:
                head[:at] = [[" ".join(title)] if title else [] for title in rows[:at]]
                break
            continue
        cells = grid.cells(line)
        if SETTING.match(line) and len(row) >= grid.width > 1 and all(map(is_datum, row[1 - grid.width :])):
            head[at] = [" ".join(row[: 1 - grid.width]), *row[1 - grid.width :]]
        elif cells and not _is_sentence(line):
            head[at] = cells
            if all(cell[:1] in "([" for cell in cells):
                parted = False
            elif ruled or 2 * sum(map(bool, cells)) > grid.width:
                named.append(at)
        elif (
            (named and not _could_be_units(head[named[-1]]))
            or _is_sentence(line)
            or (parted and not ruled)
            or len(row) == 1
            or (COMMENT.match(line) and not any(head[at:]))
        ):
            head[at] = [("# " if line.lstrip().startswith("# ") else "") + " ".join(row)]
        else:
            return at + 1
    if ruled and len(named) > 1:
        _join(head, sorted(named))
    return head


def _is_sentence(line: str) -> bool:
    return bool(re.search(r"[a-z]{5}\.\s*$|\w: | = ", line)) and len(_PHRASE.findall(line)) < 3


def _could_be_units(cells: Row) -> bool:
    return is_units_row(cells, list(range(len(cells))))


def _join(head: list[Row], lines: list[int]) -> None:
    """Make one row of the lines of headings that stand over a rule, as in a report of Abaqus."""
    lines = [at for at in lines if at == lines[0] or not _could_be_units(head[at])]
    while len(lines) > 1 and 2 * sum(map(bool, head[lines[0]])) <= len(head[lines[0]]):
        lines.pop(0)  # a title
    joined = [" ".join(filter(None, parts)) for parts in zip(*(head[at] for at in lines), strict=True)]
    short = [_LOCATION.sub("", name) for name in joined]
    for at in lines:
        head[at] = []
    head[lines[0]] = [name if short.count(name) == 1 else full for name, full in zip(short, joined, strict=True)]
