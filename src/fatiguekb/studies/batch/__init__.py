"""One case on many rows, whose columns override its keys. The rules are those of a single run, on arrays."""
