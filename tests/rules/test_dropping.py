"""A pack that drops what it inherits."""

import pytest

import fatiguekb

PACK = """
[pack]
name = "axial-only"
version = "1.0.0"
title = "Axial only"
extends = "fatiguekb-mechanics"
drops = [{drops}]
"""


def workspace(folder, drops):
    (folder / "pack.toml").write_text(PACK.format(drops=drops), encoding="utf-8")
    return fatiguekb.Workspace(kb=[folder])


def test_the_rules_that_rest_on_a_dropped_key_go_with_it(tmp_path):
    kept = {
        one.to_dict()["id"]
        for one in fatiguekb.list_rules(method="axial-only", workspace=workspace(tmp_path, '"notch"'))
    }
    assert "fatiguekb-mechanics/ruling-size" in kept
    assert not kept & {"fatiguekb-mechanics/notch-radius", "fatiguekb-mechanics/radius-ratio"}


@pytest.mark.parametrize(
    ("drops", "words"), [('"notch"', "notch: This key is not known"), ('"nocth"', "inherits no key")]
)
def test_a_dropped_or_misspelt_key_is_refused(tmp_path, drops, words):
    with pytest.raises(fatiguekb.InputError, match=words):
        fatiguekb.run({"method": "axial-only", "notch": {"radius": "2 mm"}}, workspace=workspace(tmp_path, drops))
