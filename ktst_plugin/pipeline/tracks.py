"""Lays a genome out as a few rows of bins, and samples the index in each, for the report."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..api import Index
from ..commands import PRIMER_LIMITS

MOST_ROWS = 24
BINS = 120
UNIQUE_SAMPLE = 3_000_000
PRIMER_SAMPLE = 150_000

Grid = NDArray[np.float64]


class Window(NamedTuple):
    """The sample of one bin."""

    row: int
    column: int
    chrom: str
    start: int
    end: int


class Tracks:
    """The longest records have a row each, and the others share one. Each row has its own scale."""

    def __init__(self, records: Mapping[str, int]) -> None:
        self._records = {name: length for name, length in records.items() if length}
        longest = sorted(self._records, key=lambda name: -self._records[name])
        crowded = len(longest) > MOST_ROWS + 1
        floor = sum(records.values()) / 500 if crowded else 0
        own = {name for name in longest[: MOST_ROWS + (not crowded)] if records[name] >= floor}
        self._rows = [[name] for name in self._records if name in own]
        if rest := [name for name in self._records if name not in own]:
            self._rows.append(rest)
        self._starts = [np.cumsum([0, *(records[name] for name in row)]) for row in self._rows]
        self._places = {
            name: (row, int(start))
            for row, names in enumerate(self._rows)
            for name, start in zip(names, self._starts[row], strict=False)
        }

    @property
    def labels(self) -> list[tuple[str, int]]:
        """Each row's name and length."""
        names = (row[0] if len(row) == 1 else f"{len(row):,} records, joined" for row in self._rows)
        return [(name, int(starts[-1])) for name, starts in zip(names, self._starts, strict=True)]

    def grid(self, value: float) -> Grid:
        return np.full((len(self._rows), BINS), value)

    def cell(self, chrom: str, position: int) -> tuple[int, int]:
        row, start = self._places.get(chrom, (0, 0))
        return row, min(BINS - 1, (start + position) * BINS // int(self._starts[row][-1]))

    def windows(self, budget: int) -> list[Window]:
        """One from the start of each bin, of `budget` bases in all, within one record."""
        size, windows = budget // (BINS * len(self._rows)), []
        for row, starts in enumerate(self._starts):
            edges = (np.arange(BINS + 1) * starts[-1] // BINS).tolist()
            for column in range(BINS):
                number = int(np.searchsorted(starts, edges[column], side="right")) - 1
                chrom, start = self._rows[row][number], edges[column] - int(starts[number])
                length = max(1, min(size, edges[column + 1] - edges[column]))
                end = min(start + length, self._records[chrom])
                windows.append(Window(row, column, chrom, start, end))
        return windows


def uniqueness(index: Index, tracks: Tracks, length: int, threads: int) -> Grid:
    """The percentage of known bases at which a string of `length` is unique."""
    grid, unknown = tracks.grid(np.nan), {"dna": "N", "protein": "X", "text": "\0"}[index.alphabet]
    for row, column, chrom, start, end in tracks.windows(UNIQUE_SAMPLE):
        if known := end - start - index.sequence(chrom, start, end).count(unknown):
            lengths = index.unique(regions=[(chrom, start, end)], threads=threads)
            grid[row, column] = 100 * np.count_nonzero((lengths > 0) & (lengths <= length)) / known
    return grid


def candidates(
    index: Index, tracks: Tracks, settings: Mapping[str, Any], threads: int
) -> tuple[Grid, Grid]:
    """Primers in each 1,000 bases under a job's limits, and the Tm of those sampled."""
    limits: Any = {option.name: settings[option.name] for option in PRIMER_LIMITS}
    grid, tms, lengths = tracks.grid(np.nan), [np.zeros(0)], index.records
    for row, column, chrom, start, end in tracks.windows(PRIMER_SAMPLE):
        if index.sequence(chrom, start, end).strip("N"):
            region = (chrom, start, min(lengths[chrom], end + limits["length"][1]))
            primers = index.scan(regions=[region], threads=threads, **limits)
            tms.append(primers.tm[primers.start < end])
            grid[row, column] = 1000 * len(tms[-1]) / (end - start)
    return grid, np.concatenate(tms)
