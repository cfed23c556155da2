"""The shape of the source that docs/architecture.md promises."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import fatiguekb

SOURCES = {path: path.read_text("utf-8") for path in Path(fatiguekb.__file__).parent.rglob("*.py")}
MOST = 80


def test_no_files_import_one_another_in_a_circle():
    graph = grimp.build_graph("fatiguekb", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_no_two_files_share_a_name():
    assert [name for name, uses in Counter(path.name for path in SOURCES).items() if uses > 1] == ["__init__.py"]


def test_python_seldom_names_a_quantity():
    knowledge = fatiguekb.Workspace().knowledge
    names = {name for method in knowledge.method_names for name in knowledge.method(method).quantities} - {"name"}
    texts = (text for path, text in SOURCES.items() if path.parent.name not in ("materials", "fitting"))
    nodes = (node for text in texts for node in ast.walk(ast.parse(text)) if isinstance(node, ast.Constant))
    assert sum(node.value in names for node in nodes) <= MOST


def test_payloads_are_typed():
    assert sum(text.count("dict[str, Any]") for text in SOURCES.values()) <= MOST
