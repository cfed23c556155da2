"""A shaft's items as tables to edit, and its drawing, however unfinished or refused the case is."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile

from fatiguekb.api.case_form import GIVEN, WAIVE, Field, FormMaker, offered_units
from fatiguekb.api.run import workspace_for
from fatiguekb.cases.case import Case
from fatiguekb.cases.document import CaseSource, entry_at
from fatiguekb.cases.starter_case import form_of
from fatiguekb.cases.typed_values import read_as
from fatiguekb.errors import BadValueError
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.reports.headline import shown
from fatiguekb.reports.shaft_tables import called
from fatiguekb.rules.declarations import Entry, FormTable
from fatiguekb.rules.declarations.shaft_terms import ShaftTerms
from fatiguekb.rules.method import Method, PackRule
from fatiguekb.shafts import SHAFT
from fatiguekb.shafts.geometry import BORE_KEY, FILLET, STEP_NAME
from fatiguekb.shafts.items import (
    AT,
    BEARING,
    DIAMETER,
    DUTY,
    GEAR,
    KIND,
    LENGTH,
    LOAD,
    NOTCH,
    POWER,
    PULLEY,
    SEGMENT,
    TABLES,
    TORQUE,
    Item,
    read_item,
)
from fatiguekb.shafts.section_places import NOTCH_KIND
from fatiguekb.shafts.shaft_case import LARGE_DIAMETER, PLAIN, SHAPE, notch_keys, part_keys
from fatiguekb.shafts.shaft_data import Drawing, Mark, Segment
from fatiguekb.shafts.statics import takes_thrust
from fatiguekb.units import convert, pretty_unit, shown_unit
from fatiguekb.workspace import Workspace

_TITLES = {NOTCH: "Notches", DUTY: "Duty cycle", PULLEY: "Pulleys and sprockets", LOAD: "Other loads"}
_NOUNS = {DUTY: "operating point"}
_LIMIT, _DEPTH, _AMENDED = "max_", "depth", "amended"
_LONGEST = 1e9  # mm


@dataclass
class Column:
    """`path` leads from an item to the value. `is_required` if an item to which it applies must state it."""

    path: list[str]
    field: Field
    is_required: bool = False


@dataclass
class Row:
    name: str
    idle: list[str]  # the keys of the columns that do not apply to it
    read: dict[str, str]  # by column, each stated number in the case's units


@dataclass
class Sheet:
    """A list of items, each a `noun`. One that `is_turned` has many keys, so it is shown an item to a column."""

    key: str
    title: str
    noun: str
    help: str
    columns: list[Column]
    rows: list[Row]
    is_ordered: bool
    is_turned: bool


@dataclass
class Owner:
    """An item or a section that may state more under `key`: the fields of `ShaftSheets.offers[offer]`."""

    key: str
    name: str
    offer: str


@dataclass
class ShaftSheets:
    """`drawing` is in mm, of which one is `scale` of `unit`. It ends before a segment that cannot be read."""

    sheets: list[Sheet]
    limited: list[Owner]
    amended: list[Owner]
    offers: dict[str, list[Field]]
    drawing: Drawing
    unit: str
    scale: float
    diameter_factor: float  # by which the drawn diameters exceed the stated ones


def shaft_sheets(case: CaseSource, *, workspace: Workspace | None = None) -> ShaftSheets:
    """The tables of a whole shaft, with the columns that its pack and its method declare."""
    space = workspace_for(workspace)
    read = space.read(case, or_shaft=True)
    blank = Case(read.document, space.shaft_pack(read), units=read.units)
    items = {table: list(_items(table, blank)) for table in TABLES}
    maker = _SheetMaker(Evaluation(read, space.models_for(read)), blank, items)
    sheets = [maker.sheet(table) for table in TABLES]
    placed = [item for table in TABLES if table not in (SEGMENT, DUTY) for item in items[table]]
    limited = [Owner(item.key, called(item.table, item.name), item.table) for item in placed]
    offers = {table: list(maker.limits(table)) for table in TABLES} | {_AMENDED: maker.amendments(), WAIVE: []}
    factor, unit = _scale(blank), shown_unit("mm", read.units)
    drawn = _drawing(items[SEGMENT], placed, factor, read.method), pretty_unit(unit), convert(1.0, "mm", unit), factor
    return ShaftSheets(sheets, limited, list(_amended(items)), offers, *drawn)


def _items(table: str, blank: Case) -> Iterator[Item]:
    listed = entry_at(blank.document.data, [SHAFT, table])
    if isinstance(listed, list) and all(isinstance(one, dict) for one in listed):
        yield from (read_item(table, number, typed, blank, typed) for number, typed in enumerate(listed, start=1))


class _SheetMaker:
    def __init__(self, shared: Evaluation, blank: Case, items: Mapping[str, list[Item]]) -> None:
        self.shared, self.method, self.pack, self.items = shared, shared.method, blank.method, items
        self.own, self.theirs = FormMaker(Evaluation(blank, {})), FormMaker(shared)
        self.terms = self.pack.declarations.shaft or ShaftTerms()

    def sheet(self, table: str) -> Sheet:
        declared = self._declared(table)
        columns = [one for one in self._own_columns(table) if not one.field.key.startswith(_LIMIT)]
        if table == NOTCH:
            keys = (key for key in notch_keys(self.method) if f"{NOTCH}.{key}" != LARGE_DIAMETER)
            columns += self._method_columns(NOTCH, [key for key in keys if key not in declared.keys])
            for made in (one.field for one in columns if one.path == [KIND]):
                made.kind, made.choices = "choice", self._notch_kinds()
        if table in (SEGMENT, NOTCH):
            taken = {one.field.key for one in columns}
            for one in self._method_columns("part", [key for key in part_keys(self.method) if key not in taken]):
                columns.append(replace(one, field=replace(one.field, is_main=False)))
        if table == DUTY:
            columns += self._drives()
        rows = [self._row(item, columns) for item in self.items[table]]
        title, noun = _TITLES.get(table, f"{table.capitalize()}s"), _NOUNS.get(table, table)
        layout = table in (SEGMENT, DUTY), table in (GEAR, PULLEY, LOAD)
        return Sheet(f"{SHAFT}.{table}", title, noun, declared.help, columns, rows, *layout)

    def limits(self, table: str) -> Iterator[Field]:
        return (one.field for one in self._own_columns(table) if one.field.key.startswith(_LIMIT))

    def amendments(self) -> list[Field]:
        """The values that one section may be given, and the rules that it may choose."""
        cached = (_AMENDED, self.shared.case.units)
        if cached not in self.method.cache:
            fields = [replace(one, default="") for one in self.theirs.given().fields]
            rules: dict[str, list[PackRule]] = {}
            for entry in self.method.rules.values():
                rules.setdefault(entry.rule.provides, []).append(entry)
            for name, entries in rules.items():
                if any(entry.rule.selectable for entry in entries):
                    choices = [(entry.id, entry.rule.title) for entry in entries]
                    title = f"Rule for: {self.method.quantities[name].title}"
                    fields.append(Field(f"rules.{name}", title, "choice", choices=choices))
            self.method.cache[cached] = fields
        found: list[Field] = self.method.cache[cached]
        return found

    def _declared(self, table: str) -> FormTable:
        """The pack's form of the table, with any key that it leaves out."""
        prefix = f"{SHAFT}.{table}"
        declared = self.pack.declarations.form.get(prefix) or FormTable()
        keys = (key.removeprefix(f"{prefix}.") for key in self.pack.keyed if key.startswith(f"{prefix}."))
        left_out = {key: Entry.model_construct() for key in keys if key not in declared.keys}
        return declared.model_copy(update={"keys": declared.keys | left_out})

    def _own_columns(self, table: str) -> Iterator[Column]:
        for key, entry in self._declared(table).keys.items():
            if names := self.pack.keyed.get(f"{SHAFT}.{table}.{key}"):
                made = self.own.of_quantities(key, names, entry)
                if made.units:  # neighbouring cells must not differ in their units as their examples do
                    usual = offered_units([self.pack.quantities[name] for name in names], self.own.system)
                    made.units = list(dict.fromkeys((*usual, *made.units)))
                made.is_main = entry.starter != "left-out" or key == POWER
                yield Column([key], made, entry.starter == "set")

    def _method_columns(self, table: str, keys: list[str]) -> Iterator[Column]:
        entries = form_of(self.method).get(table, FormTable()).keys
        for key in keys:
            if made := self.theirs.field(f"{table}.{key}", entries.get(key, Entry.model_construct())):
                yield Column([key], replace(made, key=key, kind="text" if made.kind == "search" else made.kind))

    def _notch_kinds(self) -> list[tuple[str, str]]:
        """The method's, and then those that will do once their factors are given."""
        made = self.theirs.field(NOTCH_KIND, Entry.model_construct())
        kinds = dict(made.choices if made else ())
        kinds |= {one: one for one in (*self.terms.hub_kinds, *self.terms.cut_kinds) if one not in kinds}
        return [(kind, title) for kind, title in kinds.items() if kind != "shoulder"]

    def _drives(self) -> Iterator[Column]:
        for item in (item for table in (GEAR, PULLEY, LOAD) for item in self.items[table]):
            for key in (TORQUE, POWER):
                path, entry = [key, item.name.lower()], self._declared(item.table).keys[key]
                made = self.own.of_quantities(".".join(path), item.names(key), entry)
                about = "at this operating point, in place of the one stated"
                yield Column(path, replace(made, title=f"{key.capitalize()} of {item.name}", help=about))

    def _row(self, item: Item, columns: list[Column]) -> Row:
        judge, entries = FormMaker(item.evaluation), self._declared(item.table).keys
        idle = [key for key, entry in entries.items() if judge.holds(entry.when, undecided=True) is False]
        if item.table == NOTCH:
            idle += self._idle_at_notch(item)
        read = {}
        for key in (one.field.key for one in columns):
            for name in item.names(key):
                if (stated := item.case.inputs.get(name)) and isinstance(stated.value, float):
                    read[key] = shown(stated.value, self.pack.quantities[name], item.case.units, 5)
        return Row(item.name, idle, read)

    def _idle_at_notch(self, item: Item) -> Iterator[str]:
        keyed, kind = self.method.keyed, _kind(item, self.method)
        if kind in self.terms.uncut_kinds:
            yield from (_DEPTH, DIAMETER)
        facts = {NOTCH: True, NOTCH_KIND: kind, SHAPE: "round"}
        judge = FormMaker(self.shared.what_if({keyed[key][0]: one for key, one in facts.items() if key in keyed}))
        for key, entry in form_of(self.method).get(NOTCH, FormTable()).keys.items():
            if not item.names(key) and (not kind or not judge.holds(entry.when)):
                yield key


def _amended(items: Mapping[str, list[Item]]) -> Iterator[Owner]:
    for item in items[SEGMENT]:
        if item is not items[SEGMENT][-1] or item.typed.keys() & {GIVEN, WAIVE, "rules"}:
            yield Owner(item.key, item.text(STEP_NAME) or f"Step after segment {item.number}", _AMENDED)
        yield Owner(f"{item.key}.{PLAIN}", item.text("name") or f"Plain length of segment {item.number}", _AMENDED)
    yield from (Owner(item.key, item.name, _AMENDED) for item in items[NOTCH])
    yield from (Owner(item.key, called(item.table, item.name), WAIVE) for item in (*items[BEARING], *items[GEAR]))


def _kind(item: Item, method: Method) -> str:
    """That of a notch as the method spells it, if the method has it."""
    if item.table == NOTCH and NOTCH_KIND in method.keyed:
        with suppress(BadValueError):
            return str(read_as(item.text(KIND), method.quantities[method.keyed[NOTCH_KIND][0]]))
    return item.text(KIND)


def _scale(blank: Case) -> float:
    key = f"{SHAFT}.diameter_scale"
    with suppress(BadValueError):
        if (typed := entry_at(blank.document.data, key.split("."))) is not None:
            value = typed.get("value") if isinstance(typed, dict) else typed
            scale = float(read_as(value, blank.method.quantities[blank.method.keyed[key][0]]))
            return scale if 0 < scale < _LONGEST else 1.0
    return 1.0


def _size(item: Item, key: str) -> float:
    return size if 0 < (size := item.size(key)) < _LONGEST else 0.0


def _drawing(items: list[Item], placed: list[Item], scale: float, method: Method) -> Drawing:
    segments, end = list[Segment](), 0.0
    for item in takewhile(lambda item: _size(item, LENGTH) and _size(item, DIAMETER), items):
        start, end = end, end + _size(item, LENGTH)
        sizes = scale * _size(item, DIAMETER), scale * _size(item, BORE_KEY), _size(item, FILLET)
        segments.append(Segment(item.key, start, end, *sizes))
    marks = []
    for item in placed:
        if item.get(AT) is not None and abs(at := item.size(AT)) < _LONGEST:
            own = min((one.diameter for one in segments if one.start - 1e-6 <= at <= one.end + 1e-6), default=0.0)
            root = scale * _size(item, DIAMETER) or max(own - 2 * _size(item, _DEPTH), 0.0)
            diameter, is_held = _size(item, "pitch_diameter") or root, item.table == BEARING and takes_thrust(item)
            about = item.key, item.table, item.name, _kind(item, method)
            marks.append(Mark(*about, at, _size(item, LENGTH), diameter, own, is_held))
    return Drawing(end, segments, sorted(marks, key=lambda mark: mark.at))
