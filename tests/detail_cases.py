"""Cases of welded details, as the tests of the standards build them."""

import pytest

import fatiguekb

EN, DNV = "en-1993-1-9-2005", "dnv-rp-c203-2016"


def en(direct=None, shear=None, analysis=None, detail=None, **tables):
    loads = {name: load for name, load in (("direct", direct), ("shear", shear)) if load is not None}
    detail = {"category": 71} | ({"shear_category": 80} if shear else {}) | (detail or {})
    analysis = {"partial_factor_strength": 1} | (analysis or {})
    return {"method": EN, "detail": detail, "load": loads, "analysis": analysis} | tables


def dnv(direct, curve="D", environment="air", analysis=None, detail=None, **tables):
    case = {"method": DNV, "detail": {"curve": curve} | (detail or {}), "part": {"thickness": "16 mm"}}
    return (
        case
        | {"service": {"environment": environment}, "load": {"direct": direct}, "analysis": analysis or {}}
        | tables
    )


def constant(size):
    return {"range": f"{size} MPa"}


def between(high, low):
    return {"max": f"{high} MPa", "min": f"{low} MPa"}


def blocks(*rows):
    return {"blocks": [constant(size) | ({} if cycles is None else {"cycles": cycles}) for size, cycles in rows]}


def history(values, **keys):
    return {"history": {"values": list(values), "unit": "MPa"} | keys}


def weibull(size, shape=1.0, cycles=1e8):
    return {"weibull": {"range": f"{size} MPa", "shape": shape, "cycles": cycles}}


def warnings(result):
    return {finding.id for finding in result.findings if finding.level == "warning"}


def refusal(case):
    with pytest.raises(fatiguekb.InputError) as caught:
        fatiguekb.run(case)
    return str(caught.value)
