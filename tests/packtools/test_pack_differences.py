from sample_cases import write_pack

import fatiguekb


def test_a_changed_declaration_is_told(tmp_path):
    for folder, limit in (("old", 1.5), ("new", 2.0)):
        write_pack(tmp_path / folder, f"[answer.fatigue_safety_factor]\nlimit = {limit}\n")
    (change,) = fatiguekb.diff_rules(tmp_path / "old", tmp_path / "new").changes
    assert (change.kind, change.name) == ("declaration", "answer")
    assert change.keys == (("fatigue_safety_factor.limit", 1.5, 2.0),)
