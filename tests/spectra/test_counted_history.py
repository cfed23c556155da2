import json
import math
from contextlib import contextmanager

import numpy as np
import polars as pl
import pytest
import rainflow
from history_cases import from_file, from_text, typed
from spectrum_cases import blocks, calculate, case, damage, findings, life, refusal

from fatiguekb import limits
from fatiguekb.histories import channel
from fatiguekb.progress import shown_by
from fatiguekb.spectra import counted_history
from fatiguekb.units.conversions import strain_size

E1049 = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
E1049_CYCLES = [(3, -0.5, 0.5), (4, -1, 0.5), (4, 1, 1), (8, 1, 0.5), (9, 0.5, 0.5), (8, 0, 0.5), (6, 1, 0.5)]
NOISE = np.random.default_rng(7).normal(30, 90, 6000).round(2)


def test_the_standards_example():
    result = calculate(typed(E1049, {"damage_rule": "miner-elementary"}, scale=60))
    rows = [(30 * span, 60 * mean, count) for span, mean, count in E1049_CYCLES]
    assert result.values["damage"] == pytest.approx(damage(rows, "miner-elementary"))
    assert result.sections["spectrum"]["most_damaging"][0]["rows"] == [4, 7]


def test_a_repeating_history_closes_its_residue():
    assert calculate(typed([-300, 300])).values["damage"] == pytest.approx(0.5 / life(300))
    assert calculate(typed([-300, 300], repeating=True)).values["damage"] == pytest.approx(1 / life(300))


def test_scale_offset_and_unit():
    source = case(axial={"history": {"values": [0, -2], "unit": "GPa", "scale": -0.25, "offset": "-200 MPa"}})
    assert calculate(source).values["damage"] == pytest.approx(0.5 / life(250, 50))


@pytest.mark.parametrize("rule", ["miner", "haibach"])
def test_noise_against_another_counter(rule):
    rows = [(span / 2, mean, count) for span, mean, count, _, _ in rainflow.extract_cycles(NOISE)]
    values = calculate(typed(NOISE, {"damage_rule": rule, "design_repeats": 500}, repeating=False)).values
    assert values["damage"] == pytest.approx(damage(rows, rule))
    factor = values["fatigue_safety_factor"]
    assert 500 * damage(rows, rule, factor * (1 - 1e-8)) <= 1 < 500 * damage(rows, rule, factor * (1 + 1e-8))


@pytest.mark.parametrize("analysis", [{}, {"design_repeats": 50}])
def test_nothing_depends_on_the_size_of_a_piece(monkeypatch, analysis):
    source = typed(np.clip(NOISE[:1500] * 2, -550, 550), analysis)
    whole = calculate(source)
    monkeypatch.setattr(counted_history, "PIECE_SAMPLES", 173)
    cut = calculate(source)
    for name, value in whole.values.items():
        assert cut.values[name] == (pytest.approx(value, rel=1e-10) if isinstance(value, float) else value)
    assert cut.findings == whole.findings
    first, second = (result.sections["spectrum"] for result in (cut, whole))
    assert [row["rows"] for row in first["most_damaging"]] == [row["rows"] for row in second["most_damaging"]]
    assert (first["lowest"], first["severest"]) == (second["lowest"], second["severest"])
    first, second = (result.details["spectrum"].spectrum for result in (cut, whole))
    np.testing.assert_array_equal(first.outline.highs, second.outline.highs)
    np.testing.assert_array_equal(first.matrix.grid(40)[2], second.matrix.grid(40)[2])


@pytest.mark.parametrize("rule", ["miner", "haibach"])
def test_a_history_too_long_to_keep_gets_a_safe_factor_to_five_digits(monkeypatch, rule):
    monkeypatch.setattr(counted_history, "MOST_CYCLES_KEPT", 100)
    rows = [(span / 2, mean, count) for span, mean, count, _, _ in rainflow.extract_cycles(NOISE)]
    factor = calculate(typed(NOISE, {"damage_rule": rule, "design_repeats": 500}, repeating=False)).values[
        "fatigue_safety_factor"
    ]
    assert 500 * damage(rows, rule, factor) <= 1 < 500 * damage(rows, rule, factor * (1 + 2e-5))


def test_a_file_is_read_once_until_it_changes(tmp_path, monkeypatch):
    reads, read = [], channel.Channel._read
    monkeypatch.setattr(channel.Channel, "_read", lambda self: reads.append(1) or read(self))
    for peak in (300, 300, 400):
        source = from_text(tmp_path, f"stress [MPa]\n-{peak}\n{peak}\n")
        assert calculate(source).values["damage"] == pytest.approx(0.5 / life(peak))
    assert len(reads) == 2


def test_a_multiplier_covers_the_offset_too():
    source = typed([-100, 100], offset="20 MPa", multiplier=3)
    assert calculate(source).values["damage"] == pytest.approx(0.5 / life(300, 60))
    assert "history.multiplier" in refusal(typed([-100, 100], multiplier=-1))


def test_remarks_are_not_taken_for_a_load(tmp_path):
    source = from_text(tmp_path, "time,F (MPa),Remarks\n0,-300,lap 1\n1,300,\n")
    assert calculate(source).values["damage"] == pytest.approx(0.5 / life(300))
    assert "Several columns" in refusal(from_text(tmp_path, "time,F (MPa),G\n0,-300,NaN\n1,300,NaN\n"))


def test_every_format_gives_the_same_digits(tmp_path):
    frame = pl.DataFrame({"Time (s)": np.arange(len(NOISE)) / 50, "Stress (MPa)": NOISE})
    frame.write_csv(tmp_path / "a.csv", separator=";", decimal_comma=True)
    frame.write_parquet(tmp_path / "a.parquet")
    frame.write_excel(tmp_path / "a.xlsx")
    np.save(tmp_path / "a.npy", NOISE)
    expected = calculate(typed(NOISE)).values["damage"]
    for name in ("a.csv", "a.parquet", "a.xlsx", "a.npy"):
        result = calculate(from_file(tmp_path, name, unit="MPa"))
        assert result.values["damage"] == expected
        assert list(result.input_files) == [name]
        assert len(json.dumps(result.sections)) < 6000


def test_cycles_are_traced_to_the_rows_of_the_file(tmp_path):
    result = calculate(from_text(tmp_path, "Rig 4\n\nn,load [MPa]\n1,0\n2,-560\n\n\n3,10\n4,560\n5,0\n", column="LOAD"))
    assert result.sections["spectrum"]["most_damaging"][0]["rows"] == [5, 9]
    assert "rows 5 and 9" in findings(result)["low-cycle"]


@pytest.mark.parametrize("values", [[650], [650, 650, 650], [0, 300, 650], [-700, -699]])
@pytest.mark.parametrize("analysis", [{"design_repeats": 1}, {"design_life": 100}, {"required_safety_factor": 1}])
def test_an_overload_without_a_whole_cycle_fails(values, analysis):
    result = calculate(typed(values, analysis))
    assert (result.verdict, result.values["life"], result.values["damage"]) == ("fail", 0, math.inf)


def test_a_flat_history_is_checked_for_yield_only():
    values = calculate(typed([250, 250], {"design_repeats": 9})).values
    assert (values["damage"], values["life"], values["yield_safety_factor"]) == (0, math.inf, 2)
    assert values["fatigue_safety_factor"] == pytest.approx(600 / 250)


def test_a_steady_load_joins_every_cycle():
    source = case(bending=typed([-220, 220])["load"]["axial"], torsion={"mean": "50 MPa"})
    assert calculate(source).values["damage"] == pytest.approx(0.5 / life(220, 50 * 3**0.5))


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (typed([0, 1])["load"]["axial"], "cannot be combined"),
        (blocks((1, 0, 1)), "cannot be combined"),
        ({"amplitude": "5 MPa"}, "alternates too"),
        ({"max": "5 MPa", "min": "0 MPa"}, "alternates too"),
    ],
)
def test_other_cycles_beside_a_history_are_refused(other, words):
    assert words in refusal(case(axial=typed([0, 1])["load"]["axial"], torsion=other))


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("s [MPa]\n1\n2\nNaN\n4\n", {}, "row 4"),
        ("s [MPa]\n1\n2\n\n4\n", {}, "row 4"),
        ("time,s [MPa]\n0,1\n1,\n2,4\n", {}, "row 3"),
        ("time,s [MPa]\n0,1\n1,5\n2,4\n4,1\n5,2\n", {}, "row 5"),
        ("clock [ms],s [MPa]\n0,1\n1,5\n2,4\n1,1\n", {}, "backwards"),
        ("n,s [MPa]\n0,1\n1,5\n2,4\n9,1\n", {"column": "s", "time": "n"}, "row 5"),
        ("time,s [MPa]\n10:00:00,1\n10:00:01,5\n10:00:02,4\n10:00:09,1\n", {}, "row 5"),
        ("timestamp,s [MPa]\n2024-05-01T10:00:00,1\n2024-05-01T10:00:01,5\n2024-05-01T10:00:05,1\n", {}, "row 4"),
        ("a [MPa],b [MPa]\n1,2\n3,4\n", {}, "one of: a, b"),
        ("stress [MPa]\n1\n2\n", {"column": "stres"}, "Did you mean stress"),
        ("s\n1\n2\n", {}, "no unit"),
        ("s [ksi]\n1\n2\n", {"unit": "MPa"}, "headed ksi"),
        ("s [V]\n1\n2\n", {"unit": "MPa"}, "headed V"),
        ("s [MPa]\n1\n2\n", {"scale": 0}, "history.scale"),
        ("s [MPa]\n1\n2\n", {"repeat": True}, "Did you mean repeating"),
        ("s [MPa]\n1\n2\n", {"repeating": "often"}, "history.repeating"),
        ("s [MPa]\n1\n1.7e308\n", {}, "row 3"),
        ("s [MPa]\n1\n1e300\n", {"scale": 1e100}, "impossible"),
    ],
)
def test_faulty_files(tmp_path, text, keys, words):
    assert words in refusal(from_text(tmp_path, text, **keys))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("time,s [MPa]\n0,-300\n1,0\n2,10\n9,300\n", {"time": False}),
        ("time,s [MPa]\n23:59:58,-300\n23:59:59,0\n00:00:00,10\n00:00:01,300\n", {}),
        ("time,s [MPa]\n" + "".join(f"{n / 800:.3f},{n * 6 - 300}\n" for n in range(101)), {}),
        ("time,s [MPa]\n" + "".join(f"{n // 10},{n * 6 - 300}\n" for n in range(101)), {}),
        ("strain [µε]\n-1500\n1500\n", {"unit": "MPa", "scale": 0.2}),
        ("time,s [MPa]\n01.05.2024,-300\n02.05.2024,300\n", {}),
        ("-300\n300\n", {"unit": "MPa"}),
        ("0,-300\n1,300\n", {"unit": "MPa", "column": 2}),
    ],
)
def test_sound_files_are_not_refused(tmp_path, text, keys):
    assert calculate(from_text(tmp_path, text, **keys)).values["damage"] == pytest.approx(0.5 / life(300))


def test_faulty_values_and_a_missing_file(tmp_path):
    assert "Value 2" in refusal(typed([1, math.nan, 3]))
    assert "one or more" in refusal(typed([]))
    assert "either a file or its values" in refusal(case(axial={"history": [1, 2]}))
    assert "absent.csv: There is no such file" in refusal(from_file(tmp_path, "absent.csv"))


def test_the_limit_on_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "HISTORY_SAMPLES", 2)
    assert "limit of 2 samples" in refusal(from_text(tmp_path, "s [MPa]\n1\n2\n3\n"))


def test_long_work_reports_its_progress(tmp_path):
    np.save(tmp_path / "long.npy", np.arange(200_000) / 1000)
    seen = []

    @contextmanager
    def display(description):
        yield lambda done, total: seen.append((done, total))

    with shown_by(display):
        calculate(from_file(tmp_path, "long.npy", unit="MPa"))
    assert seen[-1] == (200_000, 200_000)


STRAIN = [-1200, 1200]


def of_material(source, **keys):
    strengths = {key: value for key, value in source["material"].items() if key != "family"}
    return source | {"material": strengths | keys}


@pytest.mark.parametrize(
    ("heading", "size"),
    [
        *((f"SG [{unit}]", 1200) for unit in ("µm/m", "μm/m", "um/m", "µε", "uE", "ustrain", "microstrain", "µin/in")),
        *((f"SG [{unit}]", 0.0012) for unit in ("m/m", "mm/mm", "strain", "in/in")),
        ("SG [mm/m]", 1.2),
        ("Axial strain [%]", 0.12),
        ("SG (µε)", 1200),
        ("SG_microstrain", 1200),
    ],
)
def test_strain_becomes_stress(tmp_path, heading, size):
    result = calculate(from_text(tmp_path, f"{heading}\n{-size}\n{size}\n"))
    assert result.values["damage"] == pytest.approx(0.5 / life(207_000 * 1200e-6))


def test_the_modulus_is_a_cited_step_that_the_damage_rests_on():
    values = calculate(typed(STRAIN, unit="µε")).to_dict()["values"]
    assert "Table A-5" in values["elastic_modulus"]["source"]
    assert values["stress_per_microstrain"]["inputs"] == ["elastic_modulus"]
    assert "stress_per_microstrain" in values["damage"]["inputs"]


@pytest.mark.parametrize(
    ("material", "modulus"),
    [
        ({"family": "aluminium"}, 71_700),
        ({"family": "titanium"}, 114_000),
        ({"family": "stainless-steel"}, 190_000),
        ({"family": "steel", "elastic_modulus": "200 GPa"}, 200_000),
        ({"family": "cast-iron", "elastic_modulus": "170 GPa"}, 170_000),
    ],
)
def test_the_modulus_of_the_material_or_its_family(material, modulus):
    result = calculate(of_material(typed(STRAIN, unit="µε"), **material))
    assert result.values["stress_amplitude"] == pytest.approx(modulus * 1200e-6)


@pytest.mark.parametrize("offset", ["200 µε", "41.4 MPa"])
def test_scale_offset_and_multiplier(tmp_path, offset):
    source = from_text(tmp_path, "U [V]\n-1.2\n1.2\n", unit="microstrain", scale=500, offset=offset, multiplier=2)
    assert calculate(source).values["damage"] == pytest.approx(0.5 / life(248.4, 82.8))


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (of_material(typed(STRAIN, unit="µε"), family="cast-iron"), "for the family cast-iron"),
        (of_material(typed(STRAIN, unit="µε")), "State elastic_modulus or family"),
        (of_material(typed(STRAIN, unit="µε"), family="steel", elastic_modulus="207 MPa"), "Check the unit"),
        (case(torsion=typed(STRAIN, unit="µε")["load"]["axial"]), "45° gauge"),
        (typed(STRAIN, unit="%"), '"% strain"'),
        (case(axial={"amplitude": "1200 µm/m"}), "load.axial.amplitude"),
    ],
)
def test_what_would_be_a_guess_is_refused(source, words):
    assert words in refusal(source)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"scale": 0.207}, "nothing says what `scale`"), ({"unit": "mm/m"}, "headed µε"), ({"unit": "MPa"}, "headed µε")],
)
def test_keys_that_contradict_a_strain(tmp_path, keys, words):
    assert words in refusal(from_text(tmp_path, "SG [µε]\n-1200\n1200\n", **keys))


def test_strains_too_large_and_too_small():
    assert "2500 microstrain" in findings(calculate(typed([-2500, 100], unit="µε")))["strain-past-yield"]
    assert "strain-too-small" in findings(calculate(typed([-0.0012, 0.0012], unit="µε")))
    assert not calculate(typed(STRAIN, unit="µε")).open_warnings


@pytest.mark.parametrize("unit", ["", "MPa", "mV/V", "m/s", "m/mm", "%", "mm", "us"])
def test_other_units_are_no_strain(unit):
    assert strain_size(unit, "load") is None
