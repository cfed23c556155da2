import io
import json
import os
import shutil

import pypdf
import pytest
import typst
from printed_reports import AWKWARD, leave_out_pictures, pdf_pages, squeezed
from sample_cases import SHAFT_FILE, shaft

import fatiguekb

REVIEW = {
    "project": "Winch",
    "document": "CALC-77",
    "revision": "Rev-C",
    "date": "2025-03-04",
    "author": "First Name",
    "checker": "Second Name",
}
BARE = {"method": "shigley-11", "material": {"family": "steel", "ultimate_strength": "690 MPa"}}


@pytest.fixture(scope="module")
def example():
    return fatiguekb.run(SHAFT_FILE).to_pdf()


def test_the_example_fits_in_five_pages_in_the_stated_order(example):
    pages = pdf_pages(example)
    assert len(pages) <= 5
    text = "".join(pages)
    headings = ("Signatureanddate", "Results", "Purpose", "Inputs", "Assumptions", "Calculation", "Diagrams")
    places = [text.index(heading) for heading in (*headings, "References", "Record")]
    assert places == sorted(places)
    assert "217.3MPa" in pages[0]


def test_it_is_pdf_a3_with_the_record_attached(example):
    reader = pypdf.PdfReader(io.BytesIO(example))
    assert b"<pdfaid:part>3</pdfaid:part>" in reader.root_object["/Metadata"].get_object().get_data()
    assert json.loads(reader.attachments["fatiguekb-record.json"][0]) == fatiguekb.run(SHAFT_FILE).to_dict()
    assert sum(len(page.get("/Annots", [])) for page in reader.pages) > 50


def test_the_same_case_gives_the_same_bytes_wherever_it_lies(example, tmp_path):
    copy = fatiguekb.run(shutil.copy(SHAFT_FILE, tmp_path))
    assert copy.to_pdf() == example
    assert copy.to_html() == fatiguekb.run(SHAFT_FILE).to_html()


def test_every_sheet_says_whose_it_is_and_the_only_date_is_the_cases(monkeypatch):
    leave_out_pictures(monkeypatch)
    data = fatiguekb.run(shaft(review=REVIEW)).to_pdf()
    pages = pdf_pages(data)
    for number, page in enumerate(pages, start=1):
        for text in (*REVIEW.values(), f"Sheet {number} of {len(pages)}"):
            assert squeezed(text) in page
    assert pypdf.PdfReader(io.BytesIO(data)).metadata.creation_date.date().isoformat() == REVIEW["date"]


@pytest.mark.parametrize(("units", "paper", "width"), [("SI", "", 595), ("US", "", 612), ("US", "A4", 595)])
def test_paper(units, paper, width):
    data = fatiguekb.run(BARE | {"units": units}).to_pdf(paper=paper)
    assert round(pypdf.PdfReader(io.BytesIO(data)).pages[0].mediabox.width) == width


def test_users_text_prints_as_typed():
    text = f"{AWKWARD} ] ) -- ... 'q' = _x_ `y` <z>"
    case = BARE | {"title": text, "review": {"purpose": text}, "given": {"size_factor": {"value": 1, "reason": text}}}
    assert "".join(pdf_pages(fatiguekb.run(case).to_pdf())).count(squeezed(text)) >= 3


def test_a_control_character_is_spelt_out():
    assert "a[U+0007]b" in pdf_pages(fatiguekb.run(BARE | {"title": "a\ab"}).to_pdf())[0]


def test_a_system_font_supplies_chinese():
    if not os.environ.get("CI") and not any("CJK" in family for family in typst.Fonts().families()):
        pytest.skip("no CJK font is installed")
    assert "疲労" in pdf_pages(fatiguekb.run(BARE | {"title": "疲労"}).to_pdf())[0]


def test_a_character_with_no_font_is_refused_and_the_old_files_stay(tmp_path):
    paths = [tmp_path / "old.html", tmp_path / "old.pdf"]
    for path in paths:
        path.write_text("old")
    with pytest.raises(fatiguekb.InputError, match=r"No installed font.*U\+50000"):
        fatiguekb.run(BARE | {"title": "a\U00050000"}).save(*paths)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == dict.fromkeys(paths, "old")


def test_every_sheet_names_its_case(example):
    assert all(squeezed("Countershaft, shoulder B") in page for page in pdf_pages(example))


def test_a_long_document_number_wraps_in_its_box():
    number = "DOC-" + "-".join(["1234567890"] * 5)
    page = pypdf.PdfReader(io.BytesIO(fatiguekb.run(BARE | {"review": {"document": number}}).to_pdf())).pages[0]
    text = page.extract_text()
    assert squeezed(text).count(number) == 2
    assert not any(number in squeezed(line) for line in text.splitlines())
