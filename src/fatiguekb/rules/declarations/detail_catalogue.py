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

    title: str
    also: tuple[str, ...] = ()
    requires: str = ""
    gives: dict[TextName, str] = Field(default_factory=dict)
    needs: tuple[Named, ...] = ()
    evidence: Evidence | None = None


class Catalogue(Strict):
    """`id` is the input that names a detail. A case cannot contradict what a detail says of `classes` and `fixes`."""

    id: TextName
    source: Source
    evidence: Evidence
    classes: tuple[TextName, ...] = Field(min_length=1)
    fixes: tuple[TextName, ...] = ()
    not_held: tuple[str, ...] = ()
    scope: str = ""
    caution: str = ""
    details: dict[str, Detail] = Field(min_length=1)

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
