"""What follows each edit of a whole shaft: its tables and drawing, its sections, its statics and its curves."""

from fatiguekb.api import shaft_views as views
from fatiguekb.api.case_views import chapters
from fatiguekb.api.shaft_result import ShaftResult
from fatiguekb.api.shaft_sheets import shaft_sheets
from fatiguekb.app.bench import Bench, Edit
from fatiguekb.app.endpoints import action
from fatiguekb.app.fragments import fragment
from fatiguekb.errors import Fault, InputError


class OneSection(Edit):
    name: str = ""


def _shaft(bench: Bench, ask: Edit) -> ShaftResult:
    if not isinstance(result := bench.result(ask), ShaftResult):
        raise InputError(Fault("", "", "This case is not a whole shaft", "Load the page again"))
    return result


@action("/api/shaft/sheets")
def sheets(bench: Bench, ask: Edit) -> object:
    return shaft_sheets(bench.document(ask), workspace=bench.workspace)


@action("/api/shaft/pins")
def pins(bench: Bench, ask: Edit) -> object:
    return views.list_sections(_shaft(bench, ask))


@action("/api/shaft/plots")
def plots(bench: Bench, ask: Edit) -> object:
    result = _shaft(bench, ask)
    return {"plots": list(views.plots(result)), "during": result.calculation.statics.shown.point.during}


@action("/api/shaft/lines")
def lines(bench: Bench, ask: Edit) -> object:
    x, answers = views.answer_lines(_shaft(bench, ask))
    return {"x": x, "answers": answers}


@action("/api/shaft/section")
def section(bench: Bench, ask: OneSection) -> object:
    """The section with this name, or the list of all where the shaft has none such."""
    result = _shaft(bench, ask)
    if all(one.name != ask.name for one in result.sections):
        return {"html": fragment("section_list.html", listed=views.list_sections(result), gone=ask.name)}
    opened = views.open_section(result, ask.name)
    html = fragment("section.html", section=opened, summary=opened.summary)
    return {"html": html, "name": ask.name, "key": opened.listed.key, "amended_at": opened.amended_at}


@action("/api/shaft/section/diagrams")
def section_diagrams(bench: Bench, ask: OneSection) -> object:
    return {"html": fragment("chapters.html", chapters=list(chapters(_shaft(bench, ask).section(ask.name))))}


@action("/api/shaft/statics")
def statics(bench: Bench, ask: Edit) -> object:
    result = _shaft(bench, ask)
    return {"html": fragment("statics.html", tables=views.statics_tables(result), items=views.item_values(result))}
