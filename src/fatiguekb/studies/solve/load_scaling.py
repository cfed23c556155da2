"""Multiplying a load as it is typed, whether one value, blocks or a history."""

from typing import Any

from fatiguekb.cases.reader import SIZE_KEYS, SPECTRUM_KEYS
from fatiguekb.units import read_difference, read_one_of, read_value

LOAD_UNITS = ("MPa", "N*m", "N")
_SPREADS = ("deviation", "tolerance")


def scaled_loads(key: str, raw: Any, factor: float) -> Any:
    """A copy of the entry with that key, be it [load] or anything in it, with every load multiplied."""
    if key in SIZE_KEYS:
        return _scaled_size(raw, factor)
    if isinstance(raw, list):
        return [scaled_loads("", block, factor) for block in raw]
    if key in SPECTRUM_KEYS and isinstance(raw, (str, dict)):
        entries = {"file": raw} if isinstance(raw, str) else raw
        return entries | {"multiplier": read_value(entries.get("multiplier", 1), "") * factor}
    if not isinstance(raw, dict):
        return raw
    return {name: scaled_loads(name, entry, factor) for name, entry in raw.items()}


def _scaled_size(raw: Any, factor: float) -> Any:
    value, unit = read_one_of(raw.get("value") if isinstance(raw, dict) else raw, LOAD_UNITS)
    typed = f"{value * factor!r} {unit}"
    if not isinstance(raw, dict):
        return typed
    # A multiplied load scatters in proportion. A scatter in percent does so as it stands.
    spreads = [key for key in _SPREADS if key in raw and not str(raw[key]).strip().endswith("%")]
    return raw | {"value": typed} | {key: f"{read_difference(raw[key], unit) * factor!r} {unit}" for key in spreads}
