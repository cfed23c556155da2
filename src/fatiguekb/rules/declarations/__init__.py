"""What a method says about itself, as typed objects. docs/rule-format.md describes every key."""

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from copy import deepcopy
from typing import Any, Final, Literal, NamedTuple

from pydantic import Field, PrivateAttr, ValidationError, ValidationInfo, field_validator

from fatiguekb.formulas import tree
from fatiguekb.rules.declarations.charts import Diagrams
from fatiguekb.rules.declarations.cycle import Cycle
from fatiguekb.rules.declarations.detail_catalogue import Catalogue
from fatiguekb.rules.declarations.point_table import PointTable
from fatiguekb.rules.declarations.shaft_terms import ShaftTerms
from fatiguekb.rules.declarations.terms import Named, Phrase
from fatiguekb.rules.declarations.track_record import TrackRecord
from fatiguekb.rules.pack_format import Branch, FormulaText, Quantity, Strict

# The quantity that says whether a case meets its requirements. It is the one name that every method shares.
VERDICT: Final = "verdict"
Safe = Literal["higher", "lower"]
_Limited = tuple[str, Safe, str | float]  # a result, its safe way and its limit
_FAIL, _PASS = tree.Text("fail"), tree.Text("pass")


def safe_ratio(value: float, limit: float, safe: Safe) -> float:
    high, low = (value, limit) if safe == "higher" else (limit, value)
    return 1.0 if high == low else high / low if low > 0 else math.inf if high > low else 0.0


class Answer(Strict):
    """A result, which way is safe, and the limit set on it. One that `governs` gives the case its margin."""

    safe: Safe
    limit: Named | float | None = None
    governs: bool = False
    fails_at: float | None = None
    mode: str = ""
    short: str = ""

    @property
    def worst(self) -> str:
        return "lowest" if self.safe == "higher" else "highest"

    def ratio(self, value: float, limit: float) -> float:
        """How many times better than the limit the value is."""
        return safe_ratio(value, limit, self.safe)


class Chapter(Strict):
    """A group of quantities, as a heading of the working."""

    title: str
    safe: Safe = "higher"


class Words(Strict):
    subject: str = "Fatigue calculation"
    margin: str = "A margin is the ratio of a result to its limit, taken the safe way, less 1."
    limit: str = "Limit"
    starter: str = "New case"
    shared_axis: str = ""
    basis: tuple[Phrase, ...] = ()
    assumed: tuple[Phrase, ...] = ()
    no_verdict: tuple[Phrase, ...] = ()
    failure: tuple[Phrase, ...] = ()
    titles: dict[Named, tuple[Phrase, ...]] = Field(default_factory=dict)
    choices: dict[Named, dict[str, str]] = Field(default_factory=dict)

    def choice(self, name: str, value: str) -> str:
        """A quantity's value as a report prints it. Where its choices have names, a plugin's is capitalised too."""
        return self.choices[name].get(value, value.title()) if name in self.choices else value


class Strength(Strict):
    """How the fatigue strength is made, so that a scatter run counts its scatter just once."""

    limit: Named | None = None
    at_life: Named | None = None
    coefficient: Named | None = None
    line: tuple[Named, ...] = ()
    static: tuple[Named, ...] = ()
    deviates: tuple[Named, ...] = ()  # values that scatter the strength, though they are no strengths
    reliability: Named | None = None
    factor: Named | None = None
    when_sampled: tuple[Phrase, ...] = ()
    when_fixed: tuple[Phrase, ...] = ()
    not_sampled: str = "The scatter of the strength is not sampled, so the probability of failure leaves it out"
    static_only: str = "The strength's own scatter is left out, so the probability of failure may be much too low"


class Points(Strict):
    """What a batch must know of a stress tensor to work the points of a model together."""

    size: Named  # of the stress before its factor
    scale: Named  # points that share this and `shape` take the same damage
    shape: Named
    turns: Named | None = None  # a flag at whose change the effect of a mean stress jumps
    of_the_worst: tuple[str, ...] = ()  # findings that are judged at the worst point alone


class Studies(Strict):
    """What solve, sensitivity, scatter, compare and batch need to know beyond the answers."""

    ranked: tuple[Named, ...] = ()
    ranked_unloaded: tuple[Named, ...] = ()
    factors: dict[Named, bool] = Field(default_factory=dict)  # whether sensitivity moves a value that a rule gave
    overlap: str = ""
    tie_breaks: tuple[Named, ...] = ()
    columns: tuple[Named, ...] = ()
    for_comparison: tuple[Named, ...] = ()
    variants: Named | None = None
    variants_title: str = "Variants"
    failure: str = ""
    modes: dict[str, str] = Field(default_factory=dict)
    strength: Strength | None = None
    points: Points | None = None


class Entry(Strict):
    """A key of a case, or a table of keys, as a form or a starter case shows it."""

    help: str = ""
    when: FormulaText | None = None
    example: bool | float | str | None = None
    starter: Literal["set", "offered", "left-out"] = "left-out"


class FormTable(Entry):
    keys: dict[str, Entry] = Field(default_factory=dict)


class Naming(Strict):
    """How a method with a list of its own finds a material by its grade alone."""

    conditions: tuple[str, ...] = ()  # added in turn to a name that settles on no material


class Declarations(Strict):
    answer: dict[Named, Answer] = Field(default_factory=dict)
    cycle: Cycle | None = None
    catalogue: Catalogue | None = None
    points: PointTable | None = None
    diagram: Diagrams = Diagrams.model_construct()
    chapter: dict[str, Chapter] = Field(default_factory=dict)
    words: Words = Words.model_construct()
    study: Studies = Studies.model_construct()
    material: dict[Literal["basis", "evidence"], Named] = Field(default_factory=dict)
    naming: Naming = Naming.model_construct()
    form: dict[str, FormTable] = Field(default_factory=dict)
    track_record: TrackRecord | None = None
    shaft: ShaftTerms | None = None
    _named: frozenset[str] = PrivateAttr(frozenset())

    @field_validator("track_record")
    @classmethod
    def _of_an_answer(cls, record: TrackRecord | None, info: ValidationInfo) -> TrackRecord | None:
        answers = info.data.get("answer")
        if record and answers is not None and not (record.of in answers and answers[record.of].fails_at):
            raise ValueError(f"It is of {record.of}, which must be an answer with `fails_at`")
        return record

    @classmethod
    def of(cls, data: object, quantities: Mapping[str, Quantity]) -> "Declarations":
        """Raises ValidationError for what is malformed or names no quantity."""
        named: set[str] = set()
        declarations = cls.model_validate(data, context=(quantities, named))
        declarations._named = frozenset(named)
        return declarations

    @classmethod
    def as_far_as(cls, data: dict[str, Any], quantities: Mapping[str, Quantity]) -> "Declarations":
        """Those of another method's declarations that these quantities bear out."""
        data = deepcopy(data) | {"form": {}, "track_record": None}
        while True:
            try:
                fitting = cls.of(data, quantities)
            except ValidationError as error:
                places = (_innermost(data, one["loc"]) for one in error.errors(include_url=False))
                for holder, key in reversed({(id(holder), key): (holder, key) for holder, key in places}.values()):
                    del holder[key]
            else:
                return fitting if fitting.governing else cls.of({"chapter": data["chapter"]}, quantities)

    def with_answers(self, compared: Iterable["Requirement"]) -> "Declarations":
        """Adds the results that the verdict compares and that nobody declared."""
        added = {
            one.name: Answer.model_construct(safe=one.safe, limit=one.limit, governs=True)
            for one in compared
            if one.name not in self.answer
        }
        return self.model_copy(update={"answer": self.answer | added}) if added else self

    @property
    def named(self) -> frozenset[str]:
        """Every quantity that they read."""
        return self._named

    @property
    def governing(self) -> dict[str, Answer]:
        return {name: answer for name, answer in self.answer.items() if answer.governs}

    @property
    def ranked(self) -> tuple[str, ...]:
        """The answers that a study follows, the most telling first."""
        return self.study.ranked or tuple(self.governing | self.answer)

    @property
    def failing(self) -> dict[str, float | str]:
        """The governing answers by which a part fails, each with its `fails_at`. If none has one, with its limit."""
        own = {name: one.fails_at for name, one in self.governing.items() if one.fails_at is not None}
        return {**own} or {name: one.limit for name, one in self.governing.items() if one.limit is not None}

    @property
    def chosen_limits(self) -> set[str]:
        """The limits that only say how far from failure a case must stay. They move the verdict, and no answer."""
        return {one.limit for one in self.governing.values() if one.fails_at is not None and isinstance(one.limit, str)}


SECTIONS = tuple(Declarations.model_fields)


class Requirement(NamedTuple):
    """A comparison on which a verdict rule fails a case: a result, and a quantity or a number as its limit."""

    name: str
    safe: Safe
    limit: str | float
    branch: Branch

    @property
    def fails(self) -> bool:
        """Whether its branch is one that fails the case, and not one that passes it."""
        return self.branch.formula is not None and self.branch.formula.tree == _FAIL


def requirements(branches: Iterable[Branch], results: Container[str]) -> Iterator[Requirement]:
    """The comparisons of a result that end the condition of a failing branch, or that a passing one asks for."""
    for branch in branches:
        if branch.when and branch.formula and branch.formula.tree in (_FAIL, _PASS):
            found = _compared(branch.when.tree, branch.formula.tree == _FAIL, results)
            yield from (Requirement(*one, branch) for one in found)


def _compared(node: tree.Node, fails: bool, results: Container[str]) -> Iterator[_Limited]:
    match node:
        case tree.Not(operand):
            yield from _compared(operand, not fails, results)
        case tree.Logic(word, operands):
            for operand in operands if (word == "or") == fails else operands[-1:]:
                yield from _compared(operand, fails, results)
        case tree.Comparison(sign, left, right) if sign[0] in "<>":
            safe: Safe = "higher" if (sign[0] == "<") == fails else "lower"
            turned = _limited(right, "lower" if safe == "higher" else "higher", left, results)
            yield from _limited(left, safe, right, results) or turned


def _limited(side: tree.Node, safe: Safe, other: tree.Node, results: Container[str]) -> list[_Limited]:
    """The result on one side of a comparison, or those of which it is the worst, if the other side is a limit."""
    if not isinstance(other, (tree.Name, tree.Number)):
        return []
    limit = other.name if isinstance(other, tree.Name) else other.value
    is_worst = isinstance(side, tree.Call) and side.function == ("min" if safe == "higher" else "max")
    parts = side.arguments if isinstance(side, tree.Call) and is_worst else (side,)
    return [(part.name, safe, limit) for part in parts if isinstance(part, tree.Name) and part.name in results]


def _innermost(holder: Any, place: tuple[int | str, ...]) -> tuple[Any, int | str]:
    """The table or list, and the key in it, of the last entry on the way to that place."""
    key = place[0]
    for part in place[1:]:
        inner = holder[key]
        if not ((isinstance(inner, dict) and part in inner) or (isinstance(inner, list) and isinstance(part, int))):
            break
        holder, key = inner, part
    return holder, key
