"""Reads intervals from BED, and checks them against the genome."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from ..errors import InputError, shown
from .names import Record, find_record
from .sequences import table_name
from .source import name_of, read_lines


class Interval(NamedTuple):
    """0-based and half-open, in its record."""

    record: Record
    start: int
    end: int
    name: str = ""

    @property
    def label(self) -> str:
        return self.name or f"{self.record.name}:{self.start}-{self.end}"

    @property
    def span(self) -> range:
        """Its positions when the records are joined."""
        return range(self.record.offset + self.start, self.record.offset + self.end)


def _coordinate(text: str, what: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 20):
        hint = "; put # before a header line" if text.isalpha() else ""
        raise ValueError(f"the {what} must be a whole number from 0, not {shown(text)}{hint}")
    return int(text)


def _interval(cells: Sequence[str], records: Mapping[str, Record]) -> Interval:
    if len(cells) < 3:
        raise ValueError("expected BED: chrom, start and end, with tabs or spaces between them")
    start, end = _coordinate(cells[1], "start"), _coordinate(cells[2], "end")
    record = find_record(records, cells[0])
    if end < start:
        raise ValueError(f"the end, {end}, is before the start, {start}")
    if end > record.length:
        raise ValueError(
            f"the interval ends at {end:,}, past the end of {shown(record.name)} at "
            f"{record.length:,}; is it from another assembly?"
        )
    name = table_name(cells[3]) if len(cells) > 3 and cells[3] != "." else ""
    return Interval(record, start, end, name)


def _cells(line: str) -> list[str]:
    cells = [cell.strip() for cell in line.strip().split("\t")]
    if len(cells) < 3 or not all(cells[:3]) or any(" " in cell for cell in cells[:3]):
        cells = line.split()
    return [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in cells]


def _file_rows(path: Any, records: Mapping[str, Record]) -> Iterator[tuple[str, list[str]]]:
    for number, line in read_lines(path):
        if not (cells := _cells(line)):
            continue
        remark = cells[0].startswith("#") or cells[0] in ("track", "browser")
        if not remark or (cells[0] in records and "".join(cells[1:3]).isdecimal()):
            yield f"{name_of(path)}, line {number}", cells


def _typed_rows(source: Any, records: Mapping[str, Record]) -> Iterator[tuple[str, list[str]]]:
    for number, item in enumerate(source if isinstance(source, Iterable) else [source], 1):
        if isinstance(item, str):
            item = (item, 0, records[item].length if item in records else 0)
        yield f"interval {number}", [*map(str, item)] if isinstance(item, Iterable) else []


def read_intervals(source: Any, records: Mapping[str, Record]) -> list[Interval]:
    """From a file, or from (chrom, start, end), with or without a name, or records' names."""
    in_file = isinstance(source, str | os.PathLike)
    intervals = []
    for place, cells in (_file_rows if in_file else _typed_rows)(source, records):
        try:
            intervals.append(_interval(cells, records))
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
    if in_file and not intervals:
        raise InputError(f"{name_of(source)}: the file holds no intervals")
    return intervals


def read_regions(source: Any, records: Mapping[str, Record]) -> list[Interval]:
    """The union of the intervals, in the genome's order; with no source, every record."""
    if source is None:
        return [Interval(record, 0, record.length) for record in records.values() if record.length]
    merged: list[Interval] = []
    for new in sorted(read_intervals(source, records), key=lambda it: (it.record.number, it.start)):
        if merged and merged[-1].record is new.record and new.start <= merged[-1].end:
            merged[-1] = merged[-1]._replace(end=max(merged[-1].end, new.end))
        elif new.start < new.end:
            merged.append(new)
    return merged
