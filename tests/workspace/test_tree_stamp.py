"""The stamp by which the workbench learns that a file beside a case has changed."""

from fatiguekb.workspace.watch import tree_stamp


def test_it_changes_with_every_file_but_the_one_left_out(tmp_path):
    (tmp_path / "cases" / "loads").mkdir(parents=True)
    case, team = tmp_path / "cases" / "a.toml", tmp_path / "fatiguekb.toml"
    stamps = [tree_stamp([case.parent, team], but=case)]
    for path, text in ((case, "1"), (case.parent / "loads" / "a.csv", "1"), (team, "1"), (team, "22")):
        path.write_text(text)
        stamps.append(tree_stamp([case.parent, team], but=case))
    assert stamps[0] == stamps[1]
    assert len(set(stamps)) == 4
