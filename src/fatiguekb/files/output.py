"""Writing files whole or not at all, and never over an input."""

import errno
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from fatiguekb.errors import Fault, InputError
from fatiguekb.files.text import FilePath

AnyPath = TypeVar("AnyPath", bound=FilePath)

_ON_WINDOWS = os.name == "nt"
# With any ending these name a device. After a colon, the rest of a name would be a hidden stream of another file.
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|conin\$|conout\$|(?:com|lpt)[1-9¹²³]) *(?:\.|$)", re.IGNORECASE)
_WINDOWS_SIGNS = re.compile(r'[<>:"|?*]')
_WINDOWS_LONGEST_PATH = 259


def write_all(files: Mapping[AnyPath, bytes]) -> None:
    """Write files whole. None is replaced until all are staged, and if one is refused the rest are put back."""
    with ExitStack() as stack:
        staged = {path: stack.enter_context(_staging(path)) for path in files}
        for path, (temporary, _) in staged.items():
            with _refusing(path):
                temporary.write_bytes(files[path])
                _flush(temporary)
        for number, (path, (temporary, target)) in enumerate(staged.items(), start=1):
            with _refusing(path):
                if number < len(staged):
                    stack.enter_context(_replaced_for_now(target, temporary))
                else:  # nothing can fail after the last
                    temporary.replace(target)


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` if the block ends without an error."""
    with _staging(path) as (temporary, target), _refusing(path):
        yield temporary
        _flush(temporary)
        temporary.replace(target)


@contextmanager
def scratch_beside(path: Path) -> Iterator[Path]:
    """A new empty file in the same folder, for the length of the block. Its name is short enough for any folder."""
    while True:
        scratch = path.parent / f".{os.urandom(3).hex()[:5]}.part"
        with suppress(FileExistsError):
            scratch.touch(exist_ok=False)
            break
    try:
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()


def check_ending(output: FilePath | None, problem: str, *endings: str) -> None:
    """Refuse an output, if there is one, whose name has none of these endings."""
    if output and Path(output).suffix.lower() not in endings:
        choices = " or ".join(filter(None, (", ".join(endings[:-1]), endings[-1])))
        raise InputError(Fault(str(output), "", problem, f"End its name in {choices}"))


def guard_outputs(outputs: Iterable[FilePath], inputs: Iterable[FilePath]) -> None:
    """Refuse an output that is one of the inputs under any name, or that is named twice."""
    read = {_identity(path): path for path in inputs}
    written = set()
    for output in outputs:
        identity = _identity(output)
        if identity in read:
            problem = f"This output would overwrite the input {os.fspath(read[identity])}"
            raise InputError(Fault(os.fspath(output), "", problem, "Choose another name for the output."))
        if identity in written:
            raise InputError(Fault(os.fspath(output), "", "This output is named twice", "Name each output once."))
        written.add(identity)


def _identity(path: FilePath) -> object:
    """The same for every name of one file: links, and another case where the file system ignores it."""
    try:
        status = Path(path).stat()
        if status.st_ino:  # some network drives number every file 0
            return status.st_dev, status.st_ino
    except OSError:
        pass
    except ValueError:
        return os.fspath(path)
    return os.path.normcase(os.path.realpath(path))


@contextmanager
def _staging(path: FilePath) -> Iterator[tuple[Path, Path]]:
    """An empty file beside the target, and the target with links followed."""
    name = os.fspath(path)
    if "\0" in name:
        raise InputError(Fault(repr(name), "", "This is not a file name", "Check the path."))
    if _ON_WINDOWS and (_WINDOWS_DEVICE.match(Path(name).name) or _WINDOWS_SIGNS.search(Path(name).name)):
        problem = (
            'Windows allows no file called con, prn, aux, nul, com1 or the like, and none of < > : " | ? * in a name'
        )
        raise InputError(Fault(name, "", problem, "Choose another name."))
    target = Path(os.path.realpath(path))
    with ExitStack() as stack:
        with _refusing(path):
            if target.is_file():
                # Finds a read-only file, or one locked by Excel, before any work is done.
                target.open("r+b").close()
            elif target.exists():
                what = "a folder" if target.is_dir() else "not an ordinary file"
                raise InputError(Fault(name, "", f"This is {what}", "Name a file to write."))
            temporary = stack.enter_context(scratch_beside(target))
            with suppress(OSError):  # the file may be new, and not every file system keeps permissions
                shutil.copymode(target, temporary)
        yield temporary, target


@contextmanager
def _replaced_for_now(target: Path, temporary: Path) -> Iterator[None]:
    """Replaces the target, and puts back what was there if the block fails."""
    with scratch_beside(target) as old:
        if existed := target.exists():
            shutil.copyfile(target, old)
            with suppress(OSError):
                shutil.copystat(target, old)
        temporary.replace(target)
        try:
            yield
        except BaseException:
            with suppress(OSError):  # the refusal that led here is the one to tell
                if existed:
                    old.replace(target)
                else:
                    target.unlink()
            raise


def _flush(file: Path) -> None:
    with file.open("r+b") as stream:
        os.fsync(stream.fileno())


@contextmanager
def _refusing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        absent = isinstance(error, FileNotFoundError | NotADirectoryError)
        if absent and _ON_WINDOWS and len(os.path.realpath(path)) > _WINDOWS_LONGEST_PATH:
            problem = f"The whole path has more than the {_WINDOWS_LONGEST_PATH} characters that Windows allows"
            mend = "Choose a shorter name, or a folder nearer the top of the drive."
        elif absent:
            problem, mend = f"The folder {Path(path).parent} does not exist", "Create it, or choose another."
        elif isinstance(error, PermissionError):
            problem = "The file cannot be written: it is open in another program or read-only"
            mend = "Close it (in Excel or a PDF viewer, say), or choose another name or folder."
        elif error.errno == errno.ENOSPC:
            problem, mend = "The disk is full", "Make room, or choose another drive."
        else:
            problem, mend = f"The file cannot be written ({error.strerror or error})", "Choose another name or folder."
        raise InputError(Fault(os.fspath(path), "", problem, mend)) from None
