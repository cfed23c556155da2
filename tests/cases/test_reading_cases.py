import pint
import pytest
from sample_cases import ROOT, SHAFT_FILE, faults_of, finding_ids, shaft

import fatiguekb
from fatiguekb.packtools.known_answers import agreements


def test_every_fault_of_a_file_is_reported_at_once():
    case = shaft(
        titel="x",
        material__yield_strength="700 MPa",
        part__diameter="-32 mm",
        part__finish="shiny",
        notch__radius=3,
        service__temperature="700 degC",
        load__bending__amplitude="695 mm",
    )
    faults = {fault.key: str(fault) for fault in faults_of(case)}
    assert set(faults) == {
        "titel",
        "material.yield_strength",
        "part.diameter",
        "part.finish",
        "notch.radius",
        "service.temperature",
        "load.bending.amplitude",
    }
    assert "Did you mean title" in faults["titel"]
    assert "above the ultimate" in faults["material.yield_strength"]


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"part__diamter": "3 mm"}, "part.diamter", "Did you mean diameter"),
        ({"analysis__life": 1e6}, "analysis.life", "Did you mean design_life"),
        ({"part__radius": "3 mm"}, "part.radius", "Move it to [notch]"),
        ({"notch__kt_bending": 2}, "notch.kt_bending", "[given]"),
        ({"given__diameter": "3 mm"}, "given.diameter", "part.diameter"),
        ({"given__verdict": "pass"}, "given.verdict", "cannot be given|not a quantity that can be given"),
        ({"given__kt_bending": {"valeu": 2}}, "given.kt_bending", "Did you mean value"),
        ({"given__kt_bending": 0.8}, "given.kt_bending", "at least 1"),
        ({"given__ultimate_strength": "700 MPa"}, "given.ultimate_strength", "also set by material.ultimate_strength"),
        ({"method": "shigly"}, "method", "shigley-1"),
        ({"method": None}, "method", "names no method"),
        ({"method": "common"}, "method", "not a whole method"),
        ({"format": 2}, "format", "format 1"),
        ({"units": "cgs"}, "units", "SI"),
        ({"part": "round"}, "part", "must be a table"),
        ({"part__rotating": "maybe"}, "part.rotating", "true or false"),
        ({"part__diameter": "32"}, "part.diameter", "unit"),
        ({"part__diameter": "1,250 mm"}, "part.diameter", "1250"),
        ({"part__diameter": float("nan")}, "part.diameter", ""),
        ({"part__diameter": "300 mm", "notch": None}, "part.diameter", "outside the range"),
        ({"service__reliability": 99}, "service.reliability", '"99 %"'),
        (
            {"material__ultimate_strength": "690 Pa", "material__yield_strength": None},
            "material.ultimate_strength",
            "unit",
        ),
        ({"material__ultimate_strength": "690 ksi"}, "material.ultimate_strength", "unit"),
        ({"material__name": "AISI 1050"}, "material.name", "AISI 1050 cold-drawn"),
        ({"load__bending": {"max": "1 MPa", "min": "5 MPa"}}, "load.bending.max", "below min"),
        ({"load__bending": {"min": "5 MPa"}}, "load.bending.max", "go together"),
        ({"load__bending__amplitude": "-5 MPa"}, "load.bending.amplitude", "no sign"),
        ({"load__twist": {}}, "load.twist", "torsion"),
        ({"rules__size_factor": "norton/load-factor"}, "rules.size_factor", "provides load_factor"),
        ({"rules__size_factor": "norton/size-facter"}, "rules.size_factor", "norton/size-factor"),
        ({"rules__size_factor": "norton/size-factor-axial-full-area"}, "rules.size_factor", "holds only when"),
        ({"waive__low-cycle": ""}, "waive.low-cycle", "reason"),
        ({"review__auther": "x"}, "review.auther", "author"),
        ({"expect__lief": 1}, "expect.lief", "life"),
        ({"part__finish": None, "analysis__required_safety_factor": 2}, "part.finish", "one of: polished, ground"),
    ],
)
def test_a_fault_names_its_key_and_mend(changes, key, words):
    (fault,) = faults_of(shaft(**changes))
    assert fault.key == key
    assert any(option in str(fault) for option in words.split("|"))


@pytest.mark.parametrize(
    "changes",
    [
        {"part__finish": "Cold Drawn", "method": "Shigley 11", "units": "si"},
        {"analysis__criterion": "Modified Goodman", "material__family": "Steel", "part__rotating": "yes"},
        {"load__bending": {"max": "0.695 kNm", "min": "−695 N-m"}},
        {"part__diameter": {"value": "3,2 cm", "reason": "drawing"}},
        {"part__diameter": 32 * pint.get_application_registry().mm},
        {"service__temperature": "68 °F", "service__reliability": 0.5},
    ],
)
def test_other_spellings_give_the_same_life(changes):
    assert fatiguekb.run(shaft(**changes))["life"] == pytest.approx(fatiguekb.run(shaft())["life"], rel=1e-12)


def test_keys_of_a_file_may_be_in_any_case(tmp_path):
    text = SHAFT_FILE.read_text(encoding="utf-8").replace("[part]", "[Part]").replace("method =", "Method =")
    (tmp_path / "case.toml").write_text(text, encoding="utf-8")
    assert fatiguekb.run(tmp_path / "case.toml").values == fatiguekb.run(SHAFT_FILE).values


def test_a_file_of_nothing_but_faults_is_given_up_early():
    faults = faults_of(shaft(part={f"key{number}": 1 for number in range(5000)}))
    assert (len(faults), "stopped" in str(faults[-1])) == (2001, True)


def test_aluminum_is_aluminium():
    assert fatiguekb.run({"method": "norton", "material": {"family": "aluminum"}})["family"] == "aluminium"


def test_a_key_beside_the_name_overrides_the_library_and_says_so():
    material = {"name": "AISI 1050 CD", "ultimate_strength": "700 MPa"}
    values = fatiguekb.run(shaft(material=material)).to_dict()["values"]
    assert values["ultimate_strength"] == {"value": 700, "unit": "MPa", "origin": "case", "overrides": "690 MPa"}
    assert values["yield_strength"]["origin"] == "material"
    assert "A-20" in values["yield_strength"]["source"]


def test_a_waiver_keeps_the_finding_with_its_reason():
    case = shaft(material__yield_strength=None, waive={"yield-unchecked": "brittle", "no-such": "x"})
    result = fatiguekb.run(case)
    assert [(finding.id, finding.waived) for finding in result.findings if finding.level == "warning"] == [
        ("yield-unchecked", "brittle")
    ]
    assert "waiver-unused" in finding_ids(result)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_saved_by_notepad_in_a_folder_with_accents(tmp_path, encoding):
    path = tmp_path / "Wöhler études" / "my shaft.toml"
    path.parent.mkdir()
    text = SHAFT_FILE.read_text(encoding="utf-8").replace("Countershaft", "Vorgelegewelle Ø32").replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    result = fatiguekb.run(path)
    assert result.to_dict()["title"].startswith("Vorgelegewelle Ø32")
    assert result.values == fatiguekb.run(SHAFT_FILE).values


def test_the_frozen_case_of_format_1_opens_whole():
    calculation = fatiguekb.run(ROOT / "tests" / "frozen" / "case-1.toml").calculation
    assert [row.passed for row in agreements(calculation)] == [True] * 4
    assert calculation.case.review["date"] == "2026-01-15"
    assert calculation.verdict == "pass"
