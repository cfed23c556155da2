import pytest
from sample_cases import ROOT
from sample_records import WORKSPACE

from fatiguekb.record.saved_record import as_record
from fatiguekb.record.verification import as_first_calculated, verify
from fatiguekb.record.writing import record_of
from fatiguekb.reports import building

EXAMPLES = sorted(ROOT.glob("kb/*/examples/*.toml"))


def drawn_from(draw):
    """The curves and points that a figure is given, without the wait for matplotlib."""
    owner = getattr(getattr(draw, "func", None), "__self__", None)
    parts = (*getattr(draw, "args", ()), *getattr(owner, "__dict__", {}).values())
    return repr([part for part in parts if isinstance(part, (tuple, list, float))])


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: f"{path.parts[-3]}/{path.stem}")
def test_a_record_holds_every_rule_that_its_report_and_diagrams_need(example, monkeypatch):
    monkeypatch.setattr(building, "svg_of", lambda figure, salt: drawn_from(figure.draw))
    calculation = WORKSPACE.calculate(example)
    outcome = verify(as_record(record_of(calculation), "record"), WORKSPACE, example.parent)
    assert building.build_report([as_first_calculated(outcome, {})]) == building.build_report([calculation])
