"""Tools for those who read and write rule packs: search, a starter pack, differences and JSON Schemas."""
