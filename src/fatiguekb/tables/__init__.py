"""Every reader and writer of tabular and logger files. `opening.open_table` is the way in."""
