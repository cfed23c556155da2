"""The number at the start of a value, read exactly: separators, fractions and powers of ten.

A comma marks decimals unless the number could be a group of thousands: one to three digits, not starting with 0, then
exactly three. Such a number is read as thousands only in a unit so small that nobody states thousandths of it.

- `31,5 mm`, `0,695 kNm`: 31.5, 0.695; cannot be thousands.
- `1,250.5 mm`, `1.250,5 mm`, `1,000,000`: 1250.5, 1250.5, 1e6; the number shows its own style.
- `30,000 psi`, `1,500 rpm`: 30000, 1500; psi, Pa, lbf, lbf·in, lbf·ft, N·mm, rpm, °F and cycles are small units.
- `50,000`: 50000; a pure number from `10,000` up that ends in `,000` is a count.
- `99,999 %`: 99.999 %; a percentage has no thousands.
- `30,000 N`, `2,500 N`: 30000, 2500; a force in newtons that ends in `00` is not padded to thousandths.
- `1,250 mm`, `1,250 N`, `2,500 kN`: refused; either reading is possible.
- `1.250 mm`: 1.25; a single point marks decimals.
- `100.000 cycles`, `30.000 N`, `1.500 rpm`: refused; cycles, N, N·mm, Pa and rpm have no use for those zeros.
"""

import re
from fractions import Fraction
from typing import Literal, NamedTuple

from fatiguekb.errors import BadValueError
from fatiguekb.units.typography import quoted

Comma = Literal["decimal", "thousands", "unknown"]

# A point is a decimal point unless the number shows otherwise. `[ '_]` group thousands in either style.
POINT_STYLE = (
    r"(?:[0-9]+|[1-9][0-9]{0,2}(?:(?:,[0-9]{3})+|(?:[ '_][0-9]{3})+|(?:,[0-9]{2})+,[0-9]{3}))(?:\.[0-9]*)?|\.[0-9]+"
)
COMMA_STYLE = r"(?:[0-9]+|[1-9][0-9]{0,2}(?:(?:\.[0-9]{3})+|(?:[ '_][0-9]{3})+))(?:,[0-9]+)?|,[0-9]+"

_POINT, _COMMA = re.compile(POINT_STYLE), re.compile(COMMA_STYLE)
_EXPONENT = r"(?:[+-]?[0-9]{1,3}|\([+-]?[0-9]{1,3}\))"
_NUMERAL = re.compile(
    rf"""(?P<sign>[+-]?)\ ?(?:
        (?:(?P<whole>[0-9]+)(?:\ ?-\ ?|\ ))?(?P<over>[0-9]+)\ ?/\ ?(?P<under>[0-9]+)
      | 10\ ?(?:\^|\*\*)\ ?(?P<power>{_EXPONENT})
      | (?P<digits>[.,]?[0-9](?:[0-9.,]|['_][0-9]|\ [0-9]{{3}})*)
        (?:(?:\ ?[eE]|\ ?[x*]\ ?10\ ?(?:\^|\*\*)\ ?)(?P<exponent>{_EXPONENT}))?
    )\ ?(?P<rest>.*)""",
    re.VERBOSE,
)
_HOW_TO_WRITE = "Write one number, such as 1250, 1.25, 1 1/4 or 1.25e3."


class Numeral(NamedTuple):
    """A number as read with a decimal point and with a decimal comma; None where that style does not fit."""

    with_point: Fraction | None
    with_comma: Fraction | None
    digits: str

    def value(self, comma: Comma) -> Fraction:
        """`comma` says what the comma of `1,250` is; every other number speaks for itself."""
        if self.with_point is None or self.with_comma is None:
            return self.with_point or self.with_comma or Fraction(0)
        if "," not in self.digits or comma == "thousands":
            return self.with_point
        if comma == "decimal":
            return self.with_comma
        raise self.ambiguous()

    def ambiguous(self) -> BadValueError:
        whole, decimal = re.sub("[.,]", "", self.digits), self.digits.replace(",", ".").rstrip("0").rstrip(".")
        mark = "comma" if "," in self.digits else "point"
        return BadValueError(
            f"{self.digits} is ambiguous: its {mark} may separate thousands or mark decimals",
            f"Write {whole} or {decimal}.",
        )


def split_numeral(text: str) -> tuple[Numeral, str]:
    """The number that plain `text` starts with, and what follows it."""
    match = _NUMERAL.fullmatch(text)
    if not match:
        raise BadValueError(f"{quoted(text)} does not start with a finite number", _HOW_TO_WRITE)
    if re.match(r"[0-9.,+^*-]", match["rest"]) and not re.match("1 ?/ ?[A-Za-z]", match["rest"]):
        raise BadValueError(f"{quoted(text)} is not a single number", _HOW_TO_WRITE)
    sign = -1 if match["sign"] == "-" else 1
    if match["over"]:
        return Numeral(sign * _fraction(match, text), None, ""), match["rest"]
    digits = match["digits"] or "1"
    exponent = int((match["power"] or match["exponent"] or "0").strip("()"))
    with_point = _exact(sign, digits, ".", exponent) if _POINT.fullmatch(digits) else None
    with_comma = _exact(sign, digits, ",", exponent) if _COMMA.fullmatch(digits) else None
    if with_point is None and with_comma is None:
        raise BadValueError(f"The separators in {quoted(text)} make no number", _HOW_TO_WRITE)
    return Numeral(with_point, with_comma, digits), match["rest"]


_NO_SEPARATORS = str.maketrans("", "", " '_.,")


def _exact(sign: int, digits: str, decimal_mark: str, exponent: int) -> Fraction:
    exponent -= len(digits.partition(decimal_mark)[2])
    whole = sign * int(digits.translate(_NO_SEPARATORS))
    return Fraction(whole * 10**exponent) if exponent >= 0 else Fraction(whole, 10**-exponent)


def _fraction(match: re.Match[str], text: str) -> Fraction:
    over, under = int(match["over"]), int(match["under"])
    # 11/4 is more often 1 1/4 without its space than 2.75, and 690/580 is two values.
    if over >= under or match["over"].startswith("0"):
        raise BadValueError(f"{quoted(text)} is not a proper fraction", "Write it like 1 1/4, or as a decimal.")
    # Sizes come in halves to 128ths; 32/38 is two diameters and 40/50 a range.
    if under > 10 and under not in (16, 32, 64, 128, 1000):
        raise BadValueError(f"{quoted(text)} looks like two values, not a fraction", "Write one decimal number.")
    return int(match["whole"] or 0) + Fraction(over, under)
