"""Shafts for the tests to start from."""

from copy import deepcopy

_HELICAL = {"kind": "helical", "pitch_diameter": "200 mm", "helix_angle": "15 deg", "hand": "right"}
_SHAFT = {
    "method": "shigley-11",
    "material": {"family": "steel", "ultimate_strength": "690 MPa", "yield_strength": "580 MPa"},
    "part": {"finish": "machined"},
    "service": {"speed": "480 rpm"},
    "shaft": {
        "segment": [
            {"length": "40 mm", "diameter": "30 mm", "fillet": "1 mm"},
            {"length": "220 mm", "diameter": "40 mm", "fillet": "1 mm"},
            {"length": "90 mm", "diameter": "30 mm"},
        ],
        "bearing": [
            {"name": "A", "at": "20 mm", "kind": "deep-groove-ball", "thrust": True},
            {"name": "B", "at": "280 mm", "kind": "cylindrical-roller"},
        ],
        "gear": [
            {"name": "Wheel", "at": "120 mm", **_HELICAL, "mesh_angle": "0 deg", "torque": "360 N*m", "mass": "6 kg"}
        ],
        "load": [{"name": "Coupling", "at": "330 mm", "torque": "-360 N*m"}],
        "notch": [{"name": "Keyseat", "at": "120 mm", "kind": "keyseat"}],
        "station": [{"name": "Seal", "at": "300 mm"}],
    },
}
BY_DIN = {
    "method": "din-743-2012",
    "material": {"steel_group": "quenched-and-tempered", "ultimate_strength": "1100 MPa", "yield_strength": "900 MPa"},
    "part": {"roughness": "6.3 um"},
}


def gear_shaft(changes=()):
    """A helical gear between two bearings, and a coupling. `changes` are by dotted key; None takes a key out."""
    case = deepcopy(_SHAFT)
    for key, value in dict(changes).items():
        *path, last = (int(part) - 1 if part.isdigit() else part for part in key.split("."))
        table = case
        for part in path:
            table = table[part] if isinstance(part, int) else table.setdefault(part, {})
        if value is None:
            del table[last]
        elif last == len(table):
            table.append(value)
        else:
            table[last] = deepcopy(value)
    return case


def plain_shaft(length, diameter, bearings, units="SI", **shaft):
    """A bar of steel on bearings A, B and so on, of which the first takes the thrust."""
    named = [{"name": name, "at": at, "thrust": name == "A"} for name, at in zip("ABCDE", bearings, strict=False)]
    items = {"segment": [{"length": length, "diameter": diameter}], "bearing": named, **shaft}
    return gear_shaft({"units": units, "shaft": items})
