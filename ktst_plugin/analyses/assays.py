"""Finds the best specific pairs for one target, or for one window of the genome."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .. import core
from ..conflicts import limits_of
from ..core import Job, lib
from ..formats.bed import Interval
from ..formats.fasta import reverse_complement
from ..index.store import Store
from ..options import Settings
from .pcr import binding_of
from .structures import Structures

# In the order of `ktst_filter`.
PRIMER_FILTERS = (
    "in_gap", "low_gc", "high_gc", "low_tm", "high_tm", "long_run", "on_variant", "on_lowercase",
    "no_clamp", "not_unique", "passed",
)  # fmt: skip
PAIR_FILTERS = (
    "wrong_size", "tm_difference", "crowded", "off_target", "in_background", "witnessed",
)  # fmt: skip
# A primer with more matches than this is not tried, which bounds a target's memory.
MOST_MATCHES = 100_000
TILES_AN_EFFORT = 8


class Primer(NamedTuple):
    """`start` is a position in the joined records, and `penalty` is in thousandths."""

    sequence: str
    start: int
    tm: float
    gc: float
    penalty: int

    @property
    def end(self) -> int:
        return self.start + len(self.sequence)


class Outcome:
    """The pairs found, and what each filter removed: primers by side, and the rest in `removed`."""

    def __init__(self) -> None:
        self.pairs: list[tuple[Primer, Primer]] = []
        self.primers: tuple[Counter[str], Counter[str]] = (Counter(), Counter())
        self.removed: Counter[str] = Counter()
        self.effort = 0
        self.out_of_effort = False

    def add(self, progress: core.CData) -> None:
        for side, counts in zip(self.primers, progress.primers, strict=True):
            side.update(dict(zip(PRIMER_FILTERS, counts, strict=True)))
        self.removed.update({name: getattr(progress, name) for name in PAIR_FILTERS})
        self.effort += progress.effort
        self.out_of_effort |= progress.out_of_effort


class Designer:
    """`stores` is the genome and then the backgrounds. `variants` has a bit for each position."""

    def __init__(
        self, stores: Sequence[Store], settings: Settings, variants: core.CData, judge: Structures
    ) -> None:
        self._genome = stores[0]
        self._settings = settings
        self._judge = judge
        self._indexes = core.new("ktst_index *[]", [store.c for store in stores])
        binding = binding_of(settings)
        binding["tuning"]["held_hits"] = MOST_MATCHES
        self._assay = core.new("ktst_assay *", {
            "indexes": self._indexes, "index_count": len(stores), "limits": limits_of(settings),
            "binding": binding, "least_product": settings["product"][0],
            "most_product": settings["product"][1], "variants": variants,
            "max_tm_difference": settings["max_tm_difference"],
        })  # fmt: skip

    def flank(self, target: Interval, job: Job) -> Outcome:
        """Primers on either side of the target."""
        outcome = Outcome()
        left, right = flanks(target, self._settings)
        self._search(left, right, self._settings["effort"], outcome, job)
        return outcome

    def fill(self, window: Interval, job: Job) -> Outcome:
        """Products inside the window, from the tile nearest its middle that has any."""
        outcome = Outcome()
        bound = self._settings["effort"]
        tiles = list(_tiles(window.span, self._settings["product"][1]))
        for done, tile in enumerate(tiles):
            left = bound - outcome.effort
            if outcome.pairs or left < 2:
                outcome.out_of_effort = True
                break
            share = max(2, bound // TILES_AN_EFFORT, left // (len(tiles) - done))
            self._search(tile, tile, min(left, share), outcome, job)
        return outcome

    def _search(self, left: range, right: range, effort: int, outcome: Outcome, job: Job) -> None:
        assay = core.new("ktst_assay *", self._assay[0])
        assay.sides = [(left.start, left.stop), (right.start, right.stop)]
        assay.effort = effort
        progress, design = core.new("ktst_progress *"), core.new("ktst_design **")
        passed: set[str] = set()
        with job.child() as own:
            own.call(lib.ktst_design_start, assay, progress, design)
            while len(outcome.pairs) < self._settings["pairs"]:
                own.call(lib.ktst_design_next, design[0])
                if not progress.found:
                    break
                pair = self._primer(progress.pair[0], False), self._primer(progress.pair[1], True)
                if fault := self._structure_in(pair, passed, design[0]):
                    outcome.removed[fault] += 1
                else:
                    outcome.pairs.append(pair)
        outcome.add(progress)

    def _structure_in(self, pair: Sequence[Primer], passed: set[str], design: core.CData) -> str:
        for side, primer in enumerate(pair):
            if primer.sequence not in passed and (fault := self._judge.judge(primer.sequence)):
                lib.ktst_design_reject(design, side)
                return fault
            passed.add(primer.sequence)
        return self._judge.judge(pair[0].sequence, pair[1].sequence)

    def _primer(self, found: core.CData, minus: bool) -> Primer:
        letters = self._genome.letters(found.start, found.start + found.length)
        sequence = reverse_complement(letters) if minus else letters
        return Primer(sequence, found.start, found.tm, 100 * found.gc / found.length, found.penalty)


def flanks(target: Interval, settings: Settings) -> tuple[range, range]:
    """Where each primer can lie, in a product that holds the target."""
    span, record = target.span, target.record
    room = max(0, settings["product"][1] - len(span) - settings["length"][0])
    return (
        range(max(record.offset, span.start - room), span.start),
        range(span.stop, min(record.offset + record.length, span.stop + room)),
    )


def _tiles(window: range, product: int) -> Iterator[range]:
    """From the middle outwards. Tiles overlap by a product, so every product lies in one."""
    middle = (window.start + window.stop) // 2
    yield range(max(window.start, middle - product), min(window.stop, middle + product))
    for shift in range(product, len(window) - len(window) // 2, product):
        if middle + shift < window.stop:
            yield range(max(window.start, middle + shift - product),
                        min(window.stop, middle + shift + product))  # fmt: skip
        if middle - shift > window.start:
            yield range(max(window.start, middle - shift - product),
                        min(window.stop, middle - shift + product))  # fmt: skip
