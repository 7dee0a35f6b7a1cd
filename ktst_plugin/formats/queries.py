"""Turns queries from any source into checked rows for the core, before any search starts.

A row is "sequence<TAB>name<TAB>line". The rows are spooled, so their number costs no memory.
"""

import mmap
import os
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

from .. import core
from ..core import Job, lib
from ..errors import InputError, shown
from ..parallel import Task
from ..work import Work
from .sequences import Entry, SequenceFile, clean, fasta_entries, is_sequence, table_name
from .sink import Spool
from .source import LONGEST_LINE, fault, lines_of

LONGEST_QUERY = 1_000_000
LONGEST_BED_NAME = 255
# Queries that were typed in are numbered from here, after any file's lines.
TYPED = 10**15


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def typed_entries(source: Any, first: int = 0) -> Iterator[Entry]:
    """The entries of a mapping, or of a list of strings or of (name, sequence)."""
    items = source.items() if isinstance(source, Mapping) else source
    if not isinstance(items, Iterable):
        items = [items]
    for number, item in enumerate(items, TYPED + first + 1):
        name, text = item if isinstance(item, tuple | list) and len(item) == 2 else ("", item)
        if not isinstance(text, str):
            raise InputError(f"query {number % TYPED}: expected a sequence, not {shown(text)}")
        yield Entry(number, str(name), text)


def place_of(file: str, line: int) -> str:
    return f"{file}, line {line}" if line < TYPED else f"query {line % TYPED % 10**12}"


def all_typed(source: Any, patterns: Iterable[str]) -> Iterator[Entry]:
    """The queries that come from no file."""
    if source is not None and not is_path(source):
        yield from typed_entries(source)
    yield from typed_entries(patterns, 10**12)


class Rows(Spool):
    """Query rows. `file` is where they came from, for messages."""

    def __init__(self, folder: str | None) -> None:
        super().__init__(folder)
        self.file = ""
        self.name_hashes = Spool(folder)

    def __exit__(self, *_: object) -> None:
        self.name_hashes.__exit__()
        super().__exit__()

    @classmethod
    def in_file(cls, path: str) -> "Rows":
        """Rows that were saved before."""
        rows = cls(None)
        rows._file = open(path, "rb")  # noqa: SIM115
        rows.size = os.path.getsize(path)
        return rows

    def add(self, rows: Iterable[str]) -> None:
        batch: list[str] = []
        size = 0
        for row in rows:
            batch.append(row)
            if (size := size + len(row)) > 1 << 18:
                self._add_batch("".join(batch).encode())
                batch, size = [], 0
        self._add_batch("".join(batch).encode())

    def _add_batch(self, rows: bytes) -> None:
        self.write(rows)
        self.name_hashes.write(core.collect(lib.ktst_queries_hash, rows, len(rows)))

    def row_start(self, offset: int) -> int:
        """The start of the first row at or after an offset."""
        while 0 < offset < self.size:
            text = self.read(offset - 1, offset + 4095)
            if (found := text.find(b"\n")) >= 0:
                return offset + found
            offset += len(text)
        return min(offset, self.size)

    def blocks(self, size: int = 1 << 20) -> Iterator[bytes]:
        start = 0
        while start < self.size:
            end = self.row_start(start + size)
            yield self.read(start, end)
            start = end

    def refuse_repeated_names(self, what: str) -> None:
        if not (repeated := _repeated(self.name_hashes)):
            return
        first_lines: dict[bytes, int] = {}
        for row in (row for block in self.blocks() for row in block.splitlines()):
            _, name, line = row.split(b"\t")
            if name and lib.ktst_hash(name, len(name)) in repeated:
                if name in first_lines:
                    first = place_of(self.file, first_lines[name]).removeprefix(f"{self.file}, ")
                    raise InputError(
                        f"{place_of(self.file, int(line))}: a second {what} is named "
                        f"{shown(name.decode())}; the first is at {first}. Rename one"
                    )
                first_lines[name] = int(line)


def _repeated(hashes: Spool) -> set[int]:
    """The first of the hashes that occur twice or more."""
    count = hashes.size // 8
    if count < 1 << 16:
        data: bytes | mmap.mmap = hashes.read(0, hashes.size)
    else:
        data = mmap.mmap(hashes.descriptor(), 0, prot=mmap.PROT_READ)
    found = core.collect(lib.ktst_repeated_hashes, core.pointer(data, "uint64_t"), count)
    return set(memoryview(found).cast("Q")[:1000])


def _rows(entries: Iterable[Entry], file: str, alphabet: str, errors: int) -> Iterator[str]:
    for line, name, text in entries:
        try:
            letters = clean(text, alphabet)
            if len(letters) > LONGEST_QUERY:
                raise ValueError(f"the sequence is longer than {LONGEST_QUERY:,} letters")
            if len(letters) <= errors:
                raise ValueError(
                    f"the query has {len(letters)} letters, so with {errors} mismatches or edits "
                    "it would match everywhere; allow fewer than its length"
                )
            label = table_name(name)
        except ValueError as error:
            named = f" ({shown(name)})" if name else ""
            raise InputError(f"{place_of(file, line)}{named}: {error}") from None
        if not label and len(letters) > LONGEST_BED_NAME:
            label = f"query_{line % 10**12}"
        yield f"{letters}\t{label}\t{line}\n"


def _convert(data: bytes, line: int, file: str, alphabet: str, errors: int, job: Job) -> int:
    """Clean FASTA goes through the core; whatever it declines is read here, or explained."""
    try:
        rows = core.collect(
            lib.ktst_queries_from_fasta, core.ALPHABETS[alphabet], data, len(data), line,
            errors + 1, LONGEST_QUERY,
        )  # fmt: skip
    except core.Rejected:
        entries = fasta_entries(lines_of([data], file, line), file, LONGEST_QUERY)
        rows = bytearray("".join(_rows(entries, file, alphabet, errors)).encode())
    job.emit(0, rows)
    job.emit(1, core.collect(lib.ktst_queries_hash, core.pointer(rows), len(rows)))
    return len(data)


def _fasta_tasks(source: SequenceFile, alphabet: str, errors: int) -> Iterator[Task]:
    rest, line = b"", 1
    for chunk in source.chunks:
        data = rest + chunk
        cut = data.rfind(b"\n>") + 1 or data.rfind(b" >") + 1
        if cut and data[data.rfind(b"\n", 0, cut) + 1 : cut].strip():
            cut = 0
        rest = data[cut:]
        if cut:
            yield partial(_convert, data[:cut], line, source.name, alphabet, errors)
            line += lib.ktst_count_lines(data, cut)
        if len(rest) > LONGEST_LINE:
            raise fault(source.name, line, f"the sequence is longer than {LONGEST_QUERY:,} letters")
    yield partial(_convert, rest, line, source.name, alphabet, errors)


def read_queries(
    rows: Rows, source: Any, patterns: Iterable[str], alphabet: str, errors: int, work: Work
) -> None:
    """Fills `rows` from a file or a collection, and then from the patterns."""
    if is_path(source):
        file = SequenceFile(source)
        rows.file = file.name
        if file.kind == "fasta":
            work.into({0: rows, 1: rows.name_hashes}).run(
                _fasta_tasks(file, alphabet, errors), "reading queries"
            )
        else:
            entries = file.entries(alphabet, partial(is_sequence, alphabet=alphabet), LONGEST_QUERY)
            rows.add(_rows(entries, file.name, alphabet, errors))
        if not rows.size:
            raise InputError(f"{file.name}: the file holds no queries")
    rows.add(_rows(all_typed(source, patterns), "", alphabet, errors))
    rows.refuse_repeated_names("query")
