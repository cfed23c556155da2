"""Following a page of the manual word for word, in the working folder."""

import re
import shlex
from pathlib import Path

from sample_cases import command

# A block, or a comment that repeats an edit for which the prose asks: <!-- edit FILE "old" "new" -->
_STEP = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```|^<!-- edit (.*?) -->', re.MULTILINE | re.DOTALL)
_STATUS = re.compile(r"#\s*exits (\d)")


def follow(page, pip=None):
    """Save the titled blocks, run the commands and the Python, and return what each command printed."""
    names, printed = {"__name__": "manual"}, []
    for language, file, text, edit in _STEP.findall(page.read_text(encoding="utf-8")):
        if edit:
            _edit(*shlex.split(edit))
        elif file:
            Path(file).parent.mkdir(parents=True, exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            printed += [_run(line, pip) for line in text.splitlines() if line]
    return printed


def _edit(file, old, new):
    text = Path(file).read_text(encoding="utf-8")
    assert text.count(old) == 1
    Path(file).write_text(text.replace(old, new), encoding="utf-8")


def _run(line, pip):
    program, *arguments = shlex.split(line, comments=True)
    if program == "pip":
        pip(arguments[1:])
        return ""
    assert program == "fatiguekb", line
    outcome, stated = command(*arguments), _STATUS.search(line)
    assert outcome.exit_code == (int(stated[1]) if stated else 0), f"{line}\n{outcome.output}"
    return outcome.output
