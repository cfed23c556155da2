import json

import pytest
import tomli_w
from sample_cases import SHAFT_FILE, command, rule, write_pack
from sample_records import saved_case

import fatiguekb


def compared(*arguments):
    result = command("compare", *arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def causes(variant):
    return [cause["quantity"] for cause in variant["causes"]]


def test_the_edition_alone_moves_the_surface_factor():
    comparison = compared(SHAFT_FILE)
    assert comparison["baseline"] == {"method": "shigley-11", "criterion": "goodman"}
    older = comparison["methods"]["shigley-10"]
    surface = next(cause for cause in older["causes"] if cause["quantity"] == "surface_factor")
    assert surface["value"] == pytest.approx(4.51 * 690**-0.265)
    assert surface["baseline"]["value"] == pytest.approx(3.04 * 690**-0.217)
    assert surface["baseline"]["rule"] == "shigley-11/surface-factor"
    assert older["differences"]["endurance_limit"] == [surface["rule"]]
    assert {"endurance_limit", "kf_bending", "life", "size_factor"}.isdisjoint(causes(older))
    text = command("compare", SHAFT_FILE).stdout
    assert "surface_factor is 0.7978 by " in text
    assert "not 0.7359 by shigley-11/surface-factor" in text


def test_a_rule_is_a_cause_only_if_it_differs_on_the_same_inputs(tmp_path):
    body = rule("miscellaneous-factor", "miscellaneous_factor", 'formula = "0.5"')
    body += rule("house-load", "load_factor", 'formula = "1"\nselectable = true')
    write_pack(tmp_path / "pack", body)
    house = compared(saved_case(tmp_path), "--kb", tmp_path / "pack")["methods"]["house"]
    assert causes(house) == ["miscellaneous_factor"]
    assert house["differences"]["life"] == ["house/miscellaneous-factor"]
    assert "stress_amplitude" not in house["differences"]


def test_criteria_side_by_side(tmp_path):
    load = {"bending": {"amplitude": "100 MPa", "mean": "150 MPa"}}
    criteria = compared(saved_case(tmp_path, notch=None, load=load, given__endurance_limit="200 MPa"))["criteria"]
    factors = {name: one["values"]["fatigue_safety_factor"]["value"] for name, one in criteria.items()}
    assert factors["goodman"] == pytest.approx(1 / (100 / 200 + 150 / 690))
    assert factors["soderberg"] == pytest.approx(1 / (100 / 200 + 150 / 580))
    (cause,) = criteria["soderberg"]["causes"]  # the same straight line, drawn to the yield strength
    assert (cause["value"], cause["baseline"]["value"]) == (580, 690)
    assert criteria["soderberg"]["differences"]["fatigue_safety_factor"] == [cause["rule"]]
    assert all(one["differences"].get("fatigue_safety_factor") for name, one in criteria.items() if name != "goodman")


def test_the_damage_of_blocks_is_traced_back_to_the_rules_behind_each_block(tmp_path):
    blocks = [{"amplitude": "200 MPa", "mean": "80 MPa", "cycles": 1000}, {"amplitude": "170 MPa", "cycles": 5000}]
    comparison = compared(saved_case(tmp_path, load={"bending": {"blocks": blocks}}))
    older = comparison["methods"]["shigley-10"]
    surface = older["values"]["surface_factor"]["rule"]
    assert surface in older["differences"]["damage"]
    assert surface not in older["differences"]["yield_safety_factor"]
    assert "damage" not in causes(older)
    assert comparison["criteria"]["gerber"]["differences"]["damage"] == ["common/gerber-reversed-stress"]


def test_a_criterion_that_refuses_does_not_stop_the_rest(tmp_path):
    path = saved_case(
        tmp_path, material__yield_strength=None, load__bending__mean="100 N*m", analysis__required_safety_factor=1.5
    )
    criteria = compared(path)["criteria"]
    assert "yield_strength" in criteria["soderberg"]["refused"][0]
    assert criteria["gerber"]["verdict"] == "fail"
    assert "soderberg refuses the case" in command("compare", path).stdout


def test_another_method_is_the_baseline_when_the_own_one_refuses(tmp_path):
    ranges = 'ranges = [{ of = "diameter", max = 10, outside = "refuse" }]'
    write_pack(tmp_path / "pack", rule("miscellaneous-factor", "miscellaneous_factor", f'formula = "1"\n{ranges}'))
    comparison = compared(saved_case(tmp_path, method="house"), "--kb", tmp_path / "pack")
    assert "outside the range" in comparison["methods"]["house"]["refused"][0]
    assert "values" in comparison["methods"][comparison["baseline"]["method"]]


@pytest.mark.parametrize("diameter", ["32", "-32 mm"])
def test_a_case_that_nothing_can_calculate_is_refused(tmp_path, diameter):
    result = command("compare", saved_case(tmp_path, part__diameter=diameter))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "part.diameter" in result.stderr


def test_a_warning_is_shown_with_who_raised_it(tmp_path):
    text = command("compare", saved_case(tmp_path, load__bending__amplitude="1300 N*m")).stdout
    assert "Warning [first-cycle-yield]" in text


BOTH = {
    "title": "Shoulder <b>#1</b>",
    "material": {"name": "42CrMo4 (DIN 743-3:2024)"},
    "part": {"diameter": "45 mm", "roughness": "6.3 um", "finish": "machined"},
    "notch": {"kind": "shoulder", "radius": "2 mm", "large_diameter": "55 mm"},
    "service": {"reliability": "99 %"},
    "load": {"bending": {"amplitude": "900 N*m", "peak": "1800 N*m"}},
}
BOOKS = {"shigley-11", "shigley-10", "norton"}


@pytest.mark.parametrize("own", ["shigley-11", "din-743-2012"])
def test_a_key_of_one_method_stops_no_other_and_is_named(own):
    found = fatiguekb.compare(BOTH | {"method": own}).to_dict()
    methods = found["methods"]
    assert BOOKS | {"din-743-2012"} <= methods.keys()
    assert "load.bending" in found["left_out"]["en-1993-1-9-2005"]
    assert methods.keys().isdisjoint(found["left_out"])
    assert methods["din-743-2012"]["not_used"] == ["part.finish", "service.reliability"]
    assert methods["norton"]["not_used"] == ["part.roughness", "load.bending.peak"]
    alone = BOTH | {"method": "din-743-2012", "service": None, "part": BOTH["part"] | {"finish": None}}
    assert methods["din-743-2012"]["values"] == fatiguekb.run(alone).to_dict()["values"]


def test_a_grade_that_only_the_own_method_settles_is_that_material_in_every_column():
    in_full = BOTH | {"method": "din-743-2012"}
    by_grade = fatiguekb.compare(in_full | {"material": {"name": "42CrMo4"}}).to_dict()["methods"]
    for name in BOOKS:
        assert by_grade[name]["values"]["name"]["value"] == in_full["material"]["name"]
        assert "material-size-above" in {finding["id"] for finding in by_grade[name]["findings"]}


def test_each_method_says_what_it_still_needs():
    din = compared(SHAFT_FILE)["methods"]["din-743-2012"]
    assert din["needs"] == ["material.steel_group", "part.roughness"]
    assert "din-743-2012 still needs material.steel_group, part.roughness." in command("compare", SHAFT_FILE).stdout
    books = fatiguekb.compare(BOTH | {"method": "din-743-2012", "part": BOTH["part"] | {"finish": None}}).methods
    assert all(books[name].needs == ["part.finish"] for name in BOOKS)


def test_a_given_value_that_only_some_methods_know_is_named_by_the_others():
    methods = fatiguekb.compare(BOTH | {"method": "norton", "given": {"surface_factor": 0.7, "kt_bending": 2}}).methods
    assert "given.surface_factor" in methods["din-743-2012"].not_used
    assert methods["din-743-2012"].values["kt_bending"] == methods["norton"].values["kt_bending"] == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [({"service": {"reliabilty": "99 %"}}, "service.reliabilty"), ({"method": "din-473"}, "din-743-2012")],
)
def test_a_key_or_method_that_nothing_knows_is_refused(change, words):
    with pytest.raises(fatiguekb.InputError, match=words):
        fatiguekb.compare(BOTH | {"method": "din-743-2012"} | change)


def test_a_load_is_never_set_aside():
    weibull = {"range": "200 MPa", "shape": 1, "cycles": 1e8}
    case = {"method": "dnv-rp-c203-2016", "detail": {"curve": "D"}, "load": {"direct": {"weibull": weibull}}}
    found = fatiguekb.compare(case | {"part": {"thickness": "20 mm"}, "service": {"environment": "air"}})
    assert found.left_out.keys() >= BOOKS
    assert all("load.direct.weibull" not in one.not_used for one in found.methods.variants)


def test_the_report_shows_every_method_and_keeps_the_users_text_as_text(tmp_path):
    path = tmp_path / "both.toml"
    path.write_text(tomli_w.dumps(BOTH | {"method": "din-743-2012"}))
    result = command("compare", path, "-o", tmp_path / "both.html", "-o", tmp_path / "both.pdf")
    assert result.exit_code == 0, result.stderr
    page = (tmp_path / "both.html").read_text(encoding="utf-8")
    assert "<b>#1" not in page
    assert all(f"{name} does not use part.roughness" in page for name in BOOKS)
    assert (tmp_path / "both.pdf").read_bytes().startswith(b"%PDF")
    assert command("compare", path, "-o", tmp_path / "both.json").exit_code == 2
