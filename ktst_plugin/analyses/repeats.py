"""Supermaximal repeats, and microsatellites."""

from functools import partial

from ..core import TSV, Job, lib
from ..index.store import Store
from ..options import Settings
from ..work import Work, slices

PLACE = {"chrom": "str", "start": "int", "end": "int"}
SIZE = {"length": "int", "copies": "int"}
MIN_LENGTH, TANDEM_MIN_LENGTH, MIN_COPIES = 50, 12, 3
ITEMS_A_TASK = 1 << 20


def run(store: Store, settings: Settings, work: Work) -> None:
    tandem = settings["tandem"]
    min_length = settings["min_length"] or (TANDEM_MIN_LENGTH if tandem else MIN_LENGTH)

    def find(piece: range, job: Job) -> int:
        if tandem:
            copies = settings["min_copies"] or MIN_COPIES
            job.call(lib.ktst_tandem, store.c, min_length, copies, piece.start, piece.stop)
        else:
            job.call(lib.ktst_repeats, store.c, min_length, piece.start, piece.stop)
        return len(piece)

    whole = range(store.shape.bases if tandem else store.shape.leaves)
    work.start(TSV, {**PLACE, "unit" if tandem else "repeat": "str", **SIZE})
    work.run((partial(find, piece) for piece in slices(whole, ITEMS_A_TASK)), "finding", len(whole))
