"""Setting the flags that a method declares by `cues`: words by which a case shows what kind of part it is."""

import re
from collections.abc import Iterator
from functools import reduce

from fatiguekb.cases.case import Case, Input

_WORD = re.compile(r"[^\W\d_]+|\d+")


def cued_flags(case: Case) -> dict[str, Input]:
    """Each flag for which one of the case's own texts holds a cue, outside any false cue."""
    method = case.method
    if "cues" not in method.cache:
        method.cache["cues"] = {
            name: ([*map(_words, quantity.cues)], [*map(_words, quantity.false_cues)])
            for name, quantity in method.quantities.items()
            if quantity.cues
        }
    flags = {}
    for words in map(_words, _texts(case)):
        for name, (cues, false_cues) in method.cache["cues"].items():
            rest = reduce(lambda text, false_cue: text.replace(false_cue, " "), false_cues, words)
            if name not in case.inputs and any(cue in rest for cue in cues):
                flags[name] = Input(True, "case")
    return flags


def _texts(case: Case) -> Iterator[str]:
    texts = [case.title, case.review.get("purpose"), case.material.name if case.material else ""]
    for stated in case.inputs.values():
        texts += (stated.reason, stated.typed if isinstance(stated.value, str) and stated.origin == "case" else "")
    return filter(None, texts)


def _words(text: str) -> str:
    return f" {' '.join(_WORD.findall(text.casefold()))} "
