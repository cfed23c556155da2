import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fatiguekb.tables.column import split_heading
from fatiguekb.tables.meaning.load_vocabulary import load_heading

SURE = {
    "mean": r"Sm|Sm [MPa]|σm|σₘ (MPa)|sigma_m|$\sigma_{m}$|stress_mean|stress_m|MeanStress|Mittelspannung|Fm [kN]"
    "|Mm [Nm]|Tm [N*m]|mean stress, Sm|contrainte moyenne|tensión media|平均応力|Среднее напряжение|midrange",
    "ratio": "R|R [-]|R-ratio|R value|R-Wert|Spannungsverhältnis|Stress Ratio R|R (Smin/Smax)|load ratio|応力比",
    "max": "Smax|σ_max|Oberspannung|σo|Max. Stress (ksi)|Fmax [kN]|maximum|MAXLOAD",
    "min": "Smin|Unterspannung|min|Minimum force [N]",
    "amplitude": "Sa|σa [MPa]|Spannungsamplitude|alternating stress|half range|Ma [N*m]",
    "range": "Δσ|ΔS [MPa]|stress range|Schwingbreite|peak-to-peak|delta_sigma",
}
DOUBTFUL = {
    "mean": "preload|offset [MPa]|Tm|meen|mean strain|mean_2|static load|residual stress [MPa]|Mean_N|Fm 2",
    "ratio": "r|R [%]|amplitude ratio",
    "max": "peak|Max Principal [MPa]|Fmax|max stress (% UTS)",
    "min": "Su [MPa]|valley",
}
NO_LOAD = (
    "Rm [MPa]|R_m|R_e [MPa]|r [mm]|R [mm]|Ra|Sa [um]|Tm [°C]|max temp|time [min]|aspect ratio|sample|duration|operation"
    "|node|name|comment|Lastspiele|cycles|mean diameter|yield stress [MPa]|X Location (mm)"
    "|to row|PO number|cycles to failure"
)


def meaning(heading):
    return load_heading(*split_heading(heading))


def listed(table):
    return [(part, heading) for part, headings in table.items() for heading in headings.split("|")]


@pytest.mark.parametrize(("part", "heading"), listed(SURE))
def test_headings_that_can_mean_one_thing(part, heading):
    assert (meaning(heading).part, meaning(heading).sure) == (part, True)


@pytest.mark.parametrize(("part", "heading"), listed(DOUBTFUL))
def test_headings_that_only_may(part, heading):
    assert (meaning(heading).part, meaning(heading).sure) == (part, False)


@pytest.mark.parametrize("heading", NO_LOAD.split("|"))
def test_headings_of_other_things(heading):
    assert meaning(heading) is None


def test_a_heading_may_name_the_kind_of_load_or_no_part():
    assert [meaning(one).kind for one in ("τm", "sigma_bm", "mean axial force", "Sm")] == [
        "torsion",
        "bending",
        "axial",
        "",
    ]
    assert [meaning(one).part for one in ("S.Mises", "stress", "Equivalent (von-Mises) Stress (MPa)")] == ["", "", ""]


@settings(derandomize=True, max_examples=100)
@given(st.text(max_size=30))
def test_no_other_word_hides_a_mean_stress(other):
    assert load_heading(f"mean stress / {other}", "MPa").part in ("mean", "ratio")
