"""Tables in spreadsheet files.

- The one visible sheet that holds the table is read; if several could, name one. A hidden sheet is read only by name.
- Hidden and filtered rows and columns are read like the others, and the result says so.
- A cell shown as `90%` is read as `90%`, as in the sheet's CSV: 90 in a column of `%`, and 0.9 in one with no unit.
- A script that writes a formula stores no value for it, or a 0. Such a cell is refused until a spreadsheet has
  recalculated and saved the workbook. It stops a whole batch.
- A workbook with a password, and `.xlsb`, are refused by name.
"""
