"""The manual can be followed with nothing but the program, its reference is current, and it stays short."""

import re
import runpy
import shlex

import click
import pytest
from manual_pages import follow
from sample_cases import ROOT

from fatiguekb.cli import cli

DOCS = ROOT / "docs"
TEXTS = {page: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *sorted(DOCS.rglob("*.md")))}
WRITTEN = [page for page in TEXTS if page.parent.name != "reference" and page.name != "rule-reference.md"]
# These are followed in tests/plugins/, which also reads their reports.
ELSEWHERE = ("company-data.md", "plugins.md")
RUNNABLE = [
    page
    for page in WRITTEN
    if page.name not in ELSEWHERE and re.search("^```(console|python)", TEXTS[page], re.MULTILINE)
]
# What a page says that its commands print.
PRINTED = {"tutorial.md": ("FAIL", "part.diameter = 26.99", "PASS"), "history.md": ("47060", "0.352")}
MOST_WORDS = 20_000


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", RUNNABLE, ids=named)
def test_a_page_can_be_followed_word_for_word_in_an_empty_folder(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = "".join(follow(page))
    assert printed or any(tmp_path.iterdir())
    assert [words for words in PRINTED.get(page.name, ()) if words not in printed] == []


def test_commands_and_options_named_in_the_prose_exist():
    def options(command):
        below = command.list_commands(None) if isinstance(command, click.Group) else ()
        inner = (option for name in below for option in options(command.get_command(None, name)))
        return {*(option for parameter in command.params for option in parameter.opts), *inner}

    known = options(cli)
    for page in WRITTEN:
        for line in re.findall(r"`fatiguekb ([^`]+)`", TEXTS[page]):
            command, words = cli, shlex.split(line)
            while isinstance(command, click.Group) and words:
                command = command.get_command(None, words.pop(0))
            assert command, line
            assert {word for word in words if word.startswith("-")} <= options(command), line
        if page.name != "speed.md":  # which has the benchmarks' options
            assert set(re.findall(r"`(--[a-z-]+)", TEXTS[page])) <= known, named(page)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", TEXTS[page], re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    found = re.findall(r'(?:\]\(|<img src=")(?!https?:)([^)#\s"]*)(?:#([^)]+))?', TEXTS[page])
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


@pytest.mark.parametrize("page", [page for page in TEXTS if page.name != "rule-reference.md"], ids=named)
def test_links_resolve(page):
    broken = [(to, anchor) for to, anchor in links(page) if not to.exists() or (anchor and anchor not in anchors(to))]
    assert broken == []


def test_every_page_is_reached_from_the_readme():
    listed = {to for page in (ROOT / "README.md", DOCS / "reference" / "case-keys.md") for to, _ in links(page)}
    assert [named(page) for page in TEXTS if page not in listed and page.name != "README.md"] == []


def test_pages_that_the_source_names_exist():
    files = (file for folder in ("src", "kb", "materials", "examples") for file in (ROOT / folder).rglob("*"))
    texts = (file.read_text(encoding="utf-8") for file in files if file.suffix in (".py", ".toml", ".in"))
    mentioned = {page for text in texts for page in re.findall(r"(?<![\w/])docs/[\w/-]+\.md", text)}
    assert [page for page in mentioned if not (ROOT / page).exists()] == []


def test_the_reference_is_current():
    generated = runpy.run_path(str(DOCS / "write_reference.py"))["pages"]()
    saved = {page.name: text for page, text in TEXTS.items() if page.parent.name == "reference"}
    stale = [name for name in generated | saved if generated.get(name) != saved.get(name)]
    assert stale == [], "Run: python docs/write_reference.py"


def test_the_written_part_is_short():
    assert sum(len(TEXTS[page].split()) for page in WRITTEN) <= MOST_WORDS


def test_the_readme_counts_the_worked_examples():
    assert f"the {len(list(ROOT.glob('kb/*/examples/*.toml')))} worked examples" in TEXTS[ROOT / "README.md"]
