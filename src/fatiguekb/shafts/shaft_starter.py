"""A commented shaft to start from: what the method asks of all sections, and a small shaft with every kind of item."""

from dataclasses import replace

from fatiguekb.cases.starter_case import form_lines, form_of, starter_case
from fatiguekb.resources import data_folder
from fatiguekb.rules.declarations import FormTable
from fatiguekb.rules.method import Method
from fatiguekb.shafts import PACK, SHAFT
from fatiguekb.shafts.items import LOAD, NOTCH
from fatiguekb.shafts.shaft_case import part_keys, why_unfit


def starter_shaft(method: Method, pack: Method) -> str:
    if unfit := why_unfit(method):
        raise unfit
    own = pack.declarations.form
    forms = {table: form for table, form in form_of(method).items() if table.partition(".")[0] not in (LOAD, NOTCH)}
    if part := forms.get("part"):
        # A key with a condition is for another shape or for some notches.
        keys = {key: entry for key, entry in part.keys.items() if key in part_keys(method) and not entry.when}
        forms["part"] = FormTable(help="what all sections share", keys=keys)
    forms.pop("given", None)
    for table in (table for table in own if not table.startswith(SHAFT)):
        forms[table] = FormTable(keys=forms.get(table, FormTable()).keys | own[table].keys)
    both = replace(method, quantities=pack.quantities | method.quantities)
    items = (data_folder("kb") / PACK / "starter-items.toml.in").read_text("utf-8").splitlines()
    return starter_case(both, forms, [*form_lines(pack, SHAFT, own[SHAFT]), *items])
