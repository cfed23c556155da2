"""The plain steel part of spectrum_cases under a history."""

from spectrum_cases import case

from fatiguekb.cases.case import Document


def typed(values, analysis=None, **keys):
    return case(analysis, axial={"history": {"values": list(values), "unit": "MPa", **keys}})


def from_file(folder, name, analysis=None, **keys):
    return Document(case(analysis, axial={"history": {"file": name, **keys}}), folder=folder)


def from_text(folder, text, **keys):
    (folder / "log.csv").write_text(text, encoding="utf-8")
    return from_file(folder, "log.csv", **keys)
