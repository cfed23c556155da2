"""Tools for those who read and write rule packs: search, checks, a starter, differences and JSON Schemas."""
