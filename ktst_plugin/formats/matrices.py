"""Reads position frequency matrices in the JASPAR and the MEME minimal formats."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..errors import InputError, shown
from .fasta import check_name, name_in
from .source import fault, name_of, read_lines

MOST_COLUMNS = 200
MEME_SITES = 20.0
SYMBOLS = {"dna": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWY"}

Lines = list[tuple[int, str]]


class Matrix(NamedTuple):
    """`columns` has the counts of each place, in the order of SYMBOLS."""

    name: str
    columns: list[list[float]]


def _numbers(words: Any) -> list[float]:
    numbers = []
    for word in words:
        try:
            numbers.append(float(word))
        except (TypeError, ValueError):
            raise ValueError(f"{shown(word)} is not a number") from None
        if not 0 <= numbers[-1] <= 1e15:
            raise ValueError(f"{shown(word)} is not a count or a probability")
    return numbers


def _checked(name: str, columns: list[list[float]]) -> Matrix:
    if not 0 < len(columns) <= MOST_COLUMNS:
        raise ValueError(
            f"{shown(name)} has {len(columns)} columns; it may have 1 to {MOST_COLUMNS}"
        )
    for number, column in enumerate(columns, 1):
        if not sum(column):
            raise ValueError(f"column {number} of {shown(name)} is all zeros")
    return Matrix(name, columns)


def _from_rows(name: str, rows: Mapping[str, list[float]], alphabet: str) -> Matrix:
    symbols = SYMBOLS[alphabet]
    if sorted(rows) != sorted(symbols):
        raise ValueError(
            f"{shown(name)} has rows for {''.join(rows) or 'nothing'}, "
            f"but a {alphabet} index needs {symbols}"
        )
    if len({len(row) for row in rows.values()}) > 1:
        raise ValueError(f"the rows of {shown(name)} differ in length")
    return _checked(name, [[*column] for column in zip(*map(rows.get, symbols), strict=True)])


def _blocks(lines: Lines, opener: str) -> Iterator[Lines]:
    starts = [at for at, (_, text) in enumerate(lines) if text.startswith(opener)]
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=False):
        yield lines[start:end]


def _jaspar(block: Lines, file: str, alphabet: str) -> Matrix:
    rows: dict[str, list[float]] = {}
    line = block[0][0]
    try:
        for line, text in block[1:]:  # noqa: B007
            words = re.sub(r"[\[\]|:]", " ", text).split()
            labelled = bool(words) and len(words[0]) == 1 and words[0].isalpha()
            letter = words.pop(0).upper() if labelled else (SYMBOLS[alphabet][len(rows) :] + "?")[0]
            letter = "T" if letter == "U" and alphabet == "dna" else letter
            if letter in rows:
                raise ValueError(f"a second row for {letter}")
            rows[letter] = _numbers(words)
        line = block[0][0]
        return _from_rows(name_in(block[0][1][1:]), rows, alphabet)
    except ValueError as error:
        raise fault(file, line, str(error)) from None


def _meme_column(text: str, alphabet: str) -> list[float]:
    shares, wanted = _numbers(text.split()), len(SYMBOLS[alphabet])
    if len(shares) != wanted:
        raise ValueError(f"{len(shares)} probabilities, but a {alphabet} index needs {wanted}")
    if not math.isclose(sum(shares), 1, abs_tol=0.05):
        raise ValueError(f"the probabilities add up to {sum(shares):g}, not 1")
    return shares


def _meme(block: Lines, file: str, alphabet: str) -> Matrix:
    line = block[0][0]
    try:
        name = name_in(block[0][1].removeprefix("MOTIF"))
        if not (found := next(_blocks(block, "letter-probability"), None)):
            raise ValueError(f"{shown(name)} has no letter-probability matrix")
        line, heading = found[0]
        facts = dict(re.findall(r"(\w+)\s*=\s*(\S+)", heading))
        sites = _numbers([facts.get("nsites", 0)])[0] or MEME_SITES
        columns = []
        for line, text in found[1:]:  # noqa: B007
            if text[0].isalpha() or text.startswith(("--", "**")):
                break
            columns.append([share * sites for share in _meme_column(text, alphabet)])
        line = found[0][0]
        if facts.get("w", str(len(columns))) != str(len(columns)):
            raise ValueError(f"w= {facts['w']}, but {len(columns)} rows follow")
        return _checked(name, columns)
    except ValueError as error:
        raise fault(file, line, str(error)) from None


def _read_file(path: Any, alphabet: str) -> list[Matrix]:
    file = name_of(path)
    lines = [(number, text.strip()) for number, text in read_lines(path)]
    lines = [line for line in lines if line[1] and not line[1].startswith("#")]
    meme = any(text.startswith("MOTIF") for _, text in lines)
    if not lines:
        raise InputError(f"{file}: the file holds no matrices")
    if not meme and not lines[0][1].startswith(">"):
        raise fault(file, lines[0][0], "expected JASPAR, which starts with >name, or MEME's MOTIF")
    matrices = []
    first_lines: dict[str, int] = {}
    for block in _blocks(lines, "MOTIF" if meme else ">"):
        matrices.append((_meme if meme else _jaspar)(block, file, alphabet))
        name, line = matrices[-1].name, block[0][0]
        if (first := first_lines.setdefault(name, line)) != line:
            message = f"a second matrix is named {shown(name)}; the first is at line {first}"
            raise fault(file, line, message)
    return matrices


def read_matrices(source: Any, alphabet: str) -> list[Matrix]:
    """From a file, or from a mapping of each name to each letter's counts."""
    if isinstance(source, str | os.PathLike):
        return _read_file(source, alphabet)
    try:
        return [
            _from_rows(
                check_name(str(name)),
                {letter.upper(): _numbers(counts) for letter, counts in rows.items()},
                alphabet,
            )
            for name, rows in source.items()
        ]
    except (AttributeError, TypeError):
        raise InputError("matrices: expected a file, or {name: {letter: counts}}") from None
    except ValueError as error:
        raise InputError(f"matrices: {error}") from None
