"""Lines among and after a text table's data that are no data: comments, the headings of segments, closing lines.

Such a line is blanked, so that every row keeps its number. Any line that might be spoilt data stays, to be refused.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from fatiguekb.names import fold
from fatiguekb.tables.column import split_heading
from fatiguekb.tables.layout.plain_table import Row, mostly_numbers, row_refusal
from fatiguekb.tables.layout.preamble import COMMENT, IDENTIFIER, rows_named
from fatiguekb.tables.layout.settings_rows import SETTING, SURE_SETTING, TOTAL
from fatiguekb.tables.number_cells import is_datum, starts_as_number
from fatiguekb.tables.text.dialect import RULE, SPACES, cells_of, split_on_spaces
from fatiguekb.tables.text.text_head import REPORT_SUMMARY, Head
from fatiguekb.units.typography import quoted

_NUMBER = r"(?:[-+−]?[.,]?[0-9]|[-+]?(?i:nan|inf)\b)"
_ODD_LABEL = r"(?im)^ *(?:#|(?:minimum|maximum|total) )"
_OF_NUMBERS = b'0123456789+-.,;:/|eE" \t\n'
_END = re.compile(r"\W*(?:end|eof|ende)\W*", re.IGNORECASE)
_NO_LETTER = re.compile(r"[\W\d]")
_MOST_HELD_BACK = 2000
APART = "Put each part in a file of its own."


@dataclass(frozen=True)
class Line:
    row: int
    text: str
    cells: Row


class Interruptions:
    """One pass over a file. `passed_over` takes the number of each row that is blanked in a table of one column."""

    def __init__(self, file: str, head: Head, needed: Sequence[int], passed_over: set[int]) -> None:
        self.file, self.head, self.needed, self.passed_over = file, head, needed, passed_over
        self._tally: dict[str, tuple[int, int]] = {}  # how many of a kind, and the first row
        self._closing = ""
        layout = head.layout
        data = [row for row in head.data if any(row)][:200]
        cells = {at: [row[at].strip() for row in data if at < len(row)] for at in layout.places}
        self.numeric = [at for at in layout.places if mostly_numbers(cells[at])]
        labels = [next(filter(None, map(str.strip, row)), "") for row in data]
        numbers = sum(map(starts_as_number, labels))
        self.numbered = 10 * numbers >= 9 * (len(labels) - (len(labels) > 2))
        names = layout.names_row if layout.heading_row is None else layout.heading_row
        self.above = [cells_of(line, head.delimiter) for line in head.lines[: layout.first_data_row]]
        self._heading_line = head.lines[names] if names is not None and head.width > 1 else None
        headings = self.above[names:] if self._heading_line else []
        self.heading = [row for row in headings if row and not RULE.fullmatch(" ".join(row))]
        self._labels = {_NO_LETTER.sub("", row[0]) for row in self.above if row} - {""}
        self.rows_in_segment, self.is_foreign = 0, False
        sign = "\\x20\\t" if head.delimiter == SPACES else f"\\x{ord(head.delimiter):02x}"
        self._padding = f'[\\x20\\t"{sign}]*'
        self._data = f"^{self._padding}{_NUMBER}"
        if not self.numbered and self.numeric:
            cell = f"[^{sign}\\n]+[{sign}]+" if head.delimiter == SPACES else f'(?:"[^"\\n]*"|[^{sign}\\n])*{sign}'
            self._data = f'^ *(?:{cell}){{{min(self.numeric[0], 50)}}}[ "]*{_NUMBER}'
        self._suspect = f'(?m)^{self._padding}(?:[^-+.0-9\\x20\\t"\\n{sign}]|--)'

    def notes(self) -> list[str]:
        notes = [
            f"{kind} at row {row}" + (f", and {count - 1} more" if count > 1 else "")
            for kind, (count, row) in self._tally.items()
        ]
        return [*notes, self._closing] if self._closing else notes

    def blank_out(self, block: bytes, first_row: int, is_last: bool) -> tuple[bytes, bytes]:
        """The block without its interruptions, and its last lines if they may go on in the next."""
        if not self.numeric or self._is_plain(block):
            self.rows_in_segment += block.count(b"\n") if self.head.rows else 0
            return block, b""
        lines = pl.Series([block.decode()]).str.split("\n")[0].head(-1)
        has_cells_of_several_lines = (lines.str.count_matches('"', literal=True) % 2 == 1).any()
        if has_cells_of_several_lines and not self.head.by_lines:
            return block, b""
        odd = ~lines.str.contains(self._data) | (lines == (self._heading_line or "\n"))
        if not self.numbered:
            odd |= lines.str.contains(_ODD_LABEL)
        filled = ~lines.str.contains(f"^{self._padding}$").to_numpy()
        edges = np.flatnonzero(np.diff(odd.to_numpy(), prepend=False, append=False)).reshape(-1, 2)
        end = len(lines)
        if not is_last and len(edges) and edges[-1, 1] == end and end - edges[-1, 0] < _MOST_HELD_BACK:
            end, edges = int(edges[-1, 0]), edges[:-1]
        counts = np.concatenate([[0], np.cumsum(filled)])
        texts, dropped, done = lines.filter(odd).to_list(), np.zeros(end, bool), 0
        offsets = np.concatenate([[0], np.cumsum(edges[:, 1] - edges[:, 0])])
        for at in np.flatnonzero(counts[edges[:, 1]] > counts[edges[:, 0]]):
            start, stop = map(int, edges[at])
            dropped[done:start] = self.is_foreign
            self.count_rows(int(counts[start] - counts[done]))
            own = enumerate(texts[offsets[at] : offsets[at + 1]], first_row + start)
            run = [Line(row, line, cells_of(line, self.head.delimiter)) for row, line in own]
            for line in self.judge(run, is_last and stop == len(lines)):
                dropped[line.row - first_row] = True
            done = stop
        dropped[done:] = self.is_foreign
        self.count_rows(int(counts[end] - counts[done]))
        if self.head.width == 1:
            self.passed_over.update((np.flatnonzero(dropped) + first_row).tolist())
        if end == len(lines) and not dropped.any():
            return block, b""
        return _joined(lines.head(end).set(pl.Series(dropped), "")), _joined(lines.slice(end))

    def _is_plain(self, block: bytes) -> bool:
        """Whether every line is data, as in nearly every block of a long file. It must be quick to tell."""
        heading, last = self._heading_line, block[block.rfind(b"\n", 0, -1) + 1 :]
        if self.is_foreign or not last.strip(b' \t\n,;"'):
            return False
        if heading and not re.search("^\\W*[A-Za-z]", heading) and f"{heading}\n".encode() in block:
            return False
        if self.numbered and not block.translate(None, _OF_NUMBERS) and b"----" not in block:
            return True
        text = pl.Series([block.decode()]).str
        if self.numbered:
            return not text.contains(self._suspect)[0]
        return bool(text.contains(rf"\A(?:{self._data[1:]}.*\n)*\z")[0]) and not text.contains(_ODD_LABEL)[0]

    def count_rows(self, rows: int) -> None:
        self.rows_in_segment += rows

    def finish(self, last_row: int) -> None:
        """Refuse a file, or a segment, that ends before it has the rows that it declares."""
        if (declared := self.head.rows) and self.rows_in_segment < declared:
            problem = f"The file declares {declared} rows, but {self.rows_in_segment} follow: the data are cut off"
            raise row_refusal(self.file, last_row, problem, "Export or copy the file again.")

    def note(self, kind: str, row: int) -> None:
        count, first = self._tally.get(kind, (0, row))
        self._tally[kind] = count + 1, first

    def judge(self, run: list[Line], closes: bool) -> list[Line]:
        """The lines to blank, of those that lie together and do not start like data."""
        dropped, rest = [], []
        for line in (line for line in run if line.cells or line.text.strip() == "#"):
            if self._is_comment(line):
                self._check_is_no_heading(line)
                self.note("a comment", line.row)
                dropped.append(line)
            elif RULE.fullmatch(line.text) and self.head.width > 1:
                dropped.append(line)
            else:
                rest.append(line)
        if not rest:
            return dropped
        apart = any(line.row < rest[0].row and not COMMENT.match(line.text) for line in run)
        again = next((at for at, line in enumerate(rest) if self.heading and line.cells == self.heading[0]), None)
        if again is not None:
            under = [line.cells for line in rest[again:]]
            if under[: len(self.heading)] != self.heading and len(under) > 1:
                problem = "The headings start again here, but with other units or settings"
                raise row_refusal(self.file, rest[again].row, problem, APART)
            self.note("the heading of a further segment", rest[again].row)
            return dropped + self._prose(rest[:again], apart, True) + rest[again : again + len(self.heading)]
        if closes and (closing := self._prose(rest, apart, False)):
            words = "a closing line" if len(closing) == 1 else "closing lines"
            text = quoted(" ".join(closing[0].text.split()))
            self._closing = f"{rows_named(closing[0].row, closing[-1].row)}, {words} ({text})"
            return dropped + closing
        self._check_is_data(rest, apart and not closes)
        return dropped

    def _check_is_data(self, lines: list[Line], apart: bool) -> None:
        words = [line for line in lines if len(line.cells) > 1 and not any(map(is_datum, line.cells))]
        if words and apart and (self.numbered or self.head.delimiter == SPACES):
            problem = "The table ends above this row, and another follows, with other headings"
            raise row_refusal(self.file, lines[0].row, problem, "Put each table in a file of its own.")
        setting = SURE_SETTING if IDENTIFIER.search(self.head.layout.columns[0].heading) else SETTING
        if not self.numbered or (setting is SURE_SETTING and self.head.lists_cases):
            return
        for line in lines:
            if len(line.cells) > 1 and setting.match(line.cells[0]):
                problem = f"The row {quoted(line.cells[0])} seems to hold settings, among the data"
                raise row_refusal(self.file, line.row, problem, "Delete it, or rename it if it is data.")

    def _check_is_no_heading(self, comment: Line) -> None:
        """Refuse a comment that names the columns again, but in another order or in other units."""
        text, delimiter, layout = comment.text.lstrip(" \t#%/!*"), self.head.delimiter, self.head.layout
        cells = split_on_spaces(text) if delimiter == SPACES else cells_of(text, delimiter)
        if len(cells) != len(layout.columns):
            return
        again = [(fold(name), unit) for name, unit in map(split_heading, cells)]
        own = [(fold(column.name), column.unit) for column in layout.columns]
        shared = dict(again).keys() & dict(own).keys()
        same = all(new[0] == old[0] and new[1] in (None, old[1]) for new, old in zip(again, own, strict=True))
        if not same and 2 * len(shared) >= len(cells):
            problem = "The headings start again in this comment, but with other names, order or units"
            raise row_refusal(self.file, comment.row, problem, APART)

    def _is_comment(self, line: Line) -> bool:
        if not COMMENT.match(line.text):
            return False
        return self.numbered or len(line.cells) == 1 or (self.head.delimiter == SPACES and line.text.startswith("# "))

    def _prose(self, lines: list[Line], apart: bool, before_heading: bool) -> list[Line]:
        """The lines that cannot be data. From a report's `Minimum` on, none is."""
        spaced, found = self.head.delimiter == SPACES, list[Line]()
        for at, line in enumerate(lines):
            located = any(other.cells[0] == "At" for other in lines[at : at + 3])
            if spaced and REPORT_SUMMARY.match(line.text) and (self.numbered or located):
                return found + lines[at:]
            cells = line.cells
            valued = any(starts_as_number(cells[place]) for place in self.numeric if place < len(cells))
            words = len(re.findall(r"[^\W\d]{2,}", line.text))
            if before_heading and _NO_LETTER.sub("", cells[0]) in self._labels:
                is_prose = True
            elif not self.numbered and spaced:
                is_prose = apart and words > 2 and not valued
            elif not self.numbered:
                is_prose = apart and len(cells) == 1 and words > 1 and self.head.delimiter not in line.text
            elif valued:
                stated = cells[0].endswith((":", "=")) or bool(SURE_SETTING.match(cells[0]))
                is_row = (self.head.lists_cases or re.match(TOTAL, cells[0])) and len(cells) == self.head.width
                sentence = words > 2 and ", " in line.text and not any(map(is_datum, cells))
                unlike = spaced and words > 1 and not is_datum(cells[0]) and (apart or len(cells) != self.head.width)
                is_prose = not is_row and (stated or sentence or unlike)
            else:
                sentence = words > 1 and (spaced or len(cells) == 1 or ", " in line.text)
                title = self.head.width > 1 and (apart or before_heading) and words > 0
                is_prose = sentence or title or bool(_END.fullmatch(line.text))
            if is_prose:
                found.append(line)
        return found


def _joined(lines: pl.Series) -> bytes:
    return f"{lines.str.join(chr(10))[0]}\n".encode() if len(lines) else b""
