import numpy as np
import pint
import pytest

from fatiguekb.errors import BadValueError
from fatiguekb.units import conversion, convert, dimension, matching_unit
from fatiguekb.units import unit_table as catalogue

REGISTRY = pint.UnitRegistry()
PINT_NAMES = {"mNm": "mN*m", "MNm": "MN*m", "uin": "microinch", "rpm": "1/min", "%": "percent"}
BASES = {"mass": "kg", "length": "m", "time": "s", "temperature": "K", "angle": "rad"}


@pytest.mark.parametrize("symbol", catalogue.DEFINITIONS)
def test_the_catalogue_agrees_with_pint(symbol):
    base = "*".join(f"{BASES[name]}^{power:g}" for name, power in dimension(symbol).items())
    expected = REGISTRY.Quantity(7.0, PINT_NAMES.get(symbol, symbol)).to(base).magnitude
    assert convert(7.0, symbol, base) == pytest.approx(expected, rel=1e-14)


def test_every_spelling_is_of_the_unit_it_names():
    for spelling, meaning in catalogue.SPELLINGS.items():
        assert conversion(spelling, meaning) == (1, 0)


def test_conversions():
    assert conversion("degC", "degF") == (1.8, 32)
    assert conversion("degC/s", "degF/s") == (1.8, 0)
    assert conversion("Hz", "rpm") == (60, 0)
    assert conversion("in^4", "mm^4") == (416231.4256, 0)
    assert convert(np.array([1, 2]), "kip*in", "lbf*in").tolist() == [1000, 2000]
    assert dimension("MPa") == {"mass": 1, "length": -1, "time": -2}
    assert matching_unit("ft-lb", ["MPa", "N*m"]) == "N*m"
    with pytest.raises(BadValueError, match="a stress"):
        conversion("mm", "MPa")
