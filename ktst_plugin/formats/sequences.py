"""Cleans a sequence as a person or a vendor wrote it, and lists the named sequences in a file."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ..errors import shown
from .fasta import LETTERS, check_name, name_in, stray_letter
from .source import WORKBOOK_MARKS, Path, as_text, fault, lines_of, name_of, peek, read_bytes

PRIME = "['`\u00b4\u2018\u2019\u2032\u02b9]"
DASH = "[-\u2010-\u2015\u2212]"
END_MARKS = f"^5{PRIME}?{DASH}?(?=[A-Z/])|(?<=[A-Z/]){DASH}?3{PRIME}?$"
SEQUENCE_WORDS = (
    "sequence", "seq", "sequences", "bases", "peptide", "pattern", "motif", "spacer", "protospacer",
    "oligo", "primer", "probe", "guide", "query",
)  # fmt: skip


class Entry(NamedTuple):
    """A sequence as it was written. `name` is empty if it has none."""

    line: int
    name: str
    text: str


def tidy(text: str, alphabet: str) -> str:
    """Drops spaces and the marks of the 5' and 3' ends, and settles case and U."""
    if alphabet == "text":
        return text
    text = "".join(text.split())
    if text.isascii():
        text = text.upper()
    else:
        # Only ASCII changes case, so that no other letter can turn into a valid one.
        text = re.sub("[a-z]+", lambda run: run[0].upper(), re.sub("[\u200b\ufeff]", "", text))
    if alphabet != "dna":
        return text
    return (text if text.isalpha() else re.sub(END_MARKS, "", text)).replace("U", "T")


def clean(text: str, alphabet: str) -> str:
    """The tidy sequence. Raises ValueError, with the place, if it is not one."""
    letters = tidy(text, alphabet)
    if not letters:
        raise ValueError("there is no sequence")
    if stray := letters.lstrip(LETTERS[alphabet]):
        if alphabet == "dna" and re.match(f"3{PRIME}", letters):
            raise ValueError("the sequence is written 3' to 5'; write it 5' to 3'")
        place = len(letters) - len(stray) + 1
        raise ValueError(f"letter {place} of {shown(letters)}: {stray_letter(stray[0], alphabet)}")
    return letters


def is_sequence(text: str, alphabet: str) -> bool:
    letters = tidy(text, alphabet)
    return bool(letters) and not letters.lstrip(LETTERS[alphabet])


def table_name(text: str) -> str:
    """A name from a cell, on one line; it may be empty."""
    name = " ".join(text.split())
    return name and check_name(name)


def split_at_spaces(line: str, alphabet: str) -> list[str]:
    """Tells a name and a sequence from one sequence that is printed in groups."""
    if alphabet == "text":
        return [line]
    line = line[1:-1] if line[0] == line[-1] == '"' else line
    words = re.sub(r"\[[^\]]*\]", lambda gap: "".join(gap[0].split()), line).split()
    if len(words) < 2 or line[0] == "#" or re.match(f"5{PRIME}", line):
        return [line]
    sizes = [len(word) for word in words]
    grouped = len(set(sizes[:-1])) == 1 and sizes[-1] <= sizes[0] <= 10
    if grouped and is_sequence(line, alphabet):
        return [line]
    return [words[0], " ".join(words[1:])]


def fasta_entries(lines: Iterator[tuple[int, str]], name: str, longest: int) -> Iterator[Entry]:
    header: tuple[int, str] | None = None
    pieces: list[str] = []
    size = 0
    for number, line in lines:
        line = line.strip()
        if line.startswith(">"):
            if header:
                yield Entry(*header, "".join(pieces))
            try:
                header, pieces, size = (number, name_in(line[1:])), [], 0
            except ValueError as error:
                raise fault(name, number, str(error)) from None
        elif header and not line.startswith(";"):
            pieces.append(line)
            if (size := size + len(line)) > 2 * longest:
                raise fault(name, header[0], f"the sequence is longer than {longest:,} letters")
    if header:
        yield Entry(*header, "".join(pieces))


def fastq_entries(lines: Iterator[tuple[int, str]], name: str) -> Iterator[Entry]:
    filled = ((number, line.strip()) for number, line in lines if line.strip())
    for number, header in filled:
        sequence, plus, quality = (next(filled, (0, ""))[1] for _ in range(3))
        try:
            if header[0] != "@" or plus[:1] != "+" or len(quality) != len(sequence):
                raise ValueError("not a whole FASTQ record: @name, sequence, +, as many qualities")
            yield Entry(number, name_in(header[1:]), sequence)
        except ValueError as error:
            raise fault(name, number, str(error)) from None


class SequenceFile:
    """A file of sequences, opened and recognised. `kind` is fasta, fastq, table or workbook."""

    def __init__(self, path: Path) -> None:
        self.name = name_of(path)
        head, self.chunks = peek(read_bytes(path), 4)
        self.kind = "workbook"
        if not head.startswith(WORKBOOK_MARKS):
            head, self.chunks = peek(as_text(self.chunks, self.name), 1 << 16)
            start = re.sub(rb"\A(\s*[;#].*)*\s*", b"", head[: 1 << 16])
            self.kind = "fasta" if start.startswith(b">") else "table"
            if re.match(rb"@.*\n(\s*[^\s,;]+\s*\n\s*\+|[^\s,;]+\s*\Z)", start):
                self.kind = "fastq"

    def entries(self, alphabet: str, fits: Callable[[str], bool], longest: int) -> Iterator[Entry]:
        """`fits` tells a table's sequences from its other cells."""
        if self.kind == "fasta":
            return fasta_entries(lines_of(self.chunks, self.name), self.name, longest)
        if self.kind == "fastq":
            return fastq_entries(lines_of(self.chunks, self.name), self.name)
        return self._table_entries(alphabet, fits)

    def _table_entries(self, alphabet: str, fits: Callable[[str], bool]) -> Iterator[Entry]:
        from . import tables

        fields = [tables.Field("sequence", SEQUENCE_WORDS, fits)]
        if self.kind == "workbook":
            rows = tables.workbook_rows(self.chunks, fields, self.name)
        else:
            rows = tables.split_lines(
                lines_of(self.chunks, self.name),
                self.name,
                lambda line: split_at_spaces(line, alphabet),
                "\t" if alphabet == "text" else "\t;,",
            )
        for line, label, (text,) in tables.read_columns(rows, fields, self.name):
            if len(label) >= 15 and not label.upper().strip("ACGT") and label != text:
                message = "two columns hold sequences; add a header: name, sequence"
                raise fault(self.name, line, message)
            yield Entry(line, label, text)
