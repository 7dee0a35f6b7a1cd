"""Says why a target has no pair, in the words of the bench."""

from collections import Counter

from ..formats.bed import Interval
from ..options import Settings
from .assays import PRIMER_FILTERS, Outcome

PRIMER_REASONS = {
    "in_gap": "next to a gap",
    "low_gc": "too AT-rich",
    "low_tm": "too AT-rich",
    "high_gc": "too GC-rich",
    "high_tm": "too GC-rich",
    "long_run": "long runs of one base",
    "on_variant": "variants",
    "on_lowercase": "soft-masked",
    "no_clamp": "no GC clamp",
    "not_unique": "repeated",
}
PAIR_REASONS = {
    "in_background": "amplifies a background",
    "off_target": "repeated",
    "crowded": "repeated",
    "hairpin": "hairpins or dimers",
    "self_dimer": "hairpins or dimers",
    "pair_dimer": "hairpins or dimers",
}
PLACES = (" on the left", " on the right")


def _side_reason(counts: Counter[str]) -> str:
    """The filters apply in turn, so the last one that removed any primer removed the last."""
    dropped = [name for name in PRIMER_FILTERS if counts[name]]
    if not dropped:
        return "too near the end of the sequence"
    if 2 * counts["in_gap"] > counts.total():
        return PRIMER_REASONS["in_gap"]
    if dropped[-1] in ("low_gc", "high_gc", "low_tm", "high_tm"):
        cold = counts["low_gc"] + counts["low_tm"] >= counts["high_gc"] + counts["high_tm"]
        return PRIMER_REASONS["low_gc" if cold else "high_gc"]
    return PRIMER_REASONS[dropped[-1]]


def _pair_reason(removed: Counter[str]) -> str:
    causes: Counter[str] = Counter()
    for name, reason in PAIR_REASONS.items():
        causes[reason] += removed[name]
    if causes.total():
        return causes.most_common(1)[0][0]
    return "no two primers of like Tm" if removed["tm_difference"] else "no product of that size"


def reason_for(target: Interval, outcome: Outcome, settings: Settings) -> str:
    shortest_primer, (least, most) = settings["length"][0], settings["product"]
    if settings["every"] and len(target.span) < max(least, 2 * shortest_primer):
        return "the window is shorter than a product"
    if not settings["every"] and len(target.span) + 2 * shortest_primer > most:
        return "the target is too long for the product size"
    bare = {at: _side_reason(side) for at, side in enumerate(outcome.primers) if not side["passed"]}
    if len(bare) == 2 and bare[0] == bare[1]:
        return bare[0]
    if bare:
        return "; ".join(reason + PLACES[at] for at, reason in bare.items())
    reason = _pair_reason(outcome.removed)
    return f"effort bound reached; {reason}" if outcome.out_of_effort else reason


def removed_counts(outcome: Outcome) -> str:
    """What each filter removed, as name=count, joined by semicolons."""
    primers = outcome.primers[0] + outcome.primers[1]
    counts = {name: primers[name] for name in PRIMER_FILTERS[:-1]} | dict(
        sorted(outcome.removed.items())
    )
    return ";".join(f"{name}={count}" for name, count in counts.items() if count)
