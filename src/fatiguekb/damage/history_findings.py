"""What a run says about the signal of a history: only what bears on its damage."""

from collections.abc import Iterator

from fatiguekb.damage.running_sums import Summary
from fatiguekb.evaluation.notices import Notice
from fatiguekb.histories.screening import Oddity, signal_checks
from fatiguekb.spectra.counted_history import History


def signal_notices(history: History, summary: Summary, fails: bool) -> Iterator[Notice]:
    timing, about = history.samples.timing, summary.cycle.damage
    if timing.column and not timing.checked:
        yield Notice("times-unchecked", "note", about, timing.about, "Make sure that no samples are missing")
    for kind in dict.fromkeys(one.kind for one in history.oddities):
        deciding = [one for one in history.oddities if one.kind == kind and _decides(one, summary, fails)]
        words = [one.message(history.samples.row_of, history.samples.unit, history.row_word) for one in deciding]
        if deciding:
            yield Notice(f"history-{kind}", "warning", about, ". ".join(words), deciding[0].words.mend)


def _decides(oddity: Oddity, summary: Summary, fails: bool) -> bool:
    """Whether it bears on the result. Clipping and flat stretches hide load; spikes and drift only add damage."""
    checks = signal_checks()
    match oddity.kind:
        case "clipping":
            return True
        case "flat":
            return oddity.share >= checks.flat.warn_share
        case "drift":
            return oddity.share >= checks.drift.warn_share and (fails or summary.damage > 0)
    spiked = {position for first, last, _ in oddity.stretches for position in range(first, last + 1)}
    if fails and any(spiked & {row.start, row.end} for row in (summary.severest, *summary.worst.values())):
        return True
    damage = sum(row.damage for row in summary.most_damaging if spiked & {row.start, row.end})
    return damage > 0 and damage >= checks.spike.warn_share * summary.damage
