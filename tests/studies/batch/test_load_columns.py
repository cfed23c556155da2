"""Columns that hold a load's parts, under whatever heading, and the options that name them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguekb import InputError, batch

CASE = {
    "method": "shigley-11",
    "material": {"family": "steel", "ultimate_strength": "600 MPa", "yield_strength": "500 MPa"},
    "load": {"bending": {}},
    "analysis": {"required_safety_factor": 1.5},
    "given": {"endurance_limit": "200 MPa", "strength_fraction": 0.9},
}
AMPLITUDE, FACTOR = "load.bending.amplitude [MPa]", "fatigue_safety_factor"


def goodman(amplitude, mean):
    return 1 / (amplitude / 200 + max(mean, 0) / 600)


def loaded(**loads):
    return CASE | {"load": loads}


@pytest.mark.parametrize(
    "columns",
    [
        {AMPLITUDE: 50, "Sm [MPa]": 150},
        {"Sa [MPa]": 50, "Mittelspannung [N/mm2]": 150},
        {"Δσ [MPa]": 100, "R": 0.5},
        {"σ_max [GPa]": 0.2, "R-ratio": 0.5},
        {AMPLITUDE: 50, "Smax [MPa]": 200},
        {"Smin [MPa]": 100, "load.bending.ratio": 0.5},
        {AMPLITUDE: 50, "range [MPa]": 100, "Sm [MPa]": 150, "Smax [MPa]": 200, "Smin [MPa]": 100, "R": 0.5},
    ],
)
def test_every_way_to_state_one_cycle(columns):
    assert batch(CASE, columns)[FACTOR] == pytest.approx([goodman(50, 150)])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 150), st.integers(1, 200), st.sets(st.integers(0, 5), min_size=3))
def test_any_three_parts_give_the_cycle(amplitude, mean, chosen):
    high, low = mean + amplitude, mean - amplitude
    parts = {"Sa": amplitude, "range": 2 * amplitude, "Sm": mean, "Smax": high, "Smin": low, "R": low / high}
    columns = {heading: value for at, (heading, value) in enumerate(parts.items()) if at in chosen}
    assert batch(CASE, columns, unit="MPa")[FACTOR] == pytest.approx([goodman(amplitude, mean)])


def test_rows_may_differ_in_form_but_each_must_agree_with_itself():
    columns = {
        AMPLITUDE: [50, None, 50, 50],
        "Sm [MPa]": [150, None, 150, None],
        "Smax [MPa]": [None, 200, 260, None],
        "Smin [MPa]": [None, 100, None, None],
    }
    result = batch(CASE, columns)
    assert result[FACTOR] == pytest.approx([2, 2, np.nan, np.nan], nan_ok=True)
    assert "do not agree" in result["refusal"][2]
    assert "do not fix the cycle" in result["refusal"][3]


@pytest.mark.parametrize(
    ("case", "heading", "words"),
    [
        (CASE, "preload [MPa]", 'map=["load.bending.mean=preload"]'),
        (CASE, "peak", 'map=["load.bending.max [MPa]=peak"]'),
        (CASE, "τm [MPa]", "load.torsion.mean=2"),
        (loaded(bending={}, torsion={"mean": "9 MPa"}), "Sm [MPa]", "unclear of which load"),
        (loaded(bending={"mean": "9 MPa"}), "R", "would replace the case's load.bending.mean"),
    ],
)
def test_a_column_that_may_hold_a_mean_is_refused_until_it_is_named(case, heading, words):
    columns = {AMPLITUDE: [50], heading: [0.5]}
    with pytest.raises(InputError) as caught:
        batch(case, columns)
    assert words in str(caught.value)
    assert batch(case, columns, keep=[heading]).summary()["unused_columns"] == [heading]


def test_a_heading_may_say_which_load_it_is():
    result = batch(loaded(bending={}, torsion={}), {AMPLITUDE: [50], "τm [MPa]": [40], "Rm [MPa]": [600]})
    assert result["mean_stress"] == pytest.approx([40 * 3**0.5])


def test_map_set_and_unit():
    columns, top = {"node": [7], "S": [200]}, {"load.bending.max": "S"}
    result = batch(CASE, columns, map=top, set={"load.bending.ratio": 0}, unit="MPa")
    assert result[FACTOR] == pytest.approx([goodman(100, 100)])
    both = ["load.bending.amplitude [MPa]=2", "load.bending.mean [MPa]=2"]
    assert batch(CASE, {"node": [7], "S": [100]}, map=both)[FACTOR] == pytest.approx([goodman(100, 100)])
    assert "unit ksi is not used" in batch(CASE, {AMPLITUDE: [1]}, unit="ksi").remarks[0]
    for options, words in [
        ({"set": {"load.bending.mean": 5}}, "set load.bending.mean"),
        ({"set": {"load.bending.amplitude": "5 MPa"}}, "also set by set"),
        ({"encoding": "cp1252"}, "for a file"),
    ]:
        with pytest.raises(InputError, match=words):
            batch(CASE, {AMPLITUDE: [1]}, **options)


def test_a_column_replaces_the_same_part_in_another_form():
    result = batch(loaded(bending={"range": "9 MPa", "ratio": 0.5}), {AMPLITUDE: [50]})
    assert result[FACTOR] == pytest.approx([goodman(50, 150)])
    assert "load.bending.ratio has no column" in result.remarks[0]


@pytest.mark.parametrize("column", [{"analysis.design_life [h]": [1, 2]}, {"analysis.design_life": ["1 h", 120000]}])
def test_a_life_in_hours(column, tmp_path):
    case = loaded(bending={"amplitude": "100 MPa"}) | {"service": {"speed": "1000 rpm"}}
    [(heading, cells)] = column.items()
    (tmp_path / "t.csv").write_text(f"id,{heading}\na,{cells[0]}\nb,{cells[1]}\n")
    strengths = [540 * (200 / 540) ** (np.log10(cycles / 1000) / 3) for cycles in (6e4, 12e4)]
    for table in (column, tmp_path / "t.csv"):
        assert batch(case, table)["fatigue_strength_at_life"] == pytest.approx(strengths)


@pytest.mark.parametrize("heading", ["Lager A [kN]", "Antrieb [N*m]", "Oven [degC]", "Kt"])
def test_a_column_that_acts_on_a_part_is_not_passed_over_in_silence(heading):
    columns = {AMPLITUDE: [50, 60], heading: [2, 3], "X [mm]": [1, 2]}
    (finding,) = batch(CASE, columns).summary()["findings"]
    assert (finding["id"], finding["level"], finding["rows"]) == ("column-not-read", "warning", 2)
    assert heading in finding["message"]
    assert batch(CASE, columns, keep=[heading]).summary()["findings"] == []
