import openpyxl
import pytest

from fatiguekb.errors import InputError
from fatiguekb.materials.chosen_rows import TableOptions
from fatiguekb.materials.importing import import_table

HEAD = "name,family,ultimate_strength [MPa],yield_strength [MPa],source\n"
ROWS = [["Stähle 1", "steel", 690.5, 580, "Cert 1"], ["Alu 2", "aluminium", 310, None, "Cert 2"]]
CLEAN = HEAD + "Stähle 1,steel,690.5,580,Cert 1\nAlu 2,aluminium,310,,Cert 2\n"
EXPECTED = [
    {"family": "steel", "ultimate_strength": "690.5 MPa", "yield_strength": "580 MPa"},
    {"family": "aluminium", "ultimate_strength": "310 MPa"},
]


def imported(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "our alloys.csv"
    path.write_text(text, encoding=encoding, newline="")
    return import_table(path, TableOptions(), **options)


def refusal(tmp_path, text):
    with pytest.raises(InputError) as caught:
        imported(tmp_path, text)
    return caught.value


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN.replace("\n", "\r\n"), "utf-8-sig"),
        (CLEAN.replace(",", ";").replace("690.5", "690,5"), "cp1252"),
        (CLEAN.replace(",", "\t"), "utf-16"),
        ("Approved alloys\n\n" + CLEAN.replace("Cert 1\n", "Cert 1\n,,,,\n"), "utf-8"),
        (CLEAN.replace(HEAD, "Name,FAMILY,Ultimate Strength (MPa),Yield strength (MPa),Source\n"), "utf-8"),
        (CLEAN.replace(HEAD, "Material,family,UTS,Sy,source\n,,MPa,MPa,\n"), "utf-8"),
        (HEAD.replace(" [MPa]", "") + "Stähle 1,Steel,690.5 MPa,580 MPa,Cert 1\nAlu 2,Aluminum,310 MPa,,C\n", "utf-8"),
    ],
)
def test_a_table_however_it_was_saved(tmp_path, text, encoding):
    result = imported(tmp_path, text, encoding)
    assert [material.properties() for material in result.materials] == EXPECTED
    assert (result.materials[0].name, result.materials[0].source, result.warnings) == ("Stähle 1", "Cert 1", [])


def test_a_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Alloys")
    for row in (HEAD.strip().split(","), *ROWS):
        sheet.append(row)
    book.save(tmp_path / "alloys.xlsx")
    for name in ("Alloys", None):
        assert [
            material.properties() for material in import_table(tmp_path / "alloys.xlsx", TableOptions(name)).materials
        ] == EXPECTED


def test_other_keys_and_extra_columns(tmp_path):
    head = "name,family,Sut [kpsi],hardness [HB],fatigue_strength [kpsi],fatigue_strength_cycles,aliases,basis"
    result = imported(tmp_path, f"{head},extra.case_depth [mm],price\nA,steel,100,200,45,2e6,B; C,Minimum,0.8,3\n")
    (material,) = result.materials
    assert material.properties() == {
        "family": "steel",
        "ultimate_strength": "100 kpsi",
        "hardness": "200 HB",
        "fatigue_strength": "45 kpsi",
        "fatigue_strength_cycles": 2e6,
        "case_depth": "0.8 mm",
    }
    assert (material.aliases, material.basis) == (("B", "C"), "minimum")
    assert "our alloys.csv (SHA-256 " in material.source
    assert '"price" was left out' in result.warnings[0]
    assert "no source column" in result.warnings[1]


def test_every_bad_row_is_named(tmp_path):
    bad = [
        ("B,steel,500,600,S", "above ultimate_strength"),
        ("C,steel,#N/A,300,S", "not a number"),
        ("D,steel,,300,S", "empty"),
        ("E,stel,500,300,S", "Did you mean steel"),
        ("a,steel,500,300,S", "Row 2 has this name"),
        (",steel,500,300,S", "empty"),
        ("#N/A,steel,500,300,S", "missing value"),
        ("F,steel,500,300,", "empty"),
        ("G,steel,69,,S", "plausible"),
        ("H,,500,300,S", "empty"),
        *((f"I{number},steel,500,n/a,S", "not a number") for number in range(30)),
    ]
    good = "".join(f"J{number},steel,500,300,S\n" for number in range(40))
    faults = refusal(tmp_path, HEAD + "A,steel,500,300,S\n" + "".join(f"{row}\n" for row, _ in bad) + good).faults
    for number, (fault, (_, expected)) in enumerate(zip(faults, bad, strict=True), start=3):
        assert fault.key.startswith(f"row {number}, column")
        assert expected in str(fault)


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (HEAD.replace("ultimate_strength [MPa]", "ultimate_strength [Pa]"), "plausible for steel"),
        (HEAD.replace("MPa", "ksi"), "plausible for steel"),
        (HEAD.replace("MPa", "mm"), "ultimate_strength"),
        (HEAD.replace(" [MPa]", ""), "unit"),
        (HEAD.replace("yield", "yeild"), "Did you mean yield_strength"),
        (HEAD.replace("yield", "ultimate"), "gives ultimate_strength too"),
        (HEAD.replace("family", "notes"), "no column family"),
        (HEAD.replace("yield_strength [MPa]", "hardness [HRC]"), "hardness"),
    ],
)
def test_a_wrong_heading(tmp_path, head, expected):
    assert expected in str(refusal(tmp_path, head + "A,steel,690,580,S\n"))


def test_a_source_for_rows_without_one(tmp_path):
    result = imported(tmp_path, HEAD + "A,steel,690,580,\nB,steel,690,580,Own\n", source="Handbook")
    assert [material.source for material in result.materials] == ["Handbook", "Own"]


def test_hardness_may_stand_in_for_the_ultimate_strength(tmp_path):
    head = "name,family,hardness [HB],source\nA,steel,200,S\n"
    assert imported(tmp_path, head).warnings == ["Row 2 has a hardness but no ultimate strength."]
    assert "row 3, column 'hardness [HB]': The cell is empty" in str(refusal(tmp_path, head + "B,steel,,S\n"))
