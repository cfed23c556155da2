import os
from pathlib import Path

import pytest

from fatiguekb.errors import InputError
from fatiguekb.files import output
from fatiguekb.files.output import atomic_path, guard_outputs, write_all

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and permission bits")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.txt").write_text("old")
    return tmp_path / "old.txt"


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_writing(old):
    write_all({old: b"1", old.with_name("é b.txt"): b"2"})
    assert contents(old.parent) == {"old.txt": "1", "é b.txt": "2"}


def test_an_interrupted_write(old):
    def interrupted():
        with atomic_path(old) as temporary:
            temporary.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert contents(old.parent) == {"old.txt": "old"}


@pytest.mark.parametrize(("second", "words"), [("missing/a.txt", "does not exist"), ("", "a folder")])
def test_nothing_is_replaced_unless_all_can_be(old, second, words):
    with pytest.raises(InputError, match=words):
        write_all({old: b"new", old.parent / second: b"new"})
    assert contents(old.parent) == {"old.txt": "old"}


def test_a_file_open_in_excel(old, monkeypatch):
    def locked(*_):
        raise PermissionError

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="open in another program"):
        write_all({old: b"new"})
    assert contents(old.parent) == {"old.txt": "old"}


@posix_only
def test_permissions_are_normal_and_kept(old):
    write_all({old.with_name("new"): b""})
    assert old.with_name("new").stat().st_mode == old.stat().st_mode
    old.chmod(0o640)
    write_all({old: b""})
    assert old.stat().st_mode & 0o777 == 0o640


@posix_only
def test_an_output_is_never_an_input(old):
    old.with_name("soft").symlink_to(old)
    old.with_name("hard").hardlink_to(old)
    for name in ("old.txt", "soft", "hard", f"../{old.parent.name}/old.txt"):
        with pytest.raises(InputError, match="overwrite the input"):
            guard_outputs([old.parent / name], [old])
    with pytest.raises(InputError, match="twice"):
        guard_outputs([old.with_name("new")] * 2, [old])


def test_a_refused_replace_puts_the_earlier_files_back(old, monkeypatch):
    replace = Path.replace

    def locked_pdf(self, target):
        if target.suffix == ".pdf":
            raise PermissionError
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked_pdf)
    with pytest.raises(InputError, match=r"a\.pdf.*open in another program"):
        write_all(dict.fromkeys((old, old.with_name("new.txt"), old.with_name("a.pdf")), b"new"))
    assert contents(old.parent) == {"old.txt": "old"}


def test_the_staged_name_fits_in_any_folder_that_windows_can_make(tmp_path):
    with atomic_path(tmp_path / f"{'long' * 20}.parquet") as temporary:
        assert 247 + len(f"/{temporary.name}") <= 259


@pytest.mark.parametrize("name", ["con.pdf", "AUX.html", "com1.x.csv", "nul", "rev:B.pdf", "what?.pdf"])
def test_names_that_windows_reserves(tmp_path, monkeypatch, name):
    monkeypatch.setattr(output, "_ON_WINDOWS", True)
    with pytest.raises(InputError, match="Windows allows no file"):
        write_all({tmp_path / name: b""})
    write_all({tmp_path / "conrod.pdf": b""})
    assert contents(tmp_path) == {"conrod.pdf": ""}


def test_a_path_too_long_for_windows_is_not_called_a_missing_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "_ON_WINDOWS", True)
    with pytest.raises(InputError, match="259 characters"):
        write_all({tmp_path / ("a" * 200) / ("b" * 60): b""})
