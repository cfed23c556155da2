"""Each finding and refusal of the packs is raised when it should be, and only then."""

import pytest
from hand_calculation.edge_cases import LOADS, SYSTEMS, case, stress
from hand_calculation.finding_cases import BY_LEVEL
from hand_calculation.product import calculated, forms_of, notices_of, shipped
from hand_calculation.random_cases import METHODS

ROWS = [(level, *row) for level, groups in BY_LEVEL.items() for group in groups for row in group()]
# These are tested with the history, fit or track record that they belong to.
ELSEWHERE = {
    *("history-fixed-in-space", "limit-held-below-failures", "limit-above-failure", "limit-without-runouts"),
    *("runouts-pull-slope", "finite-life-line", "swing-between-blocks"),
    *("cast-aluminium", "swt-compressive-mean", "reliability-is-scatter", "own-curve-unused"),
    *("triaxial-tension", "von-mises-alone", "principal-alone", "two-principals", "stress-unit-too-large"),
    *("stress-unit-too-small", "notch-beside-tensor", "tensor-von-mises-bypassed", "tensor-factor-mean-bypassed"),
    *("tensor-not-taken", "tensor-beside-other-loads", "tensor-without-factor", "tensor-factor-half-a-range"),
    *("tensor-factor-max-below-min", "tensor-factor-stated-twice", "tensor-factor-ratio-impossible"),
    *("tensor-stated-twice", "middle-principal-alone", "principals-out-of-order"),
}


def ids_in_the_packs():
    """Those that the packs name, and those that follow from a rule's ranges, family and evidence."""
    yield from (check.id for check in shipped("check").values())
    for rule in shipped("rule").values():
        if rule.provides == "block_life":
            continue
        quantity = rule.provides.replace("_", "-")
        yield from (finding.id for finding in rule.findings)
        for form in forms_of(rule).values():
            yield from (branch.finding.id for branch in form.branches if branch.finding)
            yield from (f"{quantity}-{limit.of}-range".replace("_", "-").lower() for limit in form.ranges)
            if any(part.fitted_to for part in (rule, *form.branches)):
                yield f"{quantity}-other-family"
            if any(part.evidence == "unconfirmed" for part in (rule, *form.branches)):
                yield f"{quantity}-unconfirmed"


@pytest.mark.parametrize(("level", "finding", "raises", "quiet"), ROWS, ids=[row[1] for row in ROWS])
def test_a_finding_is_raised_just_when_it_should_be(level, finding, raises, quiet):
    calculation = calculated(raises)
    if level == "refuse":
        assert calculation is None
        assert notices_of(raises).get(finding) == "refuse"
    else:
        shown = {each.id: each for each in calculation.findings}
        assert shown[finding].level == level
        assert "{" not in shown[finding].message
    assert finding not in notices_of(quiet)
    assert calculated(quiet) is not None


def test_every_finding_has_a_case():
    assert sorted(set(ids_in_the_packs()) - {row[1] for row in ROWS} - ELSEWHERE) == []


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("units", SYSTEMS)
@pytest.mark.parametrize("load", LOADS)
def test_a_clean_case_raises_nothing(method, units, load):
    loads = stress(80, 40, load)
    loads.get("bending", {})["fixed_in_space"] = False
    assert calculated(case(method, units=units, load=loads)).findings == []
