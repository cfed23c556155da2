"""Tables in text files: delimited, set out with spaces, or as loggers export them.

A column has one decimal mark. When all its numbers look like `1,250` or `1.250`, the other columns decide. If they
cannot:

- `1,250` is refused, except in a small unit (as above) in a file without semicolons.
- `1.250` is a decimal, but is refused in a semicolon file, in a `cycles` column, or beside whole numbers such as `980`
  in a file that is not comma-separated.

Lines such as `1,5` are one column under one heading and two columns under two. With no heading they are refused unless
other lines settle it.
"""
