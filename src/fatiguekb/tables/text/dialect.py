"""Telling what separates the columns of a text table."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice

from fatiguekb.tables.column import count_wanted, split_heading
from fatiguekb.tables.layout.plain_table import SAMPLE_ROWS, Row, row_refusal, tail_of
from fatiguekb.tables.number_cells import is_datum, is_number
from fatiguekb.units.expressions import is_everyday_unit
from fatiguekb.units.typography import quoted

ONE_COLUMN = "\x1f"  # a delimiter that no file holds
SPACES = " "

# Commas come last: they are also in titles and numbers.
_DELIMITERS = ("\t", ";", "|", ",")
_DECLARED = re.compile(r'"?sep=([\t;|, :])"?[;,\t]*\n', re.IGNORECASE)
# A unit in brackets belongs to the word before it.
WORD = re.compile(r'"([^"]*)"|((?:[\[(][^\])]{0,40}[\])]|[^ \t])+(?: ?\[[^\]]{0,40}\]| ?\([^)]{0,40}\))?)')


def split_on_spaces(line: str) -> Row:
    line = line.removeprefix("# ")
    if line.lstrip()[:1] in ("[", "("):  # a row of units
        return line.split()
    return [in_quotes or bare for in_quotes, bare in WORD.findall(line)]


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


def declared_delimiter(text: str) -> str | None:
    """The delimiter of a first line such as Excel's `sep=;`."""
    match = _DECLARED.match(text)
    return match[1] if match else None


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
    return len(firsts) > 4 and any(firsts == list(map(str, range(start, start + len(firsts)))) for start in (0, 1))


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
            if delimiter == "," or all(len(line.split()) == len(cells) for line in numeric.values()):
                return delimiter
            return ONE_COLUMN
        if singles == len(doubtful) and not heading.startswith("#") and not _counts_up(numeric, delimiter):
            return ONE_COLUMN
    if singles < len(doubtful):
        return delimiter
    # Whole numbers in columns of their own have no leading zeros, and each row has as many.
    if len(doubtful) < len(numeric) or any(re.search(r"[ ,]0[0-9]|^-0,", line) for line in numeric.values()):
        return ONE_COLUMN
    problem = f"{quoted(numeric[doubtful[0]])} is ambiguous: it may be one number or separate columns"
    raise row_refusal(file, doubtful[0], problem, "Add a first row with a heading for each column.")
