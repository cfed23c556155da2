"""Units of strain. They are kept apart from the catalogue, where `µm/m` is a pure number like any other."""

import re

from fatiguekb.units.typography import plain

MICROSTRAIN = 1e-6
_PREFIXES = {"": 1.0, "u": 1e-6, "micro": 1e-6, "m": 1e-3, "milli": 1e-3, "%": 1e-2, "percent": 1e-2}
_NAMED = re.compile(rf"({'|'.join(_PREFIXES)})(?:strains?|[εϵɛ]|eps|epsilon)|(u)(?:e|st|str)")
_LENGTHS = {"m": 1.0, "mm": 1e-3, "um": 1e-6, "in": 0.0254, "uin": 0.0254e-6}
_STRAIN_WORDS = re.compile(r"strain|dehnung|d[eé]formation|\beps|[εϵ]", re.IGNORECASE)


def strain_size(unit: str, name: str = "") -> float | None:
    """The strain that one of this unit is, or None if it is no strain. `%` is one only in a column `name`d so."""
    text = re.sub(r"[ _-]", "", plain(unit)).lower()
    if named := _NAMED.fullmatch(text):
        return _PREFIXES[named[2] or named[1]]
    change, _, length = text.partition("/")
    if change in _LENGTHS and length in _LENGTHS and _LENGTHS[change] <= _LENGTHS[length]:
        return float(f"{_LENGTHS[change] / _LENGTHS[length]:.12g}")
    return _PREFIXES["%"] if text == "%" and _STRAIN_WORDS.search(name) else None
