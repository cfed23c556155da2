"""What is said of a case that names a detail of its method's catalogue."""

from collections.abc import Iterator

from fatiguekb.errors import sentences
from fatiguekb.evaluation.evaluation import Evaluation
from fatiguekb.evaluation.notices import Notice, finding_id, in_sentence
from fatiguekb.rules.catalogue_rules import outcomes


def detail_notices(evaluation: Evaluation) -> Iterator[Notice]:
    """Refusals of a detail that lacks its dimensions or is contradicted; else a note of what it requires."""
    method, inputs = evaluation.method, evaluation.inputs
    catalogue = method.stated and method.stated.catalogue
    if not catalogue or catalogue.id not in inputs:
        return
    id_, quantities = inputs[catalogue.id].value, method.quantities
    detail, choices = catalogue.by_id[id_], {}
    for name in (*catalogue.classes, *catalogue.fixes):
        if found := outcomes(catalogue, id_, name, (entry.rule for entry in method.candidates.get(name, ()))):
            choices[name] = f"{in_sentence(quantities[name].title)} {' or '.join(map(str, found))}"
            if name in inputs and [one.value for one in found] != [inputs[name].value]:
                message = f"Detail {id_} has the {choices[name]}, and the case states {inputs[name].value} too"
                mend = f"Remove {inputs[name].key}, or remove {quantities[catalogue.id].key} to choose it yourself"
                yield Notice(finding_id(name, "contradicts-detail"), "refuse", name, message, mend)
    if lacking := tuple(name for name in detail.needs if evaluation.step(name).missing):
        classes = [name for name in catalogue.classes if name in choices]
        wanted = ", ".join(f"{quantities[name].key} ({in_sentence(quantities[name].title)})" for name in lacking)
        mend = f"Add {wanted}. It has the {' and the '.join(choices[name] for name in classes)}"
        message = f"Detail {id_} ({in_sentence(detail.title)}) cannot be judged from its id alone"
        # Each quantity that is refused keeps what rests on it from being reported as lacking too.
        for name in (*classes, *lacking):
            yield Notice("detail-lacks-dimensions", "refuse", name, message, mend, about=lacking)
    requires = f"It requires: {detail.requires}" if detail.requires else ""
    message = sentences(f"Detail {id_}: {detail.title}", requires)
    yield Notice("detail-conditions", "note", catalogue.id, message, catalogue.caution)
