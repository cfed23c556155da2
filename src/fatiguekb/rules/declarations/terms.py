"""The kinds of value in a declaration. Each is checked against the method's quantities, which are its context."""

import re
from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationInfo, model_validator

from fatiguekb.errors import BadValueError
from fatiguekb.names import suggestion
from fatiguekb.rules.pack_format import FormulaText, Strict

PLACEHOLDER = re.compile(r"\{([A-Za-z_]\w*)\}")


def declared(name: str, info: ValidationInfo) -> str:
    """The name, once it is known to be a quantity. The context notes that the declarations read it."""
    quantities, read = info.context or ((), set[str]())
    if name not in quantities:
        raise BadValueError(f"It names {name}, which is not a declared quantity", suggestion(name, quantities))
    read.add(name)
    return name


Named = Annotated[str, AfterValidator(declared)]


class Phrase(Strict):
    """A text for `when` that holds, and a needed rule gave the quantity that it is `about`.

    Of a list's phrases about one quantity, the first that holds is printed.
    """

    text: str = Field(description="`{name}` shows a quantity")
    when: FormulaText | None = Field(default=None, description="Its condition")
    about: str = Field(default="", description="A quantity that a rule must have given")

    @model_validator(mode="after")
    def _names_quantities(self, info: ValidationInfo) -> Self:
        tested = (*self.when.names, *self.when.probed) if self.when else ()
        for name in filter(None, (self.about, *tested, *PLACEHOLDER.findall(self.text))):
            declared(name, info)
        return self
