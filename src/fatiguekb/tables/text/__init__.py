"""Tables in text files: delimited, set out with spaces, or as loggers export them."""
