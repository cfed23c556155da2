"""Finding the rows that a spreadsheet adds under its data, such as `Total`, which would pass for data."""

import re
from collections.abc import Iterator

import polars as pl

_LAST_ROWS = 5000
_FIRST_COLUMNS = 8
_TOTAL = r"(?i)^\s*(?:(?:grand|sub)[ -]?)?(?:totals?|sum|summe|gesamt|Σ|∑)(?: (?:of .*|cycles))?\s*[:=]?\s*$"
# A load level or a variant may bear these names, so they count only in a column that has no other names.
STATISTIC = (
    r"(?i)^\s*(?:average|avg|mean|median|(?:max|min)(?:imum)?|count|range|rms|st(?:andard|d)?\.? ?dev(?:iation)?|std)"
    r"\.?\s*[:=]?\s*$"
)


def summary_rows(frame: pl.DataFrame) -> Iterator[tuple[int, str]]:
    """The position and label of each row whose first filled cell says that it sums up other rows."""
    tail = frame.tail(_LAST_ROWS)
    blank_so_far = pl.repeat(True, tail.height, eager=True)
    for cells in tail.get_columns()[:_FIRST_COLUMNS]:
        if cells.dtype != pl.String or not blank_so_far.any():
            return
        cells = cells.fill_null("").str.strip_chars()
        labelled = cells.str.contains(_TOTAL)
        statistics = cells.str.contains(STATISTIC)
        if statistics.any() and not any(re.match(r"[^\W\d]", cell) for cell in cells.filter(~labelled & ~statistics)):
            labelled |= statistics
        # Summaries follow the data. A label in the first row is a kind of result, such as a total stress.
        if not labelled[0]:
            for index in (labelled & blank_so_far).arg_true():
                yield frame.height - tail.height + index, cells[index]
        blank_so_far &= cells == ""
