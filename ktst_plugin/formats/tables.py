"""Reads tables as people save them: TSV, CSV or a workbook, with or without a header.

A reader names the columns that it needs. They are found by the header's words, or with no header
by what the cells hold. Where that could go two ways, the file is refused.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ..errors import InputError, shown
from .source import LONGEST_LINE, fault

Row = tuple[int, list[str]]

SAMPLE_ROWS = 100
TELLING_LENGTH = 10
IN_BRACKETS = re.compile(r"\[[-+\d\s]*,[-+\d\s]*\]")
NAME_WORDS = (
    "name", "id", "identifier", "label", "query", "pair", "assay", "amplicon", "target", "record",
    "gene", "chrom", "primer", "oligo", "probe", "guide", "motif", "sample",
)  # fmt: skip
# Words that a header may add to the one that matters, as in "Forward primer sequence (5'-3')".
FILLERS = ("primer", "oligo", "probe", "guide", "query", "pair", "dna", "sequence", "seq", "to")


class Field(NamedTuple):
    """A column that a reader needs. `words` are its headers, the likeliest first. `fits` says
    whether a cell could belong to it."""

    title: str
    words: tuple[str, ...]
    fits: Callable[[str], bool]


class Layout(NamedTuple):
    name: int | None
    fields: list[int]
    has_header: bool


def _delimiter(lines: list[str], candidates: str) -> str:
    """The candidate that most lines have; of two that tie, the first."""
    bare = [re.sub(r'"[^"]*"', "x", IN_BRACKETS.sub("", line)) for line in lines]
    bare = [line.strip(" ") for line in bare if line.strip() and not line.startswith("#")]
    counts = {mark: sum(mark in line for line in bare) for mark in candidates}
    best = max(candidates, key=counts.__getitem__)
    return best if counts[best] and 2 * counts[best] >= len(bare) - 2 else ""


def _parse(lines: Iterable[tuple[int, str]], delimiter: str, name: str) -> Iterator[Row]:
    source = iter(lines)
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE))
    for number, line in source:
        if '"' not in line and "[" not in line:
            yield number, line.split(delimiter)
            continue
        # A quoted cell may go on over line ends, and a motif's gap holds a comma.
        texts = chain([line], (text for _, text in islice(source, SAMPLE_ROWS)))
        masked = (IN_BRACKETS.sub(lambda gap: gap[0].replace(",", "\0"), text) for text in texts)
        tidy = (re.sub(f'" +(?={delimiter}|$)', '"', text) + "\n" for text in masked)
        try:
            cells = next(csv.reader(tidy, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise fault(name, number, "a quotation mark is not closed, or is misplaced") from None
        yield number, [cell.replace("\0", ",") for cell in cells]


def split_lines(
    lines: Iterator[tuple[int, str]],
    name: str,
    split_at_spaces: Callable[[str], list[str]],
    delimiters: str = "\t;,",
) -> Iterator[Row]:
    """The rows of a text table that are not empty, with their cells trimmed."""
    lines = (line for line in lines if line[1].strip())
    sample = list(islice(lines, SAMPLE_ROWS))
    if sample and (declared := re.fullmatch(r'"?sep=([,;|\t])"?\s*', sample[0][1])):
        delimiter, sample = declared[1], sample[1:]
    else:
        delimiter = _delimiter([text for _, text in sample], delimiters)
    if delimiter:
        rows = _parse(chain(sample, lines), delimiter, name)
    else:
        rows = ((number, split_at_spaces(text.strip())) for number, text in chain(sample, lines))
    trimmed = ((number, [cell.strip() for cell in cells]) for number, cells in rows)
    return (row for row in trimmed if any(row[1]))


def _rank(cell: str, words: tuple[str, ...]) -> int | None:
    """How well a header's cell says one of the words, with 0 the best."""
    text = re.sub(r"\(.*?\)|\[.*?\]|(?<!\d)[35](?=\s*['\u2019\u2032])", " ", cell[:200])
    parts = re.findall(r"[a-z\d]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID)", " ", text).lower())
    for rank, word in enumerate(words):
        if word in parts and all(part == word or part in FILLERS for part in parts):
            return rank
    if words is NAME_WORDS and parts[-1:] in (["name"], ["id"]):
        return 1
    return None


def _columns_called(cells: list[str], words: tuple[str, ...], taken: list[int]) -> list[int]:
    ranks = {at: _rank(cell, words) for at, cell in enumerate(cells) if at not in taken}
    best = min((rank for rank in ranks.values() if rank is not None), default=-1)
    return [at for at, rank in ranks.items() if rank == best]


def _header_layout(row: Row, fields: Sequence[Field], name: str) -> Layout | None:
    number, cells = row
    found = [_columns_called(cells, field.words, []) for field in fields]
    if not all(found):
        return None
    for field, columns in zip(fields, found, strict=True):
        if len(columns) > 1:
            both = " and ".join(shown(cells[at]) for at in columns[:2])
            raise fault(name, number, f"{both} could each be the {field.title}; rename one")
    taken = [columns[0] for columns in found]
    others = [at for at in range(len(cells)) if at not in taken]
    named = _columns_called(cells, NAME_WORDS, taken) or (others if len(others) == 1 else [])
    if not named and any(cells[at] for at in others):
        raise fault(name, number, "no column is clearly the name; call one of them Name")
    return Layout(named[0] if named else None, taken, True)


def _cell(cells: list[str], column: int | None) -> str:
    return cells[column] if column is not None and column < len(cells) else ""


def _bare_layout(sample: list[Row], fields: Sequence[Field], name: str) -> Layout:
    """With no header, the name comes first, unless the cells show that it comes last."""
    rows = [cells for _, cells in sample if not cells[0].startswith("#")] or [sample[0][1]]
    used = sorted({at for cells in rows for at, cell in enumerate(cells) if cell})
    titles = ", ".join(field.title for field in fields)
    if len(used) < len(fields):
        raise fault(name, sample[0][0], f"expected the columns name, {titles}")
    if len(used) == len(fields):
        return Layout(None, used, False)
    fitting = [
        at for at in used if 2 * sum(fields[0].fits(_cell(cells, at)) for cells in rows) > len(rows)
    ]
    # A short name such as BRCA is also a valid sequence, so it shows nothing.
    telling = all(len(_cell(cells, used[0])) >= TELLING_LENGTH for cells in rows)
    if len(fitting) == len(fields) and (telling or used[0] not in fitting):
        return Layout(next(at for at in used if at not in fitting), fitting, False)
    if len(fitting) > len(fields) and fitting[-1] != used[len(fields)]:
        message = f"several columns could be the {fields[-1].title}; add a header: name, {titles}"
        raise fault(name, sample[0][0], message)
    return Layout(used[0], used[1 : len(fields) + 1], False)


def _is_data(cells: list[str], layout: Layout, fields: Sequence[Field]) -> bool:
    return all(
        field.fits(_cell(cells, at)) for field, at in zip(fields, layout.fields, strict=True)
    )


def find_header(sample: list[Row], fields: Sequence[Field], name: str) -> tuple[int, Layout] | None:
    """Which of a table's first rows is its header, if one is. A title may use the same words, but
    it fills only one cell."""
    found, width = None, 0
    for at, row in enumerate(sample):
        filled = sum(map(bool, row[1]))
        # "probe<TAB>ACGTACGT" is a row of data, although a header might say "probe".
        if filled <= width or any(len(cell) >= 4 and _is_plain(cell) for cell in row[1]):
            continue
        if layout := _header_layout(row, fields, name):
            found, width = (at, layout), filled
        if width > 1:
            break
    return found


def _is_plain(cell: str) -> bool:
    return not cell.upper().strip("ACGTU")


def read_columns(
    rows: Iterator[Row], fields: Sequence[Field], name: str
) -> Iterator[tuple[int, str, list[str]]]:
    """Yields the line, the name or "", and the cell of each field."""
    sample = list(islice(rows, SAMPLE_ROWS))
    if not sample:
        return
    header = None
    if found := find_header(sample, fields, name):
        at, layout = found
        for number, cells in sample[:at]:
            if _is_data(cells, layout, fields) and not cells[0].startswith("#"):
                message = f"this row is above the header on line {sample[at][0]}; move it below"
                raise fault(name, number, message)
        header, sample = sample[at][1], sample[at + 1 :]
    else:
        layout = _bare_layout(sample, fields, name)
    width = max(map(len, [header] if header else [cells for _, cells in sample]))
    for number, cells in chain(sample, rows):
        if cells == header or (cells[0].startswith("#") and not _is_data(cells, layout, fields)):
            continue
        if len(cells) > width and any(cells[width:]):
            raise fault(name, number, f"the row has {len(cells)} cells, and the table {width}")
        yield number, _cell(cells, layout.name), [_cell(cells, at) for at in layout.fields]


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value).strip()


def workbook_rows(chunks: Iterator[bytes], fields: Sequence[Field], name: str) -> Iterator[Row]:
    """The rows of the one sheet that holds the table."""
    from io import BytesIO

    from python_calamine import CalamineError, CalamineWorkbook

    sheets: dict[str, list[Row]] = {}
    try:
        book = CalamineWorkbook.from_filelike(BytesIO(b"".join(chunks)))
        for title in book.sheet_names:
            values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = [(number, [*map(_cell_text, row)]) for number, row in enumerate(values, 1)]
            if rows := [row for row in rows if any(row[1])]:
                sheets[title] = rows
    except CalamineError as error:
        raise InputError(f"{name}: not a workbook that can be read ({error})") from None
    holding = [
        title
        for title, rows in sheets.items()
        if find_header(rows[:SAMPLE_ROWS], fields, name)
        or any(len(cell) > 9 and _is_plain(cell) for _, row in rows[:SAMPLE_ROWS] for cell in row)
    ] or list(sheets)
    if len(holding) > 1:
        both = " and ".join(map(shown, holding[:2]))
        raise InputError(f"{name}: the sheets {both} both hold a table; save one by itself")
    return iter(sheets[holding[0]] if holding else [])
