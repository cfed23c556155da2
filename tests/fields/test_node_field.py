"""Hot spots, the VTU file and the pictures, for fields whose peaks are known."""

import json
from pathlib import Path

import meshio
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.colors import to_rgb

from fatiguekb.errors import InputError
from fatiguekb.fields import node_field
from fatiguekb.fields.bands import MOST_EDGES, bands_for
from fatiguekb.fields.field_summary import hot_spot_sentence
from fatiguekb.fields.node_field import NodeField, Shown
from fatiguekb.reports.field_figures import _colours, _decoded, field_blocks
from fatiguekb.reports.plotting import svg_of
from fatiguekb.reports.section_blocks import Figure
from fatiguekb.tables.models.fe_model import read_model
from fatiguekb.tables.opening import open_table

STRENGTH = 250
SHOWN = [Shown("factor", "safety factor", limit=1.0), Shown("wear", "damage", higher_is_safe=False)]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def field_of(file, keeps_all=True, piece=10**6):
    model = read_model(open_table(file, lists_cases=True))
    field = NodeField(model, SHOWN, keeps_all)
    for chunk in model.table.chunks(piece):
        stress = chunk.raw(model.columns.derived["von-mises"]).to_numpy()
        factor = STRENGTH / stress
        field.add(chunk, factor, stress, {"factor": factor, "wear": factor**-5}, factor < 1, np.isnan(stress))
    return field


def table(**columns):
    pl.DataFrame(columns).write_parquet("model.parquet")
    return "model.parquet"


def grid(across=61, up=41):
    x, y = (one.ravel() for one in np.meshgrid(np.linspace(0, 60, across), np.linspace(0, 40, up)))
    first = (np.arange(up - 1)[:, None] * across + np.arange(across - 1)).ravel()
    return x, y, first[:, None] + [0, 1, across + 1, across]


def as_file(form, x, y, quads, stress):
    if form == "points":
        return table(node=np.arange(len(x)), x=x, y=y, SEQV=stress)
    if form == "element rows":
        return table(element=np.repeat(np.arange(len(quads)), 4), node=quads.ravel(), SEQV=stress[quads.ravel()])
    if form == "loose cells":
        x, y, stress, quads = (
            x[quads.ravel()],
            y[quads.ravel()],
            stress[quads.ravel()],
            np.arange(quads.size).reshape(-1, 4),
        )
    meshio.write("model.vtu", meshio.Mesh(np.c_[x, y, 0 * x], [("quad", quads)], {"SEQV": stress}))
    return "model.vtu"


PEAKS = [(8 + 15 * (at % 4), 7 + 13 * (at // 4), 300 - 15 * at) for at in range(12)]


def hills(x, y):
    return 20 + sum((top - 20) * np.exp(-((x - a) ** 2 + (y - b) ** 2) / 12) for a, b, top in PEAKS)


@pytest.mark.parametrize("form", ["mesh", "points", "element rows", "loose cells"])
def test_the_hot_spots_are_the_ten_highest_hills(form):
    x, y, quads = grid()
    summary = field_of(as_file(form, x, y, quads, hills(x, y))).summary()
    assert [spot["largest_stress"] for spot in summary["hot_spots"]] == pytest.approx(
        [one[2] for one in PEAKS[:10]], 1e-3
    )
    assert [spot["fails"] for spot in summary["hot_spots"]] == [one[2] > STRENGTH for one in PEAKS[:10]]
    assert (summary["warnings"], sum(summary["counts"])) == ([], summary["nodes"])
    assert summary["told_apart_by"] == ("coordinates" if form == "points" else "elements")


@pytest.mark.parametrize(("form", "across"), [("mesh", 61), ("points", 61), ("points", 4)])
def test_a_rough_ridge_is_one_place_however_stretched_the_mesh(form, across):
    x, y, quads = grid(across, 81)
    stress = (20 + 200 * np.exp(-((y - 20) ** 2) / 60)) * np.random.default_rng(1).uniform(0.98, 1.02, len(x))
    assert len(field_of(as_file(form, x, y, quads, stress)).summary()["hot_spots"]) == 1


def test_the_two_sides_of_a_hole_are_two_places_among_bare_points():
    radius, angle = (one.ravel() for one in np.meshgrid(np.geomspace(1, 6, 15), np.arange(48) * np.pi / 24))
    stress = 50 + 100 * np.sin(angle) ** 2 / radius**2
    spots = field_of(table(x=radius * np.cos(angle), y=radius * np.sin(angle), SEQV=stress)).summary()["hot_spots"]
    assert sorted(spot["at"][1] for spot in spots) == pytest.approx([-1, 1])


def test_without_geometry_it_is_said_that_places_cannot_be_told():
    field = field_of(table(node=[1, 2, 2, 3], SEQV=[10.0, 20, 300, 30]))
    summary = field.summary()
    assert [(spot["place"], spot["row"]) for spot in summary["hot_spots"]] == [
        ("node 2", 3),
        ("node 3", 4),
        ("node 1", 1),
    ]
    assert ("cannot be told" in hot_spot_sentence(summary), summary["views"], summary["nodes"]) == (True, [], 3)
    with pytest.raises(InputError, match="no coordinates"):
        field.write_vtu("out.vtu")


def test_the_same_number_in_two_parts_is_two_nodes():
    assert field_of(table(node=[1, 1], part=["A", "B"], SEQV=[10.0, 20])).summary()["nodes"] == 2


@pytest.mark.parametrize("form", ["mesh", "points", "element rows", "loose cells"])
def test_a_lone_spike_is_called_a_singularity(form):
    x, y, quads = grid(13, 9)
    stress = np.where((x == 30) & (y == 20), 400.0, 100.0)
    (warning,) = field_of(as_file(form, x, y, quads, stress)).summary()["warnings"]
    assert (warning["id"], "4 times the highest of its neighbours" in warning["message"]) == (
        "stress-singularity",
        True,
    )


def test_a_node_with_one_refused_row_is_never_safe():
    field = field_of(table(node=[7, 7, 8, 8], x=[0.0, 0, 1, 1], y=[0.0] * 4, SEQV=[10.0, np.nan, 50, 500]))
    field.write_vtu("out.vtu")
    data = meshio.read("out.vtu").point_data
    np.testing.assert_equal([data[name] for name in ("node", "factor", "wear")], [[7, 8], [np.nan, 0.5], [np.nan, 32]])
    assert (data["refused"].tolist(), data["fails"].tolist()) == ([1, 0], [0, 1])
    summary = field.summary()
    assert (summary["refused"], sum(summary["counts"]), "x" in summary["views"][0]["pixels"]) == (1, 1, True)


def test_a_mesh_is_written_with_its_cells_and_the_worst_of_the_elements_at_each_node():
    x, y, quads = grid(3, 2)
    meshio.write("model.vtu", meshio.Mesh(np.c_[x, y, 0 * x], [("quad", quads)], cell_data={"SEQV": [[50.0, 125]]}))
    field_of("model.vtu").write_vtu("out.vtu")
    written = meshio.read("out.vtu")
    assert (written.point_data["factor"].tolist(), written.cells[0].data.tolist()) == ([5, 2, 2] * 2, quads.tolist())


def test_nodes_of_the_mesh_that_the_file_leaves_out_are_told():
    Path("job.inp").write_text("*NODE\n1,0,0\n2,1,0\n3,0,1\n*ELEMENT,TYPE=CPS3\n1,1,2,3\n")
    for nodes, words in (
        ([1, 2], "no stress for 1 of the mesh's nodes, the first of them node 3"),
        ([1, 9], "no node 9"),
    ):
        model = read_model(open_table(table(node=nodes, SEQV=[1.0, 1.0])), mesh="job.inp")
        field, ones = NodeField(model, SHOWN), np.ones(2)
        field.add(model.table.whole(), ones, ones, {"factor": ones}, ones < 0, ones < 0)
        try:
            told = field.summary()["warnings"][0]["message"]
        except InputError as error:
            told = str(error)
        assert words in told


def test_a_failure_that_the_colours_do_not_show_is_told():
    model = read_model(open_table(table(node=[1, 2], SEQV=[1.0, 1.0])))
    field, twos = NodeField(model, SHOWN), np.full(2, 2.0)
    field.add(model.table.whole(), twos, twos, {"factor": twos}, np.array([False, True]), twos < 0)
    summary = field.summary()
    assert (summary["hot_spots"][0]["place"], "fail another requirement" in summary["remarks"][0]) == ("node 2", True)


def test_exact_results_replace_those_of_a_shortcut():
    field = field_of(table(node=[1, 2, 3], SEQV=[100.0, 260, 50]))
    rows = field.worst_rows(2)
    field.correct(rows, np.array([1.01, 2.6]), {"factor": np.array([1.01, 2.6])}, np.zeros(2, bool))
    worst = field.summary()["hot_spots"][0]
    assert (rows.tolist(), worst["values"]["factor"], worst["fails"]) == ([2, 1], 1.01, False)


def test_a_long_table_is_thinned_but_keeps_its_hot_spots_and_its_counts(monkeypatch):
    x, y, quads = grid(241, 161)
    file = as_file("points", x, y, quads, hills(x, y))
    whole = field_of(file).summary()
    monkeypatch.setattr(node_field, "MOST_ROWS", 20_000)
    field = field_of(file, keeps_all=False, piece=5000)
    thinned = field.summary()
    assert sum(map(len, field._pieces)) <= 20_000
    assert (thinned["hot_spots"], thinned["counts"], thinned["nodes"]) == (whole["hot_spots"], whole["counts"], len(x))


def test_a_solid_is_drawn_from_the_side_of_its_hot_spot_and_from_its_record_alone():
    points = np.stack(np.meshgrid(*[np.arange(7.0)] * 3, indexing="ij"), -1).reshape(-1, 3)
    first = np.flatnonzero((points < 6).all(axis=1))
    cells = first[:, None] + [0, 49, 56, 7, 1, 50, 57, 8]
    stress = 30 + 300 * np.exp(-((points - [0, 3, 3]) ** 2).sum(axis=1) / 4)
    meshio.write("model.vtu", meshio.Mesh(points, [("hexahedron", cells)], {"SEQV": stress}))
    summary = json.loads(json.dumps(field_of("model.vtu").summary(), allow_nan=False))
    view = summary["views"][0]
    (mark,) = view["marks"]
    assert (mark["hidden"], chr(_decoded(view)[int(mark["y"]), int(mark["x"])])) == (False, "a")
    assert all(len(svg_of(block)) < 150_000 for block in field_blocks(summary) if isinstance(block, Figure))
    greys = [np.dot(to_rgb(colour), [0.3, 0.59, 0.11]) for colour in _colours(summary)]
    assert min(np.diff(greys)) > 0.04


@pytest.mark.parametrize("stress", [[np.nan, np.nan], [1e-300, 1e-300], [100.0, 100.0]])
def test_a_field_with_nothing_to_tell_apart_still_has_its_figures(stress):
    summary = field_of(table(x=[0.0, 0.0], y=[0.0, 1.0], SEQV=stress)).summary()
    assert all("<svg" in svg_of(block) for block in field_blocks(summary) if isinstance(block, Figure))


SIZES = st.floats(1e-12, 1e15)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(SIZES | st.sampled_from([0.0, np.inf]), min_size=1, max_size=9), st.booleans(), SIZES)
def test_no_band_holds_both_failing_and_passing_values(values, higher_is_safe, limit):
    values = np.array(values)
    bands = bands_for(values, higher_is_safe, limit)
    found, fails = bands.bands_of(values), values < limit if higher_is_safe else values > limit
    assert len(bands.edges) <= MOST_EDGES
    assert found[fails].max(initial=-1) < found[~fails].min(initial=99)
    assert (np.floor(bands.levels_of(values)) == found).all()
