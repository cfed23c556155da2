"""Cases with a stress tensor, and an independent reduction of one by numpy's eigenvalues."""

import numpy as np

PARTS = ("xx", "yy", "zz", "xy", "yz", "zx")
HEADINGS = [f"load.tensor.stress.{part} [MPa]" for part in PARTS]
REPEATED = {"max": 1, "min": 0}
STEEL = {"family": "steel", "ultimate_strength": "690 MPa", "yield_strength": "580 MPa"}
ALUMINIUM = {"family": "aluminium", "ultimate_strength": "570 MPa", "yield_strength": "500 MPa"}


def typed(values):
    return {part: f"{float(value)!r} MPa" for part, value in zip(PARTS, values, strict=False)}


def tensor_case(stress=None, factor=REPEATED, steady=None, method="shigley-11", more=None, **tables):
    tensor = {"stress": stress, "factor": factor, "steady": steady}
    tensor = {key: one if isinstance(one, dict) else typed(one) for key, one in tensor.items() if one is not None}
    case = {"method": method, "material": STEEL, "part": {"finish": "machined"}}
    return case | {"load": {"tensor": tensor | (more or {})}, "analysis": {"required_safety_factor": 1.3}} | tables


def weld_case(stress=None, factor=REPEATED, steady=None, direction=None):
    load = tensor_case(stress, factor, steady, more=direction and {"direction": direction})["load"]
    analysis = {"partial_factor_strength": 1.0, "design_life": 2e6}
    return {"method": "en-1993-1-9-2005", "detail": {"category": 71}, "load": load, "analysis": analysis}


def matrix(values):
    xx, yy, zz, xy, yz, zx = [*values, *[0.0] * 6][:6]
    return np.array([[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]], float)


def turned(values, rotation):
    one = rotation @ matrix(values) @ rotation.T
    return [one[0, 0], one[1, 1], one[2, 2], one[0, 1], one[1, 2], one[0, 2]]


def principals(tensor):
    return np.linalg.eigvalsh(tensor)[::-1]


def von_mises(tensor):
    own = principals(tensor)
    return float(np.sqrt(np.sum((own - np.roll(own, 1)) ** 2) / 2))


def ids(result):
    return {finding["id"] for finding in result.to_dict()["findings"]}
