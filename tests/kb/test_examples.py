"""Each pack's worked examples give their published answers."""

import pytest
from hand_calculation.product import PACKS, WORKSPACE

from fatiguekb.packtools.known_answers import agreements

EXAMPLES = [path for pack in PACKS for path in pack.examples]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: f"{path.parent.parent.name}/{path.stem}")
def test_an_example_gives_its_published_answers(path):
    rows = agreements(WORKSPACE.calculate(path))
    assert rows
    assert [row for row in rows if not row.passed] == []


def test_every_method_has_examples():
    assert [pack.name for pack in PACKS if pack.manifest.method and not pack.examples] == []
