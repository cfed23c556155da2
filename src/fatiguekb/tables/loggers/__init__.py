"""Readers of loggers' and laboratories' formats. Each imports its library only to read a file."""
