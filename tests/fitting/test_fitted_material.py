import hashlib

import numpy as np
import pytest

from fatiguekb.errors import InputError
from fatiguekb.fitting.fitted_material import fit_material
from fatiguekb.materials import MaterialLibrary, builtin_materials, load_materials
from fatiguekb.materials.loading import material_file_text
from fatiguekb.units import read_value

POINTS = [(420.5, 81000), (420.5, 132000), (380, 190000), (380, 310000), (340, 520000), (300, 2100000)]
HEAD = "amplitude [MPa],cycles,outcome\n"
CLEAN = HEAD + "".join(f"{amplitude},{cycles},failure\n" for amplitude, cycles in POINTS)
SLOPE, INTERCEPT = np.polyfit(*np.log10(POINTS).T, 1)


def fitted(tmp_path, text=CLEAN, **options):
    path = tmp_path / "bar tests.csv"
    path.write_bytes(text.encode())
    return fit_material(path, **options)


def test_the_entry_holds_the_line_its_range_and_its_data(tmp_path):
    text = CLEAN + "120,1e7,Run-out\n"
    (tmp_path / "out.toml").write_text(material_file_text([fitted(tmp_path, text).material]), encoding="utf-8")
    (material,) = load_materials(tmp_path / "out.toml")
    assert material.name == "bar tests"
    assert read_value(material.line_coefficient, "MPa") == pytest.approx(10 ** (-INTERCEPT / SLOPE))
    assert material.line_exponent == pytest.approx(1 / SLOPE)
    assert (material.tested_cycles_min, material.tested_cycles_max) == (81000, 2100000)
    assert (material.tested_amplitude_min, material.tested_amplitude_max) == ("300.0 MPa", "420.5 MPa")
    assert (material.design_line_reliability, material.design_line_confidence) == (0.9, 0.95)
    assert hashlib.sha256(text.encode()).hexdigest() in material.source
    assert "6 failures and 1 run-out in bar tests.csv" in material.source
    assert material.test_points[-1] == "row 8: 120 MPa, 10000000 cycles, runout"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(",", ";").replace(".", ","),
        "Rig 3\n" + CLEAN.replace(HEAD, "Stress amplitude (N/mm²),Cycles,OUTCOME\n").replace("failure", "Failed"),
        CLEAN.replace(",failure", "").replace(",outcome", ""),
        CLEAN.replace("outcome", "outcome,R").replace("failure", "failure,-1"),
        "amplitude [kpsi],cycles,outcome\n" + "".join(f'{s / 6.894757293},"{n:,}",failure\n' for s, n in POINTS),
    ],
)
def test_the_same_tests_saved_another_way(tmp_path, text):
    fit = fitted(tmp_path, text).fit
    assert (fit.coefficient, fit.exponent) == pytest.approx((10 ** (-INTERCEPT / SLOPE), 1 / SLOPE))


def test_every_bad_row_is_named(tmp_path):
    with pytest.raises(InputError) as caught:
        fitted(tmp_path, CLEAN + "300,,failure\n#N/A,1e5,failure\n-300,1e5,failure\n300,1e5,maybe\n300,0,runout\n")
    assert [fault.key.split(",")[0] for fault in caught.value.faults] == [f"row {row}" for row in range(8, 13)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CLEAN.replace("amplitude", "stress"), "no column amplitude"),
        (CLEAN.replace("outcome", "mark").replace("failure", "a", 1).replace("failure", "b"), "no column outcome"),
        (CLEAN.replace(" [MPa]", ""), "unit"),
        (CLEAN.replace("outcome", "outcome,R").replace("failure", "failure,0.1"), "fully reversed"),
        (HEAD + "300,1e5,failure\n", "Too few points"),
    ],
)
def test_refusals_name_the_file(tmp_path, text, expected):
    with pytest.raises(InputError, match=rf"bar tests\.csv.*{expected}"):
        fitted(tmp_path, text)


def test_a_similar_material_lends_its_static_properties_only(tmp_path):
    like = MaterialLibrary(builtin_materials()).find("7075-T6")
    material = fitted(tmp_path, like=like).material
    assert (material.family, material.ultimate_strength, material.basis) == ("aluminium", "572 MPa", "typical")
    assert material.fatigue_strength is None
    assert like.source in material.source
    material = fitted(tmp_path, like=like, stated={"ultimate_strength": "600 MPa"}).material
    assert (material.ultimate_strength, material.yield_strength, material.basis) == ("600 MPa", "503 MPa", "unstated")
    with pytest.raises(InputError, match="is aluminium, not steel"):
        fitted(tmp_path, like=like, stated={"family": "steel"})


def test_stated_strengths_are_checked(tmp_path):
    with pytest.raises(InputError, match="plausible for steel"):
        fitted(tmp_path, stated={"family": "steel", "ultimate_strength": "690 ksi"})
    result = fitted(tmp_path, stated={"ultimate_strength": "400 MPa"})
    assert "above the ultimate strength" in result.warnings[0]
    assert result.warnings[0] in result.material.notes
