"""Reads a score for each record, from a table or a mapping."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError, shown
from . import tables
from .names import Record, find_record
from .sequences import SequenceFile
from .source import fault, lines_of

NUMBER = re.compile(r"[-+\u2212]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
SCORE_WORDS = ("score", "value", "expression", "level", "logfc", "log2fc", "ratio", "signal")
FIELDS = (tables.Field("score", SCORE_WORDS, lambda cell: bool(NUMBER.fullmatch(cell))),)


def _file_scores(source: Any) -> Iterator[tuple[str, str, float]]:
    file = SequenceFile(source)
    if file.kind == "workbook":
        rows = tables.workbook_rows(file.chunks, FIELDS, file.name)
    else:
        rows = tables.split_lines(lines_of(file.chunks, file.name), file.name, str.split)
    marks: set[str] = set()
    for line, name, (cell,) in tables.read_columns(rows, FIELDS, file.name):
        if not NUMBER.fullmatch(cell):
            hint = "remove a row that has none, or if this is the header, call the column Score"
            raise fault(file.name, line, f"the score {shown(cell)} is not a number; {hint}")
        marks.update(mark for mark in ".," if mark in cell)
        if len(marks) > 1:
            raise fault(file.name, line, "the scores mix points and commas; use one decimal mark")
        number = float(cell.replace(",", ".").replace("\u2212", "-"))
        yield f"{file.name}, line {line}", name, number


def _typed_scores(source: Any) -> Iterator[tuple[str, str, float]]:
    try:
        return iter([("scores", str(name), float(score)) for name, score in source.items()])
    except (AttributeError, TypeError, ValueError):
        raise InputError("scores: expected a file, or a mapping of record to number") from None


def read_scores(source: Any, records: Mapping[str, Record]) -> dict[int, float]:
    """The scores by the records' numbers."""
    scores: dict[int, float] = {}
    typed = not isinstance(source, str | os.PathLike)
    for place, name, score in (_typed_scores if typed else _file_scores)(source):
        try:
            if not name:
                raise ValueError("expected a record's name and its score")
            number = find_record(records, name).number
            if number in scores:
                raise ValueError(f"a second score for {shown(name)}")
            if not math.isfinite(score):
                raise ValueError(f"the score of {shown(name)} is not a finite number")
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        scores[number] = score
    if len(scores) < 2:
        raise InputError(f"{'scores' if typed else source}: at least two records need a score")
    return scores
