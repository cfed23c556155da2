"""Methods of other shapes than the textbook's, with and without declarations."""

import json
import re
import shutil

import pytest
import tomli
from other_method_cases import JOINT, PACKS, RESERVES, WORKSPACE, borrowed_words
from printed_reports import html_text, pdf_pages, squeezed
from sample_cases import command, rule, shaft, write_pack

from fatiguekb import InputError, Workspace, run
from fatiguekb.reports.headline import verdict_sentence


def copied(tmp_path, name, change):
    shutil.copytree(PACKS / name, tmp_path / name)
    path = tmp_path / name / "pack.toml"
    path.write_text(change(path.read_text("utf-8")), "utf-8")
    return tmp_path / name


def undeclared(text):
    return text[: text.index("[answer]")]


@pytest.mark.parametrize("declares", [True, False])
@pytest.mark.parametrize(
    ("case", "sentence", "margin"),
    [
        # (100 / 80) ** 3 = 1.953, and 1 / 1.953 - 1 = -48.8 %
        (JOINT, "FAIL: the joint is used up, 1.953 against a limit of 1.", "−48.8%"),
        # 200 / (100 + 0.2 * 125) = 1.6, and 1.6 / 1.2 - 1 = 33.3 %
        (RESERVES, "PASS: the reserve against cracking governs, 1.6 against a required 1.2.", "+33.3%"),
    ],
)
def test_a_report_is_in_the_words_of_its_method_and_verifies(tmp_path, case, sentence, margin, declares):
    pack = copied(tmp_path, case["method"], str if declares else undeclared)
    result = run(case, workspace=Workspace([pack]))
    assert verdict_sentence(result.calculation) == sentence
    result.save(page := tmp_path / "report.html")
    text = html_text(page.read_text("utf-8"))
    assert squeezed(sentence) in text
    assert margin in text
    assert borrowed_words(text) == []
    assert command("verify", page, "--kb", pack, "--strict").exit_code == 0


def test_the_pdf_has_the_declared_words():
    text = "".join(pdf_pages(run(JOINT, workspace=WORKSPACE).to_pdf()))
    for words in ("Check of a joint", "The usage is that of class 80 MPa.", "Curve of the class"):
        assert squeezed(words) in text
    assert borrowed_words(text) == []


def test_a_failing_damage_is_never_shown_rounded_down_to_its_limit():
    case = JOINT | {"load": {"axial": {"range": "80.0001 MPa"}}}
    assert "1.000004 against" in verdict_sentence(run(case, workspace=WORKSPACE).calculation)


def test_a_record_whose_declarations_were_turned_round_does_not_verify(tmp_path):
    record = run(JOINT, workspace=WORKSPACE).to_dict()
    record["audit"]["declarations"]["answer"]["usage"]["safe"] = "higher"
    (tmp_path / "r.json").write_text(json.dumps(record))
    assert command("verify", tmp_path / "r.json", "--kb", PACKS).exit_code == 1


def test_a_pack_that_extends_ours_inherits_its_declarations_and_adds_what_its_verdict_compares(tmp_path):
    own = '[quantity.hub_factor]\ntitle = "Hub factor"\n' + rule("hub", "hub_factor", 'formula = "0.5"')
    verdict = """branches = [{ when = "hub_factor < 2", formula = "'fail'" }, { formula = "'pass'" }]"""
    write_pack(tmp_path, own + rule("verdict", "verdict", verdict))
    result = run(shaft(method="house"), workspace=Workspace([tmp_path]))
    assert list(result.calculation.case.method.declarations.governing)[-2:] == ["yield_safety_factor", "hub_factor"]
    assert verdict_sentence(result.calculation) == "FAIL: the hub factor fails, 0.5 against a required 2."


def test_new_writes_the_form_of_the_method(tmp_path):
    assert command("new", tmp_path / "a.toml", "--method", "joint-damage", "--kb", PACKS).exit_code == 0
    case = tomli.loads((tmp_path / "a.toml").read_text("utf-8"))
    assert run(case, workspace=WORKSPACE)["usage"] == pytest.approx((60 / 80) ** 3)


def test_the_made_up_packs_are_sound():
    assert command("rules", "check", PACKS).exit_code == 0


def test_a_pack_that_declares_nothing_is_told_so_and_still_passes(tmp_path):
    outcome = command("rules", "check", copied(tmp_path, "joint-damage", undeclared))
    assert outcome.exit_code == 0
    assert "[answer.usage] with safe = 'lower', limit = 'allowed_usage'" in " ".join(outcome.stdout.split())


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('usage = { safe = "lower"', 'usage = { safe = "higher"', "fails a case for a higher value"),
        ('limit = "allowed_usage"', "limit = 2", "compares it with allowed_usage"),
        ('limit = "service_cycles"', 'limit = "swing"', "another dimension"),
        (r"\nusage = \{ safe.*", "", "not declared"),
        ("\nclass = {", "\nclas = {", "no key joint.clas"),
        ('limit = "allowed_usage"', 'limit = "alowed_usage"', "Did you mean allowed_usage"),
    ],
)
def test_rules_check_finds_a_false_or_missing_declaration(tmp_path, old, new, words):
    pattern = old if old.startswith("\\") else re.escape(old)
    outcome = command("rules", "check", copied(tmp_path, "joint-damage", lambda text: re.sub(pattern, new, text)))
    assert outcome.exit_code == 1
    assert words in " ".join(outcome.stdout.split())


def test_a_malformed_declaration_is_refused_by_its_file_and_key(tmp_path):
    pack = copied(tmp_path, "joint-damage", lambda text: text.replace('"lower", limit', '"less", limit'))
    with pytest.raises(InputError, match=r"pack\.toml: answer\.usage\.safe"):
        run(JOINT, workspace=Workspace([pack]))


@pytest.mark.parametrize(
    "branches",
    [
        """{ when = "allowed_usage < usage", formula = "'fail'" }, { formula = "'pass'" }""",
        """{ when = "usage <= allowed_usage", formula = "'pass'" }, { formula = "'fail'" }""",
        """{ when = "not usage <= allowed_usage", formula = "'fail'" }, { formula = "'pass'" }""",
    ],
)
def test_a_verdict_shows_the_safe_side_however_it_is_written(tmp_path, branches):
    def rewritten(text):
        return re.sub(r'branches = \[\{ when = "usage >.*', lambda _: f"branches = [{branches}]", undeclared(text))

    calculation = run(JOINT, workspace=Workspace([copied(tmp_path, "joint-damage", rewritten)])).calculation
    assert calculation.case.method.safe_way("usage") == "lower"
    assert verdict_sentence(calculation) == "FAIL: the usage fails, 1.953 against a limit of 1."


def test_a_pass_says_that_an_answer_misses_its_limit(tmp_path):
    calculation = run(JOINT | {"analysis": {"cycles": 2e6, "allowed_usage": 2}}, workspace=WORKSPACE).calculation
    assert "the cycles that the joint bears misses its limit" in verdict_sentence(calculation)
