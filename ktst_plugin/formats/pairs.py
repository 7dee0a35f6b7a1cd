"""Reads primer pairs: a table of name, forward and reverse, or an ARTIC primer.bed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, islice, product
from typing import Any

from ..errors import InputError, shown
from . import tables
from .queries import Rows, is_path
from .sequences import SequenceFile, clean, is_sequence, table_name
from .source import fault, lines_of

LONGEST_PRIMER = 1000
_is_primer = partial(is_sequence, alphabet="dna")
FIELDS = (
    tables.Field("forward", ("forward", "fwd", "fw", "for", "left", "sense", "f"), _is_primer),
    tables.Field("reverse", ("reverse", "rev", "rv", "right", "antisense", "r"), _is_primer),
)
ARTIC_NAME = re.compile(r"(.+)_(LEFT|RIGHT|PROBE)(_\w+)?")

# The line, the name or "", and the two primers as they were written.
Pair = tuple[int, str, list[str]]


def _is_primer_bed(cells: list[str]) -> bool:
    return len(cells) >= 4 and cells[1].isdecimal() and cells[2].isdecimal() and (
        bool(ARTIC_NAME.fullmatch(cells[3])) or cells[5:6] in (["+"], ["-"])
    )  # fmt: skip


def _artic_primers(rows: Iterable[tables.Row], file: str) -> dict[tuple[str, str], list[Any]]:
    """For each chrom and amplicon, its left and its right primers as (line, name, sequence)."""
    amplicons: dict[tuple[str, str], list[Any]] = {}
    for line, cells in rows:
        if cells[0].startswith("#"):
            continue
        if len(cells) < 7:
            raise fault(file, line, "a primer.bed needs each primer's sequence in column 7")
        if not (named := ARTIC_NAME.fullmatch(cells[3])):
            message = f"{shown(cells[3])} is not of the form prefix_amplicon_LEFT_1 or _RIGHT_1"
            raise fault(file, line, message)
        if named[2] == "PROBE":
            continue
        right = named[2] == "RIGHT"
        if cells[5] != "+-"[right]:
            raise fault(file, line, f"a {named[2]} primer must be on strand {'+-'[right]}")
        # The specification numbers amplicons within a chrom, and lets their prefixes differ.
        number = re.search(r"_(\d+)$", named[1])
        sides = amplicons.setdefault((cells[0], number[1] if number else named[1]), [[], []])
        sides[right].append((line, cells[3], re.sub(r"^/5[^/]*/|/3[^/]*/$", "", cells[6])))
    return amplicons


def _artic_pairs(rows: Iterable[tables.Row], file: str) -> Iterator[Pair]:
    """Every left primer of an amplicon with every right one."""
    amplicons = _artic_primers(rows, file)
    taken: set[str] = set()
    for (chrom, _), (lefts, rights) in amplicons.items():
        if not lefts or not rights:
            line, name, _ = (lefts or rights)[0]
            raise fault(file, line, f"{shown(name)} has no {'RIGHT' if lefts else 'LEFT'} primer")
        for (line, left, forward), (_, right, reverse) in product(lefts, rights):
            alone = len(lefts) == len(rights) == 1
            name = left.rpartition("_LEFT")[0] if alone else f"{left}+{right}"
            name = f"{chrom}:{name}" if name in taken else name
            taken.add(name)
            yield line, name, [forward, reverse]


def _file_pairs(file: SequenceFile) -> Iterator[Pair]:
    if file.kind in ("fasta", "fastq"):
        raise fault(file.name, 1, "pairs must be a table of name, forward and reverse, not FASTA")
    if file.kind == "workbook":
        rows = tables.workbook_rows(file.chunks, FIELDS, file.name)
    else:
        rows = tables.split_lines(lines_of(file.chunks, file.name), file.name, str.split)
    sample = list(islice(rows, tables.SAMPLE_ROWS))
    first = next((cells for _, cells in sample if not cells[0].startswith("#")), [])
    if _is_primer_bed(first):
        return _artic_pairs(chain(sample, rows), file.name)
    return tables.read_columns(chain(sample, rows), FIELDS, file.name)


def _typed_pairs(source: Any) -> Iterator[Pair]:
    items = source.items() if isinstance(source, Mapping) else source
    for number, item in enumerate(items if isinstance(items, Iterable) else [items], 1):
        match item:
            case (name, (str(forward), str(reverse))) | (name, str(forward), str(reverse)):
                yield number, str(name), [forward, reverse]
            case (str(forward), str(reverse)) if not isinstance(source, Mapping):
                yield number, "", [forward, reverse]
            case _:
                raise InputError(f"pair {number}: expected a name and two primers")


def _rows(pairs: Iterable[Pair], file: str, mismatches: int) -> Iterator[str]:
    for line, name, texts in pairs:
        place, primers = f"{file}, line {line}" if file else f"pair {line}", []
        for field, text in zip(FIELDS, texts, strict=True):
            try:
                primers.append(clean(text, "dna"))
                if not mismatches < len(primers[-1]) <= LONGEST_PRIMER:
                    raise ValueError(
                        f"it has {len(primers[-1]):,} bases, and must have more than the "
                        f"{mismatches} mismatches allowed and at most {LONGEST_PRIMER:,}"
                    )
            except ValueError as error:
                raise InputError(f"{place}: the {field.title} primer: {error}") from None
        try:
            yield f"{' '.join(primers)}\t{table_name(name) or f'pair_{line}'}\t{line}\n"
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None


def read_pairs(rows: Rows, source: Any, mismatches: int) -> None:
    """Fills `rows` from a file, a mapping of name to primers, or (name, forward, reverse)."""
    if is_path(source):
        file = SequenceFile(source)
        rows.file = file.name
        rows.add(_rows(_file_pairs(file), file.name, mismatches))
        if not rows.size:
            raise InputError(f"{file.name}: the file holds no pairs")
    else:
        rows.file = "the pairs"
        rows.add(_rows(_typed_pairs(source), "", mismatches))
    rows.refuse_repeated_names("pair")
