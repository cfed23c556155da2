"""An empty cell leaves its key unstated, and refuses the row only if the row needs it."""

import numpy as np
import pytest

from fatiguekb import InputError, batch, run

SHAFT = {
    "method": "shigley-11",
    "material": {"name": "AISI 1050 CD"},
    "part": {"shape": "round", "diameter": "40 mm", "finish": "machined"},
    "notch": {"kind": "shoulder", "radius": "2 mm", "large_diameter": "48 mm"},
    "load": {"bending": {"amplitude": "300 N*m"}},
    "analysis": {"required_safety_factor": 1.5},
}
PLAIN = {key: table for key, table in SHAFT.items() if key != "notch"}
BLOCKS = {"load": {"bending": {"blocks": [{"amplitude": "900 N*m", "cycles": 1000}]}}}
FACTOR, CYCLES = "fatigue_safety_factor", "material.fatigue_strength_cycles"


@pytest.mark.parametrize("loads", [{}, BLOCKS])
@pytest.mark.parametrize(
    ("case", "heading", "value"),
    [
        (SHAFT, "service.reliability [%]", 99),
        (SHAFT, "service.temperature [degC]", 200),
        (SHAFT, "load.torsion.mean [N*m]", 100),
        (SHAFT, "part.finish", "ground"),
        (SHAFT, "part.diameter [mm]", 41),
        (SHAFT, "notch.kind", "shoulder"),
        (SHAFT, "notch.radius [mm]", 3),
        (SHAFT, "analysis.required_safety_factor", 2),
        (SHAFT, "analysis.criterion", "goodman"),
        (SHAFT, "material.name", "AISI 1020 CD"),
        (SHAFT, "given.miscellaneous_factor", 0.8),
        (SHAFT, "given.reliability_factor", 0.8),
        (SHAFT | {"analysis": {}}, "notch.large_diameter [mm]", 50),
        (SHAFT | {"material": SHAFT["material"] | {"fatigue_strength": "300 MPa"}}, CYCLES, 2e6),
        (PLAIN, "given.kf_bending", 2),
        (PLAIN | {"given": {"q_bending": 1}}, "given.kt_bending", 2),
        (PLAIN, "notch.kind", "keyseat"),
        (PLAIN | {"part": {"diameter": "40 mm", "finish": "machined"}}, "part.inner_diameter [mm]", 20),
    ],
)
def test_an_empty_cell_is_never_a_harmless_default(case, heading, value, loads):
    if loads and heading == "analysis.required_safety_factor":
        case = case | {"analysis": {"design_repeats": 5}}
    result = batch(case | loads, {heading: [value, None]})
    assert list(result.refused) == [False, True]
    assert heading.split()[0] in result["refusal"][1]
    with pytest.raises(InputError):
        result.row(1)


@pytest.mark.parametrize(
    ("case", "heading"),
    [
        (SHAFT, "notch.hole_diameter [mm]"),
        (SHAFT, "part.inner_diameter [mm]"),
        (SHAFT, "part.width [mm]"),
        (SHAFT, "part.thickness [mm]"),
        (SHAFT, "material.temper"),
        (SHAFT, "material.compressive_strength [MPa]"),
        (SHAFT, "material.fatigue_strength [MPa]"),
        (SHAFT, "material.fatigue_strength_cycles"),
        (SHAFT, "material.yield_strength [MPa]"),
        (SHAFT, "service.speed [rpm]"),
        (SHAFT, "given.kt_bending"),
        (SHAFT, "given.kt_torsion"),
        (SHAFT | {"part": {"diameter": "40 mm", "finish": "machined"}}, "part.width [mm]"),
        (SHAFT | BLOCKS, "notch.hole_diameter [mm]"),
    ],
)
def test_a_row_that_does_not_need_the_key_equals_a_case_without_it(case, heading):
    result = batch(case, {heading: [None]})
    assert result["life"] == pytest.approx([run(case)["life"]])
    assert result[FACTOR] == pytest.approx([run(case)[FACTOR]])
    assert f"empty-cell-{heading.split()[0]}" in result["findings"][0]


def test_a_row_does_not_inherit_another_geometry_and_may_say_that_it_has_no_notch():
    columns = {
        "notch.kind": ["keyseat", "none", None, np.nan],
        "notch.radius [mm]": np.full(4, np.nan),
        "notch.large_diameter [mm]": [None] * 4,
    }
    expected = [run(PLAIN | {"notch": {"kind": "keyseat"}})[FACTOR], run(PLAIN)[FACTOR], np.nan, np.nan]
    assert batch(SHAFT, columns)[FACTOR] == pytest.approx(expected, nan_ok=True)


def test_none_asks_for_the_default_and_not_for_the_cases_value():
    case = SHAFT | {"service": {"reliability": "99 %"}, "load": SHAFT["load"] | {"torsion": {"mean": "9 N*m"}}}
    result = batch(case, {"service.reliability [%]": ["none"], "load.torsion.mean [N*m]": ["None"]})
    assert result[FACTOR] == pytest.approx([run(SHAFT)[FACTOR]])
