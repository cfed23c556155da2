"""The hooks through which materials, rule packs, models and readers arrive, the built-in ones included."""
