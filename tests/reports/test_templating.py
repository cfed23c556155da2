"""A company's own logo and templates."""

import io
import re

import pypdf
import pytest
from PIL import Image
from printed_reports import html_text, pdf_pages
from sample_cases import ROOT

import fatiguekb

CASE = {"title": "Pin #1 <b>", "method": "shigley-11", "material": {"family": "steel", "ultimate_strength": "690 MPa"}}


@pytest.fixture(scope="module")
def result():
    return fatiguekb.run(CASE)


def override(folder, language, body, encoding="utf-8"):
    name = f"report.{language}.j2"
    (folder / name).write_text(f'{{% extends "fatiguekb/{name}" %}}\n{body}', encoding=encoding)
    return folder


def test_a_block_is_added_to_in_both_languages(result, tmp_path):
    body = "{% block results %}Büro form for {{ case.title }} {{ super() }}{% endblock %}"
    override(tmp_path, "html", body, "utf-16")
    override(tmp_path, "typ", body.replace(" {{ super", "\n\n{{ super"), "cp1252")
    for text in (html_text(result.to_html(templates=tmp_path)), pdf_pages(result.to_pdf(templates=tmp_path))[0]):
        assert "BüroformforPin#1<b>Results" in text


def test_a_block_that_others_link_to_can_be_left_out(result, tmp_path):
    text = "".join(
        pdf_pages(result.to_pdf(templates=override(tmp_path, "typ", "{% block references %}{% endblock %}")))
    )
    assert "References" not in text
    assert "Record" in text


def test_both_templates_have_the_blocks_that_the_manual_lists():
    html, typ = (re.findall(r"{% block (\w+)", path.read_text()) for path in sorted(ROOT.glob("reports/report.*.j2")))
    assert html == typ
    manual = (ROOT / "docs" / "reports.md").read_text(encoding="utf-8")
    assert [block for block in html if f"`{block}`" not in manual] == []


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("{% block front %}{{ report.__class__.__name__ }}{% endblock %}", "line 2.*unsafe"),
        ("{% block front %}{{ report.review.clear() }}{% endblock %}", "line 2.*unsafe"),
        ("{% block front %}{{ report.titel }}{% endblock %}", "line 2.*titel"),
        ('{% block front %}{% include "../outside.txt" %}{% endblock %}', "no template"),
        ("{% block front %}", "line 2.*endblock"),
        ("{% block reslts %}{% endblock %}", "no such block.*results"),
    ],
)
def test_a_bad_template_is_refused_by_file_and_line(result, tmp_path, body, message):
    (tmp_path / "outside.txt").write_text("not a template")
    (folder := tmp_path / "templates").mkdir()
    with pytest.raises(fatiguekb.InputError, match=rf"report\.html\.j2.*{message}"):
        result.to_html(templates=override(folder, "html", body))


def test_a_template_that_extends_itself_is_told_the_right_name(result, tmp_path):
    (tmp_path / "report.html.j2").write_text('{% extends "report.html.j2" %}')
    with pytest.raises(fatiguekb.InputError, match=r"fatiguekb/report\.html\.j2"):
        result.to_html(templates=tmp_path)


def test_typst_reads_no_file_of_the_users(result, tmp_path):
    (tmp_path / "private.txt").write_text("private")
    override(tmp_path, "typ", f'{{% block front %}}#read("{(tmp_path / "private.txt").as_posix()}"){{% endblock %}}')
    with pytest.raises(fatiguekb.InputError, match=r"report\.typ\.j2: Typst cannot set"):
        result.to_pdf(templates=tmp_path)


def test_a_typst_package_is_refused(result, tmp_path):
    override(tmp_path, "typ", '{% block front %}#import "@local/house:1.0.0"{% endblock %}')
    with pytest.raises(fatiguekb.InputError, match="offline"):
        result.to_pdf(templates=tmp_path)


def test_a_folder_without_templates_is_not_passed_over(result, tmp_path):
    with pytest.raises(fatiguekb.InputError, match="holds no report template"):
        result.to_html(templates=tmp_path)


def test_the_logo_is_inside_both_reports(result, tmp_path):
    Image.new("RGB", (300, 40), "navy").save(logo := tmp_path / "logo.PNG")
    assert 'src="data:image/png;base64,' in result.to_html(logo=logo)
    assert len(pypdf.PdfReader(io.BytesIO(result.to_pdf(logo=logo))).pages[0].images) == 1


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [("a.bmp", b"BM", "kind"), ("a.png", b"GIF89a", "not really"), ("a.png", b"\x89PNG..", "cannot be used")],
)
def test_a_bad_logo_is_named(result, tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(fatiguekb.InputError, match=f"{name}.*{message}"):
        result.to_pdf(logo=tmp_path / name)


@pytest.mark.parametrize(
    "code",
    [
        '#import ("@lo" + "cal/a:1.0.0"): *',
        '#let name = "\\u{40}local/a:1.0.0"\n#{ include name }',
        '#let calc = "@lo" + "cal/a:1.0.0"\n#import calc: *',
        '#eval("imp" + "ort \\"@lo" + "cal/a:1.0.0\\"")',
    ],
)
def test_a_package_is_refused_however_its_name_is_put_together(result, tmp_path, code):
    with pytest.raises(fatiguekb.InputError, match="reports are made offline"):
        result.to_pdf(templates=override(tmp_path, "typ", f"{{% block front %}}\n{code}\n{{% endblock %}}"))


def test_typsts_own_modules_and_the_words_in_text_are_no_packages(result, tmp_path):
    body = '{% block front %}\n#import calc: pow\nWe include import duty: #pow(2, 5) #eval("6 * 7")\n{% endblock %}'
    assert "Weincludeimportduty:3242" in pdf_pages(result.to_pdf(templates=override(tmp_path, "typ", body)))[0]


def test_a_cmyk_logo_is_named(result, tmp_path):
    Image.new("CMYK", (8, 8)).save(tmp_path / "print.jpg")
    with pytest.raises(fatiguekb.InputError, match=r"print\.jpg: The logo is in CMYK"):
        result.to_pdf(logo=tmp_path / "print.jpg")
