import re
from io import BytesIO
from xml.etree import ElementTree

import matplotlib
import pytest
import typst
from PIL import Image, ImageStat

from fatiguekb.reports.plotting import image_of, svg_of
from fatiguekb.reports.section_blocks import Figure

TEXT = r"</svg><script>$\x$ Wöhler Вал 軸 -->"


def figure(title=TEXT):
    def draw(canvas):
        axes = canvas.add_subplot()
        axes.plot([1, 2, 3], "o-")
        axes.bar([1], [2], hatch="//")
        axes.set_title(title, parse_math=False)

    return Figure(title, draw, (3, 2))


def ids(svg):
    return re.findall(r' id="([^"]+)"', svg)


def test_an_inline_image_holds_only_shapes_and_its_caption_as_text():
    root = ElementTree.fromstring(svg_of(figure()))
    tags = {node.tag.rpartition("}")[2] for node in root.iter()}
    assert tags <= {"svg", "title", "g", "defs", "path", "use", "clipPath", "rect", "pattern"}
    assert root[0].text == TEXT


def test_every_reference_resolves_and_two_images_share_no_id():
    images = [svg_of(figure("One")), svg_of(figure("Two")), svg_of(figure("Two"), salt="again")]
    for svg in images:
        assert set(re.findall(r'(?:href="|url\()#([^")]+)', svg)) == set(ids(svg))
    every_id = ids("".join(images))
    assert len(every_id) == len(set(every_id))


@pytest.mark.parametrize(("suffix", "start"), [(".svg", b"<?xml"), (".png", b"\x89PNG"), (".pdf", b"%PDF")])
def test_the_users_settings_neither_change_the_bytes_nor_are_changed(suffix, start):
    image = image_of(figure(), suffix)
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "black"}):
        assert image_of(figure(), suffix) == image
        assert matplotlib.rcParams["font.size"] == 30
    assert image.startswith(start)


def test_an_image_goes_into_an_archival_pdf(tmp_path):
    (tmp_path / "a.svg").write_text(svg_of(figure()), encoding="utf-8")
    page = tmp_path / "page.typ"
    page.write_text('#set document(date: datetime(year: 2020, month: 1, day: 1))\n#image("a.svg")')
    assert typst.compile(str(page), pdf_standards=["a-3b"], ignore_system_fonts=True).startswith(b"%PDF")


def test_the_compacted_svg_has_the_colours_of_the_png(tmp_path):
    (tmp_path / "a.svg").write_text(svg_of(figure("Hatched")), encoding="utf-8")
    page = tmp_path / "page.typ"
    page.write_text('#set page(width: auto, height: auto, margin: 0pt)\n#image("a.svg")')
    images = typst.compile(str(page), format="png", ppi=150), image_of(figure("Hatched"), ".png")
    from_svg, direct = (ImageStat.Stat(Image.open(BytesIO(image)).convert("RGB")).mean for image in images)
    assert from_svg == pytest.approx(direct, abs=5)


def test_the_last_bit_of_a_point_changes_no_byte():
    def line(places):
        return svg_of(Figure("", lambda canvas: canvas.add_subplot().plot(places, [x * x for x in places]), (2, 1)))

    assert line([1, 1 + 3e-16, 2, 2 + 5e-16, 3 - 5e-16, 3]) == line([1, 2, 3])
