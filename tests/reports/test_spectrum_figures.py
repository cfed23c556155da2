import pytest
from matplotlib.figure import Figure

import fatiguekb
from fatiguekb.reports.spectrum_figures import spectrum_figures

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
