"""Every reader and writer of tabular, logger and mesh files. `opening.open_table` is the way in.

opening                               chooses the reader of a file, or names a format that is not read
text/, workbooks/, loggers/, binary   the readers; each gives a `Table`
models/                               the readers of finite-element results, and what a table is as a model
layout/                               where the data start: `preamble` blanks titles and `settings_rows`, and
                                      `plain_table` finds the headings and units in what is left
table, column, number_cells           rows in chunks; a heading as name and unit; text as numbers
meaning/                              which column is which: `column_options` (--map, --set), `load_vocabulary`
                                      (headings such as Sa), `mean_remarks` (R = 0.1 in a title)
what_was_read                         what a result says of its table
writer, forking                       writing a table; refusing where polars would hang
"""
