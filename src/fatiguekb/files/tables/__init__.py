"""The one reader and the one writer of tables."""

from fatiguekb.files.table_reading import Reading
from fatiguekb.files.tables.headings import Column
from fatiguekb.files.tables.opening import open_table
from fatiguekb.files.tables.table import Chunk, Table
from fatiguekb.files.tables.workbook import Sheet, list_sheets
from fatiguekb.files.tables.writer import TableWriter

__all__ = ["Chunk", "Column", "Reading", "Sheet", "Table", "TableWriter", "list_sheets", "open_table"]
