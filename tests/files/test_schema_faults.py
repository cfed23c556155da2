from typing import Literal

import pydantic
import pytest

from fatiguekb.files.schema_faults import schema_faults


class Rule(pydantic.BaseModel, extra="forbid"):
    title: str
    outside: Literal["refuse", "clamp"] = "refuse"
    rows: list[float | int] = []


def test_faults_are_plain_and_one_a_key():
    with pytest.raises(pydantic.ValidationError) as error:
        Rule.model_validate({"titel": "a", "outside": "clam", "rows": [1, "x"]})
    assert list(map(str, schema_faults(error.value, "f", "rule", Rule.model_fields))) == [
        "f: rule.title: This key is missing. Add it.",
        "f: rule.outside: 'clam' is not one of the choices. Did you mean clamp?",
        "f: rule.rows[2]: Found 'x' where a number is needed.",
        "f: rule.titel: This key is not known. Did you mean title?",
    ]
