"""How any command ends when something outside its input goes wrong."""

import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from company_files import write_materials
from printed_reports import leave_out_pictures
from sample_cases import SHAFT_FILE, command

from fatiguekb.cli.dispatch import expanded
from fatiguekb.workspace import Workspace


def run_into(stream):
    arguments = [sys.executable, "-m", "fatiguekb", "run", SHAFT_FILE, "--json"]
    return subprocess.run(arguments, stdout=stream, stderr=subprocess.PIPE, text=True, check=False)


def test_ctrl_c_is_not_a_failed_part(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Workspace, "calculate", interrupted)
    assert command("run", SHAFT_FILE).exit_code == 130


def test_a_failing_drive_is_named(monkeypatch):
    def over_quota(*_):
        raise OSError(errno.EFBIG, "File too large")

    monkeypatch.setattr(Workspace, "calculate", over_quota)
    result = command("run", SHAFT_FILE)
    assert (result.exit_code, "File too large" in result.stderr) == (2, True)


def test_a_closed_pipe_is_not_a_failed_part():
    reading, writing = os.pipe()
    os.close(reading)
    done = run_into(writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_named():
    with Path("/dev/full").open("wb") as full:
        done = run_into(full)
    assert (done.returncode, done.stderr[:16]) == (2, "The disk is full")


@pytest.mark.parametrize("words", [("rules", "check"), ("rules", "diff", "norton"), ("verify", "a.json", "--files")])
def test_a_path_that_is_too_long_is_refused(words):
    result = command(*words, "n" * 300)
    assert (result.exit_code, result.stderr.count("\n")) == (2, 1)


def test_the_quote_that_windows_leaves_on_a_folder_is_dropped(tmp_path):
    write_materials(tmp_path / "steels.toml")
    assert command("run", SHAFT_FILE, "--materials", f'{tmp_path}"').exit_code == 0


def test_endless_faults_are_cut_short(tmp_path):
    (path := tmp_path / "case.toml").write_text(SHAFT_FILE.read_text() + "".join(f"k{n} = 1\n" for n in range(1200)))
    assert command("run", path).stderr.endswith("... and 200 more.\n")


def test_a_material_file_is_never_overwritten(tmp_path):
    write_materials(path := tmp_path / "steels.json")
    before = path.read_bytes()
    assert command("run", SHAFT_FILE, "--materials", path, "-o", path).exit_code == 2
    assert path.read_bytes() == before


def test_a_schema_replaces_only_a_schema(tmp_path):
    record, schema = tmp_path / "record.json", tmp_path / "schema.json"
    command("run", SHAFT_FILE, "-o", record)
    assert [command("schema", "team", "-o", path).exit_code for path in (schema, schema, record)] == [0, 0, 2]


def after(preparation, *arguments, **environment):
    """The command, in a process that has first run that code."""
    script = f"import os, sys\n{preparation}\nfrom fatiguekb.cli import main\nmain()"
    words = [sys.executable, "-c", script, *map(str, arguments)]
    return subprocess.run(words, env=os.environ | environment, capture_output=True, text=True, check=False)


def raising(error):
    return f"from fatiguekb.workspace import Workspace\ndef broken(*_): raise {error}\nWorkspace.calculate = broken"


@pytest.mark.parametrize(
    "preparation",
    [
        *map(raising, ("KeyError(1)", "EOFError", "BaseException")),
        'sys.modules["click"] = None',
        'sys.modules["pydantic"] = None',
    ],
    ids=["error", "end of file", "panic", "no click", "no pydantic"],
)
def test_a_crash_has_one_message_and_its_own_status(preparation):
    done = after(preparation, "run", SHAFT_FILE)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (70, "", 1)
    assert "FATIGUEKB_TRACEBACK=1" in done.stderr


def test_the_traceback_can_be_had():
    done = after(raising("KeyError(1)"), "run", SHAFT_FILE, FATIGUEKB_TRACEBACK="1")
    assert (done.returncode, "in broken" in done.stderr) == (70, True)


def test_a_notebooks_backend_is_ignored(tmp_path):
    done = after("", "run", SHAFT_FILE, "-o", tmp_path / "a.html", MPLBACKEND="not_installed")
    assert (done.returncode, (tmp_path / "a.html").exists()) == (0, True)


def test_without_typst_only_the_pdf_is_refused(tmp_path, monkeypatch):
    leave_out_pictures(monkeypatch)
    command("run", SHAFT_FILE, "-o", tmp_path / "elsewhere.pdf")
    monkeypatch.setitem(sys.modules, "typst", None)
    result = command("run", SHAFT_FILE, "-o", tmp_path / "a.pdf")
    assert (result.exit_code, "needs the package typst" in result.stderr) == (2, True)
    assert command("run", SHAFT_FILE, "-o", tmp_path / "a.html").exit_code == 0
    result = command("verify", tmp_path / "elsewhere.pdf")
    assert (result.exit_code, result.stdout.startswith("The visible pages were NOT checked")) == (0, True)


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_terminated_run_leaves_no_staged_file(tmp_path):
    stop = f"from fatiguekb.files import output\noutput._flush = lambda _: os.kill(os.getpid(), {int(signal.SIGTERM)})"
    assert after(stop, "run", SHAFT_FILE, "-o", tmp_path / "a.json").returncode == 143
    assert not list(tmp_path.iterdir())


def test_an_invalid_argument_is_a_closed_pipe_only_in_printing(monkeypatch):
    def invalid(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(Workspace, "calculate", invalid)
    result = command("run", SHAFT_FILE)
    assert (result.exit_code, "Invalid argument" in result.stderr) == (2, True)
    closed = "import click.utils\ndef closed(*_): raise OSError(22, '')\nclick.utils._default_text_stdout = closed"
    assert after(closed, "--version").returncode == 141


def test_on_windows_wildcards_are_expanded_and_brackets_are_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("shaft[1].toml", "shaft1.toml"):
        Path(name).touch()
    typed = ["shaft[1].toml", "shaft[1]*", "*.toml", "400 N*m", "out[1].pdf"]
    assert list(expanded(typed)) == [*["shaft[1].toml"] * 2, "shaft1.toml", "shaft[1].toml", *typed[3:]]
