import json
import subprocess
import sys

import numpy as np

from fatiguekb.tables.opening import open_table
from fatiguekb.tables.what_was_read import ColumnReading, Reading


def test_a_reading_holds_the_rows_and_extremes_of_every_chunk(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("id,force [kN],x\nA,3,1\nB,-7.5,\n\nC,12,2\n")
    table = open_table(path)
    for chunk in table.chunks(rows=2):
        chunk.numbers("force")
    table.note_numbers(table.column("x"), np.array([1, np.nan, 2]))
    next(table.chunks(rows=1))
    reading = table.reading()
    assert (reading.file, reading.first_row, reading.last_row, reading.rows) == ("a.csv", 2, 5, 3)
    assert reading.columns == (
        ColumnReading("id", None),
        ColumnReading("force", "kN", -7.5, 12),
        ColumnReading("x", None, 1, 2),
    )
    assert Reading.from_dict(json.loads(json.dumps(reading.to_dict()))) == reading


def test_sentences():
    reading = Reading("a.xlsx", "Excel workbook", "Run 2", 4, 9, 6, ("a", "b"), (ColumnReading("F", "N", -1, 2.5),))
    assert reading.sentences() == [
        "Read a.xlsx (Excel workbook), sheet 'Run 2': 6 rows, 4 to 9.",
        "Column 'F': -1 to 2.5 N.",
        "Skipped: a; b.",
    ]


def test_the_record_needs_no_table_library():
    code = "import sys, fatiguekb.tables.what_was_read; sys.exit('polars' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
