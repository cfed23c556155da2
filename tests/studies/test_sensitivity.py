import json
import math
from statistics import NormalDist

import pytest

import fatiguekb
from fatiguekb.api.design import sensitivity


def shaft(diameter="30 mm", moment="900 N*m", **tables):
    return {
        "method": "shigley-11",
        "material": {"family": "steel", "ultimate_strength": "690 MPa"},
        "part": {"shape": "round", "diameter": diameter, "finish": "machined"},
        "load": {"bending": {"amplitude": moment}},
    } | tables


def ranked(case, **options):
    section = sensitivity(case, **options).to_dict()["sensitivity"]
    json.dumps(section, allow_nan=False)
    return {entry["name"]: entry for entry in section["ranking"]}, section


def on_factor(entries, name):
    return entries[name]["effect"]["fatigue_safety_factor"]


def test_elasticities_are_the_exponents_of_the_power_laws():
    entries, _ = ranked(shaft())
    assert next(iter(entries)) == "diameter"
    exponents = {"diameter": 3 - 0.107, "moment_amplitude": -1, "ultimate_strength": 1 - 0.217, "surface_factor": 1}
    assert {name: on_factor(entries, name) for name in exponents} == pytest.approx(exponents, abs=1e-4)
    assert entries["moment_amplitude"]["effect"]["life"] == pytest.approx(
        1 / fatiguekb.run(shaft())["sn_exponent"], 1e-4
    )
    assert [entries[name]["kind"] for name in ("diameter", "size_factor")] == ["input", "factor"]
    assert not {"stress_amplitude", "endurance_limit", "section_modulus"} & entries.keys()


def test_temperature_and_reliability_have_steps_of_their_own():
    entries, _ = ranked(shaft(service={"temperature": "400 degC", "reliability": "99 %"}))
    ratio, slope = 0.99 + 5.9e-4 * 400 - 2.1e-6 * 400**2, 5.9e-4 - 4.2e-6 * 400
    assert on_factor(entries, "temperature") == pytest.approx(100 * 10 * 0.783 * slope / ratio, rel=1e-3)
    z = NormalDist().inv_cdf(0.99)
    rise = -0.01 * math.log(0.9) / NormalDist().pdf(z)
    assert on_factor(entries, "reliability") == pytest.approx(-100 * 0.08 * rise / (1 - 0.08 * z), rel=1e-3)


def test_moving_the_specimen_limit_does_not_make_it_a_tested_one():
    case = shaft(service={"temperature": "500 degC"})
    case["load"]["bending"] = {"amplitude": "500 N*m", "mean": "500 N*m"}
    result = fatiguekb.run(case)
    share = result["fatigue_safety_factor"] * result["stress_amplitude"] / result["endurance_limit"]
    assert on_factor(ranked(case)[0], "specimen_endurance_limit") == pytest.approx(share, abs=1e-4)


@pytest.mark.parametrize(("diameter", "side", "slope"), [("51 mm", "down", 2.893), ("254 mm", "down", 2.843)])
def test_one_sided_at_a_jump_and_at_the_edge_of_a_range(diameter, side, slope):
    entries, _ = ranked(shaft(diameter))
    assert (entries["diameter"]["side"], on_factor(entries, "diameter")) == (side, pytest.approx(slope, abs=1e-4))


def test_an_infinite_life_is_not_ranked():
    _, section = ranked(shaft(moment="10 N*m"))
    assert section["not_ranked"] == {"life": "inf"}


def test_life_at_the_very_limit_is_one_sided():
    given = {"endurance_limit": "200 MPa", "strength_at_1000_cycles": "600 MPa"}
    entry = ranked(shaft(moment="200 MPa", given=given))[0]["nominal_amplitude_bending"]
    assert (entry["side"], entry["effect"]["life"]) == ("up", pytest.approx(-3 / math.log10(3), abs=1e-4))


def test_blocks_are_moved_as_a_whole():
    blocks = [{"amplitude": "300 MPa", "cycles": 100}, {"max": "250 MPa", "min": "-250 MPa", "cycles": 100}]
    given = {"endurance_limit": "200 MPa", "strength_at_1000_cycles": "600 MPa"}
    case = shaft(load={"bending": {"blocks": blocks}}, given=given, analysis={"design_repeats": 100})
    effect = ranked(case)[0]["load.bending.blocks"]["effect"]
    assert (effect["fatigue_safety_factor"], effect["repeats"]) == pytest.approx((-1, -3 / math.log10(3)), abs=1e-3)


def test_a_packs_own_factor_is_found(tmp_path):
    (tmp_path / "pack.toml").write_text(
        """format = 1
        [pack]
        name = "plated"
        version = "1.0.0"
        title = "Plated parts"
        extends = "shigley-11"
        [quantity.plating_factor]
        title = "Plating factor"
        [[rule]]
        id = "plating-factor"
        provides = "plating_factor"
        title = "Plating"
        source = { work = "mechanics" }
        evidence = "single-source"
        formula = "0.8"
        [[rule]]
        id = "miscellaneous-factor"
        provides = "miscellaneous_factor"
        title = "Two coats"
        source = { work = "mechanics" }
        evidence = "derived"
        formula = "plating_factor ** 2"
        """
    )
    entries, _ = ranked(shaft(method="plated"), workspace=fatiguekb.Workspace([tmp_path]))
    assert on_factor(entries, "plating_factor") == pytest.approx(2)


def test_an_ordinary_case_shows_no_trace_of_these_analyses():
    assert not {"sensitivity", "samples", "seed"} & fatiguekb.run(shaft()).values.keys()
