import pickle

import pytest
from sample_cases import faults_of, rule, shaft, write_pack

import fatiguekb
from fatiguekb.rules.pack import Pack

GOOD = rule("m", "miscellaneous_factor", 'formula = "0.9"')


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (GOOD + 'formla = "1"', "Did you mean formula"),
        (GOOD.replace('source = { work = "memo" }', ""), "source"),
        (GOOD.replace('"memo"', '"other"'), "not a listed work"),
        (GOOD.replace("miscellaneous_factor", "miscelaneous_factor"), "Did you mean miscellaneous_factor"),
        (GOOD.replace('"0.9"', "\"__import__('os')\""), "not a function"),
        (GOOD.replace('formula = "0.9"', ""), "exactly one of"),
        (GOOD.replace("single-source", "convention"), "needs its reason"),
        (GOOD + GOOD, "already defined"),
        (GOOD + 'ranges = [{ of = "diameter", min = 2, max = 1, outside = "warn" }]', "Swap"),
        (GOOD + 'table = { columns = ["diameter", "k"], rows = [[2, 1], [1, 1]] }', "must rise"),
        (GOOD + "for_each = 3", "short list"),
        ('[quantity.diameter]\nunit = "in"', "cannot change"),
        ('[citation]\nnothing = { work = "memo" }', "inherits no rule"),
        ("[rule]\nid = 'x'", "[[rule]]"),
        ("[[rules]]\nid = 'x'", "Did you mean rule"),
        ("format = 2", "format 1"),
    ],
)
def test_a_fault_in_a_pack_names_its_file(tmp_path, body, words):
    (fault,) = faults_of(shaft(method="house"), workspace=write_pack(tmp_path, body))
    assert fault.file.endswith(".toml")
    assert words in str(fault)


def test_a_cycle_of_packs_is_refused(tmp_path):
    write_pack(tmp_path / "a", "", name="a", extends="b")
    write_pack(tmp_path / "b", "", name="b", extends="a")
    (fault,) = faults_of(shaft(method="a"), workspace=fatiguekb.Workspace(kb=[tmp_path]))
    assert "a -> b -> a" in str(fault)


def test_a_pack_cannot_take_a_built_in_name(tmp_path):
    faults = faults_of(shaft(method="norton"), workspace=write_pack(tmp_path, "", name="norton"))
    assert "claimed by" in str(faults[0])


def test_an_unused_pack_changes_nothing(tmp_path):
    assert fatiguekb.run(shaft(), workspace=write_pack(tmp_path, GOOD)).values == fatiguekb.run(shaft()).values


def test_the_hash_follows_content_not_layout(tmp_path):
    hashes = []
    for number, body in enumerate([GOOD, "# note\n" + GOOD.replace(" = ", "="), GOOD.replace("0.9", "0.8")]):
        write_pack(tmp_path / str(number), body)
        hashes.append(Pack(tmp_path / str(number)).hash)
    assert hashes[0] == hashes[1] != hashes[2]


def test_a_used_method_pickles():
    method = fatiguekb.run(shaft()).calculation.case.method
    assert pickle.loads(pickle.dumps(method)).rules["size-factor"].rule.hash == method.rules["size-factor"].rule.hash


def test_a_pack_is_the_same_as_macos_and_windows_leave_it(tmp_path):
    write_pack(folder := tmp_path / "house", GOOD)
    (folder / "examples").mkdir()
    for name in ("._pack.toml", "._rules.toml", "examples/._a.toml"):
        (folder / name).write_bytes(b"\0\5\26\7\0\2\0\0Mac OS X")
    (folder / "rules.toml").rename(folder / "rules.TOML")
    (folder / "pack.toml").rename(folder / "Pack.toml")
    assert fatiguekb.run(shaft(method="house"), kb=tmp_path)["miscellaneous_factor"] == 0.9
    assert Pack(folder).examples == []


@pytest.mark.parametrize(("finish", "is_raised"), [("machined", True), ("ground", False)])
def test_a_checks_condition_may_name_its_parts(tmp_path, finish, is_raised):
    check = """
        [[check]]
        id = "rough"
        quantity = "finish"
        when = "diameter > 30 and not ground"
        where.ground = "finish == 'polished' or finish == 'ground'"
        message = "Grind it"
    """
    result = fatiguekb.run(shaft(method="house", part__finish=finish), workspace=write_pack(tmp_path, check))
    assert ("rough" in {finding.id for finding in result.findings}) is is_raised
    stated = result.calculation.case.method.checks["rough"]
    assert pickle.loads(pickle.dumps(stated)).when.names == ("diameter", "finish")
    assert type(stated).model_validate(stated.to_data()) == stated
