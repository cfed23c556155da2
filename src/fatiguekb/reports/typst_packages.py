"""Keeping a company's template from importing a Typst package, which Typst would download."""

import re
from pathlib import Path
from types import ModuleType

# Text reaches the source with its @ escaped, so only a template can write this.
_LITERAL = re.compile(r'"@\w+/')
_KEYWORD = re.compile(r"\b(?:import|include)\b(?: +([a-z]+)[\w.]*(?= *:| +as\b))?")
_OWN_MODULES = ("calc", "color", "emoji", "figure", "grid", "math", "pdf", "std", "sym", "sys", "table")
_PARSED = "fatiguekb: parsed"
IMPORTS = "fatiguekb: the template imports"
# Goes before the source, since what `eval` is given shows only when it runs.
EVAL_GUARD = (
    '#let eval(code, ..rest) = { if code.contains(regex("\\\\b(import|include|eval)\\\\b")) '
    f'{{ panic("{IMPORTS}") }}; std.eval(code, ..rest) }};'
)


def imports_anything(source: str, typst: ModuleType, folder: Path) -> bool:
    """Whether it imports more than Typst's own modules, however the name is put together.

    Only Typst's parser can tell the keywords from the same words in text. So it is given a copy in which they have
    become a keyword that no expression starts with, and which stops before anything in it is run.
    """

    def spoilt(found: re.Match[str]) -> str:
        is_own = found[1] in _OWN_MODULES and not re.search(rf"\blet\s+{found[1]}\b", source)
        return found[0] if is_own else "else"

    def complaint(text: str) -> str:
        try:
            typst.compile(f'#panic("{_PARSED}")\n{text}'.encode(), root=str(folder), ignore_system_fonts=True)
        except typst.TypstError as error:
            return str(error.message)
        return ""

    if _LITERAL.search(source):
        return True
    trial = _KEYWORD.sub(spoilt, source)
    return trial != source and _PARSED not in complaint(trial) and _PARSED in complaint(source)
