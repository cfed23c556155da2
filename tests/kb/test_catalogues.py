"""The catalogues of details against their tables, and a company's own rows."""

import json

import numpy as np
import pytest
from sample_cases import command

import fatiguekb

EN, AISC = "en-1993-1-9-2005", "aisc-360-22"
COVER = {"length": "1 m"}
FIXED = {
    EN: {
        "160": "8.1/1 8.1/2 8.1/3",
        "140": "8.1/4",
        "125": "8.1/5 8.2/1 8.2/2",
        "112": "8.1/8 8.2/3 8.3/1 8.3/2 8.3/3 8.3/4",
        "100": "8.2/5 8.2/6",
        "90": "8.1/9 8.1/10 8.1/11 8.3/5 8.3/6 8.3/7",
        "80": "8.1/12 8.3/9 8.3/11 8.4/9",
        "71": "8.3/14 8.3/15 8.5/11",
        "63": "8.3/12",
        "50": "8.1/13 8.3/16",
        "45*": "8.5/5",
        "40": "8.4/5 8.5/12",
        "36*": "8.5/3",
    },
    AISC: {
        "A": "1.1",
        "B": "1.2 2.1 2.2 3.1 5.1",
        "B'": "3.2",
        "C": "5.4 5.8 8.1",
        "D": "2.3",
        "E": "2.4 3.4",
        "F": "8.2",
        "G": "8.5",
    },
}


def case(method, id_, thickness="20 mm", units="SI", **detail):
    analysis = {"design_life": 2e6} | ({"partial_factor_strength": 1} if method != AISC else {})
    stated = {"detail": {"id": id_, **detail}, "part": {"thickness": thickness}, "analysis": analysis}
    return {"method": method, "units": units, "load": {"direct": {"range": "60 MPa"}}, **stated}


def found(source, name="category", **options):
    return fatiguekb.run(source, **options).to_dict()["values"][name]["value"]


@pytest.mark.parametrize("method", FIXED)
def test_the_rows_with_one_category(method):
    expected = {id_: category for category, ids in FIXED[method].items() for id_ in ids.split()}
    assert {id_: found(case(method, id_)) for id_ in expected} == expected


@pytest.mark.parametrize(
    ("method", "id_", "key", "by_size", "more"),
    [
        (EN, "8.4/1", "length", {50: "80", 51: "71", 80: "71", 100: "63", 101: "56"}, {}),
        (EN, "8.4/7", "length", {50: "80", 80: "71"}, {}),
        (EN, "8.4/4", "radius", {49: "50", 50: "71", 100: "90"}, {"length": "200 mm", "plate_width": "300 mm"}),
        (EN, "8.4/4", "radius", {150: "71", 151: "90"}, {"length": "600 mm", "plate_width": "300 mm"}),
        (EN, "8.5/1", "length", {49: "80", 50: "71", 100: "63", 120: "56"}, {}),
        (EN, "8.5/1", "length", {121: "50", 200: "50", 300: "45", 301: "40"}, {"thickness": "51 mm"}),
        (EN, "8.5/4", "thickness", {20: "50", 30: "50", 50: "45", 51: "40"}, {"length": "400 mm"}),
        (EN, "8.5/6", "thickness", {20: "56*", 30: "50", 50: "45", 51: "40"}, COVER | {"cover_thickness": "10 mm"}),
        (EN, "8.5/6", "thickness", {20: "50", 30: "45", 50: "40", 60: "36"}, COVER | {"cover_thickness": "60 mm"}),
        (AISC, "1.3", "radius", {10: "E'", 24: "E'", 25: "C"}, {"ground": True}),
        (AISC, "1.4", "radius", {50: "E'"}, {"ground": False}),
        (AISC, "3.5", "thickness", {20: "E", 20.2: "E'"}, {}),
        (AISC, "3.6", "thickness", {20.32: "E", 21: "E'"}, {"units": "US"}),
        (AISC, "4.1", "thickness", {13: "E", 14: "E'"}, {}),
        (AISC, "6.1", "radius", {49: "E", 50: "D", 150: "C", 600: "B"}, {}),
        (AISC, "7.1", "length", {49: "C", 50: "D", 72: "D", 73: "E", 101: "E"}, {"attachment_thickness": "6 mm"}),
        (AISC, "7.1", "length", {101.6: "D", 102: "E'"}, {"attachment_thickness": "1 in", "units": "US"}),
        (AISC, "7.2", "radius", {50: "E", 51: "D"}, {}),
    ],
)
def test_dimensions_decide(method, id_, key, by_size, more):
    assert {size: found(case(method, id_, **{key: f"{size} mm"}, **more)) for size in by_size} == by_size


def test_a_detail_brings_its_size_effect_and_state():
    assert found(case(EN, "8.3/14", "40 mm"), "reduced_direct_strength") == pytest.approx(64.6, abs=0.05)
    assert found(case(EN, "8.3/13", "40 mm", penetration_proved=False), "reduced_direct_strength") == 36
    assert found(case(EN, "8.1/4", weathering=True)) == "125"
    plain = case(EN, "8.1/4") | {"load": {"direct": {"max": "100 MPa", "min": "-100 MPa"}}}
    assert found(plain, "effective_direct_range") == 160


def test_each_row_of_a_batch_has_its_own_category():
    lengths = np.array([120.0, 40, 90, 60])
    lives = fatiguekb.batch(case(EN, "8.4/1"), {"detail.length [mm]": lengths})["life"]
    assert lives == pytest.approx(2e6 * (np.array([56, 80, 63, 71]) / 60) ** 3)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (case(EN, "8.4/1"), r"detail.length.* 80 \(up to 50 mm long\) or 71"),
        (case(EN, "8.2/7"), "not held.*8.2/6, 8.2/8"),
        (case(EN, "8.4/99"), "has no '8.4/99'.*8.4/1, "),
        (case(EN, "8.4/5", category=71), "has the detail category 40"),
        (case(EN, "8.3/1", size_effect="none"), "butt-weld"),
        (case(EN, "8.4/5", state="unwelded"), "is welded"),
        (case(EN, "8.4/6", length="81 mm"), "no row beyond"),
        (case(EN, "8.4/3", radius="150 mm"), "8.4/1"),
        (case(AISC, "3.7", "21 mm"), "not allowed"),
        (case(AISC, "5.7"), "detail.weld_leg"),
        (case(AISC, "6.2"), "not held"),
    ],
)
def test_a_detail_that_cannot_be_judged_is_refused_once(source, words):
    with pytest.raises(fatiguekb.InputError, match=words) as refused:
        fatiguekb.run(source)
    assert len(refused.value.faults) == 1


def test_every_detail_can_be_run_from_its_listing_and_the_form():
    knowledge = fatiguekb.Workspace().knowledge
    examples = {"8.4/2": {"length": "150 mm"}, "8.5/6": {"length": "400 mm"}}
    for detail in fatiguekb.list_details().details:
        form, source = knowledge.method(detail.method).declarations.form, case(detail.method, detail.id)
        for table, key in (need.split(".") for need in detail.needs):
            source.setdefault(table, {})[key] = form[table].keys[key].example
        source["detail"] |= examples.get(detail.id, {})
        name = detail.classes[0].key.removeprefix("detail.")
        source["load"] = {"direct" if name == "category" else "shear": {"range": "60 MPa"}}
        assert found(source, name) in [one.value for one in detail.classes], detail.id


def test_searching():
    def ids(words, method=EN):
        return [one.id for one in fatiguekb.list_details(words, method=method).details]

    assert ids("8.1/1") == ["8.1/1"]
    assert ids("8.4 Gussets") == ["8.4/3", "8.4/4", "8.4/5"]
    assert ids("36") == ["8.3/13", "8.5/3", "8.5/6"]
    assert ids("stud C", AISC) == ["8.1"]
    listing = json.loads(command("details", "cover plate", "--method", AISC, "--json").output)
    assert [one["id"] for one in listing["details"]] == ["3.5", "3.6", "3.7"]
    assert "6.2" in listing["catalogues"][0]["not_held"]
    assert "Not held: 8.2/7" in command("details", "no such thing").output
    refused = command("details", "--method", "norton")
    assert (refused.exit_code, EN in refused.output) == (2, True)


def test_a_company_adds_a_row_and_its_record_verifies(tmp_path):
    (pack := tmp_path / "ours").mkdir()
    (pack / "pack.toml").write_text(
        f'[pack]\nname = "ours"\nversion = "1.0.0"\ntitle = "Ours"\nextends = "{EN}"\n'
        '[catalogue.details."8.2/7"]\ntitle = "Repaired weld"\ngives = { category = "90" }\n'
    )
    workspace = fatiguekb.Workspace(kb=pack)
    assert [found(case("ours", id_), workspace=workspace) for id_ in ("8.2/7", "8.4/5")] == ["90", "40"]
    assert "8.2/7" not in fatiguekb.list_details(method="ours", workspace=workspace).catalogues[0].not_held
    fatiguekb.run(case("ours", "8.2/7"), workspace=workspace).save(record := tmp_path / "record.json")
    assert fatiguekb.verify(record).to_dict()["verified"]


def test_a_weld_under_a_textbook_method_is_pointed_here():
    steel = {"family": "steel", "ultimate_strength": "500 MPa"}
    result = fatiguekb.run({"method": "norton", "title": "Welded lug", "material": steel}).to_dict()
    (message,) = (one["message"] for one in result["findings"] if one["id"] == "welded-joint")
    assert all(name in message for name in (EN, AISC, "own-curve", "fatiguekb details"))
