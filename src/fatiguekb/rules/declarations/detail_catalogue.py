"""A catalogue of details: the ids that a case may name in place of a category, and what each one settles."""

from collections import Counter
from functools import cached_property
from typing import Self

from pydantic import Field, model_validator

from fatiguekb.errors import BadValueError
from fatiguekb.names import fold
from fatiguekb.rules.declarations.cycle import TextName
from fatiguekb.rules.declarations.terms import Named
from fatiguekb.rules.pack_format import Evidence, Source, Strict

CATALOGUE = "catalogue"


class Detail(Strict):
    """One row. It `gives` what no dimension decides, and rules of the pack give the rest."""

    title: str = Field(description="What it is")
    also: tuple[str, ...] = Field(default=(), description="Other ids of the same row")
    requires: str = Field(default="", description="What the user must confirm")
    gives: dict[TextName, str] = Field(
        default_factory=dict,
        description="Values of text inputs. They become the rules `catalogue-NAME`. Where a dimension decides, write "
        "a rule that tests the id",
    )
    needs: tuple[Named, ...] = Field(default=(), description="Inputs without which the id is refused")
    evidence: Evidence | None = Field(default=None, description="In place of the catalogue's")


class Catalogue(Strict):
    """`id` is the input that names a detail. A case cannot contradict what a detail says of `classes` and `fixes`."""

    id: TextName = Field(description="The text input that names a detail. The ids become its choices")
    source: Source = Field(description="For all the rows")
    evidence: Evidence = Field(description="For all the rows")
    classes: tuple[TextName, ...] = Field(
        min_length=1, description="The text inputs that a detail decides and the listing shows, such as the category"
    )
    fixes: tuple[TextName, ...] = Field(default=(), description="Further ones that a case may not contradict")
    not_held: tuple[str, ...] = Field(default=(), description="Ids that the source has and the catalogue lacks")
    scope: str = Field(default="", description="A sentence on what else it lacks")
    caution: str = Field(default="", description="A sentence that is printed with every detail")
    details: dict[str, Detail] = Field(
        min_length=1, description="The rows, by id. A pack may add to those that it inherits"
    )

    @model_validator(mode="after")
    def _ids_differ(self) -> Self:
        ids = Counter(fold(one) for first, detail in self.details.items() for one in (first, *detail.also))
        if twice := [one for one, uses in ids.items() if uses > 1]:
            raise BadValueError(f"The id {twice[0]} is listed twice", "Keep one")
        return self

    @cached_property
    def by_id(self) -> dict[str, Detail]:
        return {one: detail for first, detail in self.details.items() for one in (first, *detail.also)}

    @property
    def lacking(self) -> list[str]:
        """The ids of rows that the source has and the catalogue does not. A later pack may have added some."""
        return [one for one in self.not_held if one not in self.by_id]
