import pytest
from drawn_figures import drawn
from matplotlib.figure import Figure
from sample_cases import shaft

import fatiguekb
from fatiguekb.reports.spectrum_figures import damage_figures, spectrum_figures

CASE = """method = "shigley-11"
material = {name = "AISI 1050 CD"}
part = {shape = "round", rotating = false, diameter = "30 mm", finish = "machined"}
load.bending.history = {values = [-200, 100, -300, 400, -200], unit = "MPa"%s}
"""


@pytest.mark.parametrize(
    ("rate", "label", "span"), [("", "Sample", (1, 5)), (', sample_rate = "8 Hz"', "Time [s]", (0, 0.5))]
)
def test_a_history_is_drawn_against_time_where_its_rate_is_known(tmp_path, rate, label, span):
    (tmp_path / "case.toml").write_text(CASE % rate)
    calculation = fatiguekb.run(tmp_path / "case.toml").calculation
    spectrum_figures(calculation, calculation.details["spectrum"])[0].draw(canvas := Figure())
    assert canvas.axes[0].get_xlabel() == label
    assert tuple(canvas.axes[0].dataLim.intervalx) == span


def figures_of(*amplitudes):
    blocks = [{"amplitude": f"{amplitude} MPa", "cycles": 100} for amplitude in amplitudes]
    given = {"endurance_limit": "200 MPa", "strength_at_1000_cycles": "400 MPa"}
    return damage_figures(
        fatiguekb.run(shaft(notch=None, load={"bending": {"blocks": blocks}}, given=given)).calculation
    )


def test_each_bar_is_its_blocks_cycles_over_its_life():
    (figure,) = figures_of(400, 200, 100)
    assert [bar.get_width() for bar in drawn(figure).axes[0].patches] == pytest.approx([100 / 1e3, 100 / 1e6, 0])


@pytest.mark.parametrize("amplitudes", [(300,), (100, 150), (300, 900)])
def test_there_is_no_chart_of_one_block_of_no_damage_or_of_a_break(amplitudes):
    assert figures_of(*amplitudes) == []
