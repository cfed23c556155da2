"""Cases and packs for tests to start from."""

import copy
import textwrap
from pathlib import Path

import pytest
from click.testing import CliRunner

import fatiguekb
from fatiguekb.cli import cli

ROOT = Path(__file__).resolve().parents[1]
SHAFT_FILE = ROOT / "examples" / "shaft.toml"

_SHAFT = {
    "method": "shigley-11",
    "material": {"family": "steel", "ultimate_strength": "690 MPa", "yield_strength": "580 MPa"},
    "part": {"shape": "round", "diameter": "32 mm", "finish": "machined"},
    "notch": {"kind": "shoulder", "radius": "3 mm", "large_diameter": "38 mm"},
    "load": {"bending": {"amplitude": "695 N*m"}},
}


def shaft(**changes):
    """A plain shaft. `part__diameter="40 mm"` sets that key, and None removes it."""
    case = copy.deepcopy(_SHAFT)
    for dotted, value in changes.items():
        *tables, key = dotted.split("__")
        table = case
        for name in tables:
            table = table.setdefault(name, {})
        table[key] = value
    return case


def faults_of(case, **options):
    with pytest.raises(fatiguekb.InputError) as refusal:
        fatiguekb.run(case, **options)
    return refusal.value.faults


def refusal(case, **options):
    """The message with which a workspace of these options refuses the case."""
    with pytest.raises(fatiguekb.InputError) as caught:
        fatiguekb.Workspace(**options).calculate(case)
    return str(caught.value)


def finding_ids(result):
    return [finding.id for finding in result.findings]


def write_pack(folder, body, name="house", extends="shigley-11", version="1.0.0"):
    """Write a pack of these rules, which cite the work `memo`, and return a workspace that has it."""
    folder.mkdir(parents=True, exist_ok=True)
    head = f'[pack]\nname = "{name}"\nversion = "{version}"\ntitle = "House rules"\nextends = "{extends}"\n'
    (folder / "pack.toml").write_text(f'{head}[work.memo]\ncitation = "A made-up memo"\n', encoding="utf-8")
    (folder / "rules.toml").write_text(textwrap.dedent(body), encoding="utf-8")
    return fatiguekb.Workspace(kb=[folder])


def rule(id_, provides, body):
    source = 'source = { work = "memo" }\nevidence = "single-source"'
    return f'[[rule]]\nid = "{id_}"\nprovides = "{provides}"\ntitle = "Test"\n{source}\n{textwrap.dedent(body)}\n'


def command(*arguments):
    return CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
