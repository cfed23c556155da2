"""Everyday engineering units: their exact sizes and their spellings."""

import math
from fractions import Fraction

BASE_DIMENSIONS = {
    "kg": "mass",
    "m": "length",
    "s": "time",
    "K": "temperature",
    "HB": "hardness",
    "rad": "angle",
    "cycles": "",
}

# symbol: (factor, in terms of)
DEFINITIONS: dict[str, tuple[str | float, str]] = {
    "mm": ("1e-3", "m"),
    "cm": ("1e-2", "m"),
    "um": ("1e-6", "m"),
    "km": ("1e3", "m"),
    "in": ("25.4", "mm"),
    "ft": ("12", "in"),
    "thou": ("1e-3", "in"),
    "uin": ("1e-6", "in"),
    "N": ("1", "kg*m/s^2"),
    "daN": ("10", "N"),
    "kN": ("1e3", "N"),
    "MN": ("1e6", "N"),
    "kgf": ("9.80665", "N"),
    "lbf": ("0.45359237", "kgf"),
    "ozf": ("1/16", "lbf"),
    "kip": ("1e3", "lbf"),
    "Pa": ("1", "N/m^2"),
    "kPa": ("1e3", "Pa"),
    "MPa": ("1e6", "Pa"),
    "GPa": ("1e9", "Pa"),
    "bar": ("1e5", "Pa"),
    "psi": ("1", "lbf/in^2"),
    "kpsi": ("1e3", "psi"),
    "Mpsi": ("1e6", "psi"),
    "mNm": ("1e-3", "N*m"),
    "MNm": ("1e6", "N*m"),
    "kW": ("1e3", "N*m/s"),
    "hp": ("550", "lbf*ft/s"),
    "ms": ("1e-3", "s"),
    "min": ("60", "s"),
    "h": ("60", "min"),
    "day": ("24", "h"),
    "Hz": ("1", "1/s"),
    "kHz": ("1e3", "Hz"),
    "rpm": ("1", "1/min"),
    "degC": ("1", "K"),
    "degF": ("5/9", "K"),
    "degR": ("5/9", "K"),
    "deg": (math.pi / 180, "rad"),
    "%": ("1/100", ""),
}

# Kelvin at each scale's zero.
ZERO_POINTS = {"degC": Fraction("273.15"), "degF": Fraction("459.67") * 5 / 9}

# Other names, in any case.
_OTHER_NAMES = {
    "m": "meter meters metre metres",
    "mm": "millimeter millimeters millimetre millimetres",
    "cm": "centimeter centimeters centimetre centimetres",
    "um": "micron microns micrometer micrometre",
    "in": 'inch inches ins "',
    "ft": "foot feet '",
    "thou": "mil mils",
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "day": "days",
    "N": "newton newtons",
    "kN": "kilonewton kilonewtons",
    "kgf": "kp force_kilogram",
    "lbf": "lb lbs lb_f pound pounds force_pound pound_force",
    "ozf": "oz",
    "kip": "kips klbf klb kipf",
    "Pa": "pascal pascals",
    "MPa": "megapascal megapascals",
    "kpsi": "ksi kip_per_square_inch",
    "psi": "pound_force_per_square_inch",
    "Mpsi": "msi",
    "kW": "kilowatt kilowatts",
    "hp": "horsepower",
    "Hz": "hertz cps rps revolutions_per_second",
    "rpm": "cpm revolutions_per_minute",
    "cycles": "cycle cyc rev revs revolution revolutions turn turns r",
    "K": "kelvin kelvins degk",
    "degC": "c celsius centigrade degree_celsius degcelsius",
    "degF": "f fahrenheit degree_fahrenheit degfahrenheit",
    "degR": "rankine degree_rankine",
    "HB": "hbw hbs bhn brinell",
    "rad": "radian radians",
    "deg": "degree degrees °",
    "%": "percent pct",
}

# In the wrong case these could be milli or mega, and both are used for loads.
CASE_DECIDES = ("MN", "mNm", "MNm")

_MOMENTS = (
    {force + arm: f"{force}*{arm}" for force in ("n", "kn", "dan", "kgf", "kp") for arm in ("m", "mm", "cm")}
    | {force + arm: f"{force}*{arm}" for force in ("lb", "lbs", "lbf", "kip") for arm in ("in", "ft")}
    | {arm + force: f"{force}*{arm}" for force in ("lb", "lbs", "lbf", "kip", "kips") for arm in ("in", "ft")}
    | {"kin": "kip*in", "kft": "kip*ft"}
)

# lower-case spelling: what it stands for
SPELLINGS = (
    {symbol.lower(): symbol for symbol in (*BASE_DIMENSIONS, *DEFINITIONS) if symbol not in CASE_DECIDES}
    | {name: symbol for symbol, names in _OTHER_NAMES.items() for name in names.split()}
    | _MOMENTS
)

# Whole expressions that the grammar would not read as they are meant.
IDIOMS = {"-": "", "1": "", "u/min": "rpm", "tr/min": "rpm", "r.p.m.": "rpm", "p.s.i.": "psi", "''": "in"}

# Nobody states thousandths of these, so the comma of `30,000 psi` can only group thousands.
COUNTED_IN_THOUSANDS = ("psi", "Pa", "lbf", "lbf*in", "lbf*ft", "N*mm", "rpm", "degF")
# Nobody pads these with zeros to thousandths: `30,000 N` is 30 kN, and so may be a European's `30.000 N`.
ROUND_IN_THOUSANDS = ("N", "N*mm", "Pa", "rpm")

# A unit of each kind, what the kind is called, and units to offer.
KINDS = {
    "": ("a pure number", ""),
    "MPa": ("a stress", "MPa or kpsi"),
    "mm": ("a length", "mm or in"),
    "mm^2": ("an area", "mm^2 or in^2"),
    "N": ("a force", "N, kN or lbf"),
    "N*m": ("a moment or torque", "N*m or lbf*in"),
    "degC": ("a temperature", "degC, degF or K"),
    "Hz": ("a speed or frequency", "rpm or Hz"),
    "h": ("a time", "h, min or s"),
    "HB": ("a Brinell hardness", "HB"),
    "kg": ("a mass", "kg"),
    "kW": ("a power", "kW or hp"),
    "deg": ("an angle", "deg or rad"),
}

HINTS = (
    dict.fromkeys(("hrc", "hrb", "hra", "hv", "rc"), "Convert the hardness to Brinell (HB) first.")
    | dict.fromkeys(("t", "ton", "tons", "tonne", "tonnes", "tonf", "tsi"), "Tons differ: use kN, kip, MPa or kpsi.")
    | dict.fromkeys(("mn", "mnm"), "It could be milli or mega: write MN, or use N or kN.")
    | dict.fromkeys(("reversal", "reversals"), "Give cycles: one cycle is two reversals.")
    | dict.fromkeys(("mi", "mpi", "mp"), "Check its spelling.")
)
