"""Reads structured motifs, such as WN[-1,2]KW[2,4]Y."""

import re
from collections.abc import Iterable
from itertools import chain, pairwise
from typing import Any, NamedTuple

from ..errors import InputError, shown
from .fasta import LETTERS, reverse_complement, stray_letter
from .queries import LONGEST_BED_NAME, all_typed, is_path, place_of
from .sequences import SequenceFile, table_name, tidy

LONGEST_SPAN = 100_000
MOST_BOXES = 100
GAP = re.compile(r"\[\s*([-+]?[0-9]{1,9})\s*(?:,\s*([-+]?[0-9]{1,9})\s*)?\]")


class Box(NamedTuple):
    """Letters, and the gap before them."""

    letters: str
    least_gap: int = 0
    most_gap: int = 0


class Motif(NamedTuple):
    name: str
    boxes: list[Box]

    def is_palindrome(self) -> bool:
        letters = [box.letters for box in self.boxes]
        gaps = [box[1:] for box in self.boxes[1:]]
        return gaps == gaps[::-1] and letters == [*map(reverse_complement, reversed(letters))]


def _fault(text: str, offset: int, message: str) -> ValueError:
    return ValueError(f"character {offset + 1} of {shown(text)}: {message}")


def _letters(text: str, start: int, end: int, alphabet: str) -> str:
    if start == end:
        raise _fault(text, start, "a gap needs letters on both sides")
    for offset in range(start, end):
        if text[offset] in "[]":
            raise _fault(text, offset, "a gap is written [least,most], in whole numbers")
        if text[offset] not in LETTERS[alphabet]:
            raise _fault(text, offset, stray_letter(text[offset], alphabet))
    return text[start:end]


def parse_motif(text: str, alphabet: str) -> list[Box]:
    """Raises ValueError, with the place, if the tidy text is not a motif."""
    if not text:
        raise ValueError("there is no motif")
    gaps = list(GAP.finditer(text))
    if len(gaps) >= MOST_BOXES:
        raise ValueError(f"the motif has more than {MOST_BOXES} boxes")
    edges = [*(gap.start() for gap in gaps), len(text)]
    boxes = [Box(_letters(text, 0, edges[0], alphabet))]
    for gap, end in zip(gaps, edges[1:], strict=True):
        boxes.append(Box(_letters(text, gap.end(), end, alphabet), *map(int, gap.groups(gap[1]))))
    for gap, (before, box) in zip(gaps, pairwise(boxes), strict=True):
        if box.least_gap > box.most_gap:
            raise _fault(text, gap.start(), "the gap's least length is above its most")
        if -box.least_gap > min(len(before.letters), len(box.letters)):
            raise _fault(text, gap.start(), "the boxes would overlap by more than the shorter one")
    if sum(len(box.letters) + max(box.most_gap, 0) for box in boxes) > LONGEST_SPAN:
        raise ValueError(f"the motif can span more than {LONGEST_SPAN:,} letters")
    return boxes


def read_motifs(source: Any, patterns: Iterable[str], alphabet: str, errors: int) -> list[Motif]:
    def fits(text: str) -> bool:
        letters = GAP.sub("", tidy(text, alphabet))
        return bool(letters) and not letters.lstrip(LETTERS[alphabet])

    file, entries = "", []
    if is_path(source):
        opened = SequenceFile(source)
        file, entries = opened.name, list(opened.entries(alphabet, fits, LONGEST_SPAN))
        if not entries:
            raise InputError(f"{file}: the file holds no motifs")
    motifs = []
    first_lines: dict[str, int] = {}
    for line, name, text in chain(entries, all_typed(source, patterns)):
        try:
            text, name = tidy(text, alphabet), table_name(name)
            boxes = parse_motif(text, alphabet)
            if sum(len(box.letters) for box in boxes) <= errors:
                raise ValueError(f"with {errors} mismatches the motif would match everywhere")
            if name and first_lines.setdefault(name, line) != line:
                first = place_of(file, first_lines[name])
                raise ValueError(f"a second motif is named {shown(name)}; the first is at {first}")
        except ValueError as error:
            raise InputError(f"{place_of(file, line)}: {error}") from None
        unnamed = text if len(text) <= LONGEST_BED_NAME else f"motif_{line % 10**12}"
        motifs.append(Motif(name or unnamed, boxes))
    return motifs
