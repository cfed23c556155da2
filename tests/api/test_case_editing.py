"""What a front needs to edit a case: its file, its form and the pieces of its result."""

import codecs
import re
from dataclasses import replace

import pytest
from sample_cases import ROOT, SHAFT_FILE, shaft

import fatiguekb
from fatiguekb.api.case_form import suggest
from fatiguekb.api.case_starts import copy_example, list_examples, start_case
from fatiguekb.api.case_views import sketch, summary, worked_values, working
from fatiguekb.api.sizing_offers import sizing_offers, solved_entries
from fatiguekb.cases.document import open_document, with_key
from fatiguekb.reports.plotting import screen_svg_of, svg_of
from fatiguekb.reports.section_blocks import Figure

METHODS = [one.name for one in fatiguekb.list_methods()]


def fields(case):
    return {field.key: field for table in fatiguekb.form(case).tables for field in table.fields}


def test_saving_keeps_the_mark_and_line_ends_of_notepad(tmp_path):
    original = codecs.BOM_UTF8 + SHAFT_FILE.read_bytes().replace(b"\n", b"\r\n")
    (path := tmp_path / "a.toml").write_bytes(original)
    case = fatiguekb.open_case(path)
    fatiguekb.save_case(path, case.with_data({**case.data, "title": "Größe"}))
    assert path.read_bytes() == original.replace(b"Countershaft, shoulder B", "Größe".encode())


def test_a_file_that_has_changed_or_appeared_or_gone_is_not_overwritten(tmp_path):
    (path := tmp_path / "a.toml").write_text("title = 'A'\n")
    case = fatiguekb.open_case(path)
    path.write_text("title = 'theirs'\n")
    for file, mine in ((path, case), (path, replace(case, sha256="")), (tmp_path / "gone.toml", case)):
        with pytest.raises(fatiguekb.ChangedOnDiskError):
            fatiguekb.save_case(file, mine)
    assert [(one.name, one.read_text()) for one in tmp_path.iterdir()] == [("a.toml", "title = 'theirs'\n")]


def test_only_cases_are_listed(tmp_path):
    texts = {
        "a.toml": "method = 'x'",
        "sub/B.TOML": "method = ",
        "steels.toml": "[[material]]",
        ".git/c.toml": "load=1",
    }
    for name, text in {**texts, "fatiguekb.toml": "load = 1", "house/pack.toml": "method = true"}.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert fatiguekb.list_cases(tmp_path) == [tmp_path / "a.toml", tmp_path / "sub/B.TOML"]


def test_an_example_brings_its_history_and_replaces_nothing(tmp_path):
    for name in ("history.toml", "history.csv"):
        (tmp_path / name).write_text("mine")
    copied = copy_example(next(one for one in list_examples() if one.id == "/history"), tmp_path)
    assert fatiguekb.run(copied)["damage"] == fatiguekb.run(ROOT / "examples/history.toml")["damage"]
    assert {(tmp_path / name).read_text() for name in ("history.toml", "history.csv")} == {"mine"}


@pytest.mark.parametrize("name", METHODS)
def test_every_method_starts_a_case_has_every_input_in_its_form_and_explains_every_value(name, tmp_path):
    path = start_case(tmp_path, name, title="../A: b?")
    result = fatiguekb.run(path)
    assert path == tmp_path / "a-b.toml"
    tables = {table.key for table in fatiguekb.form(path).tables}
    assert set(result.calculation.case.method.keyed) <= fields(path).keys() | tables
    listed = [one for some in worked_values(result).values() for one in some]
    for one in (*summary(result).results, *listed[::12]):
        found = working(result, one.name)
        assert found.step.source if found.step else found.origin.startswith("Stated as")


def test_only_the_inputs_that_apply_are_offered():
    keys = ("part.diameter", "part.inner_diameter", "part.width", "analysis.design_repeats")
    blocks = shaft(load={"bending": {"blocks": [{}]}}, part={"shape": "tube"})
    assert [fields(shaft())[key].applies for key in keys] == [True, False, False, False]
    assert [fields(blocks)[key].applies for key in keys] == [True, True, False, True]
    assert fields(shaft(part__shape="oval"))["part.width"].applies is None


def test_a_field_has_the_units_and_defaults_of_its_case():
    si, us = fields(SHAFT_FILE), fields(shaft(units="US"))
    assert (si["load.bending.amplitude"].units[:2], us["load.bending.amplitude"].units[:2]) == (
        ["N*m", "MPa"],
        ["lbf*in", "kpsi"],
    )
    assert (si["material.ultimate_strength"].default, us["service.temperature"].default) == ("690 MPa", "68 °F")


def test_materials_and_details_are_found_by_words():
    assert "690 MPa" in suggest(shaft(), "material.name", "1050 cold")[0].about
    assert "8.4/6" in [one.value for one in suggest({"method": "en-1993-1-9-2005"}, "detail.id", "web stiffener")]


def test_the_working_of_a_value_leads_to_those_behind_it():
    found = working(fatiguekb.run(SHAFT_FILE), "size_factor")
    assert (found.key, found.can_be_given) == ("given.size_factor", True)
    assert found.step.rule.startswith("shigley-11/size-factor")
    assert "32 mm" in [one.value for one in found.behind]
    assert "library" in working(fatiguekb.run(SHAFT_FILE), "ultimate_strength").origin


def test_the_sketch_tells_two_equal_dimensions_apart():
    case = shaft(part={"shape": "rectangle", "width": "20 mm", "height": "20 mm", "finish": "machined"}, notch=None)
    marks = sketch(fatiguekb.run(case)).marks
    assert (len(marks["part.height"]), len(marks["part.width"])) == (2, 1)
    assert marks["part.width"][0] not in marks["part.height"]


@pytest.mark.parametrize("key", ["part.diameter", "load"])
def test_a_solution_that_is_written_back_passes(key):
    document = open_document(shaft(analysis__required_safety_factor=1.5, load__torsion__mean="-100 N*m"))
    offers = sizing_offers(fatiguekb.run(document))
    held, target = next(one.companions for one in offers.inputs if one.key == key), offers.targets[0]
    for name, value in solved_entries(fatiguekb.solve(document, key, {target.name: target.limit}, hold=held)).items():
        assert not re.search(r"\d{7}", str(value))
        document = with_key(document, name, value)
    assert 1.5 <= fatiguekb.run(document)["fatigue_safety_factor"] < 1.501


def test_a_screen_figure_has_the_reports_layout_and_keeps_text_as_text():
    places = []

    def draw(canvas):
        places.append(canvas.add_subplot(xscale="log", xlim=(1, 1e6), ylabel="<b>A & B</b>"))

    screen = screen_svg_of(Figure("", draw))
    svg_of(Figure("", draw))
    assert places[0].get_position().bounds == pytest.approx(places[1].get_position().bounds, abs=0.005)
    assert "&lt;b&gt;A &amp; B" in screen
    assert "Verdana" in screen


def test_every_answer_of_a_whole_shaft_opens():
    result = fatiguekb.run(ROOT / "examples/gearbox-shaft.toml")
    found = [working(result, one.name) for one in summary(result).results if one.name]
    assert {bool(one.step) for one in found} == {True, False}
    assert all(one.step or one.origin for one in found)
