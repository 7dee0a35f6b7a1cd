"""What the readers of genomes and of queries share about FASTA and its letters."""

from ..core import lib
from ..errors import shown
from .source import UNREADABLE

MOST_NAME_BYTES: int = lib.KTST_MAX_NAME

IUPAC = "ACGTUMRSVWYHKDBN"
LETTERS = {
    "dna": IUPAC,
    "protein": "ABCDEFGHIJKLMNOPQRSTUVWXYZ*",
    "text": "".join(map(chr, range(32, 127))),
}
COMPLEMENT = str.maketrans("ACGTMRSVWYHKDBN", "TGCAKYSBWRDMHVN")


def reverse_complement(letters: str) -> str:
    return letters.translate(COMPLEMENT)[::-1]


def check_name(name: str) -> str:
    """Raises ValueError if the name cannot stand in a row of output."""
    if name.isascii() and name.isprintable() and 0 < len(name) <= MOST_NAME_BYTES:
        return name
    if not name:
        raise ValueError("the name is missing")
    if any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in name):
        raise ValueError(f"the name {shown(name)} holds a control character")
    if UNREADABLE in name:
        raise ValueError(f"the name {shown(name)} is in an unknown encoding; save it as UTF-8")
    if len(name.encode()) > MOST_NAME_BYTES:
        raise ValueError(f"the name {shown(name)} is longer than {MOST_NAME_BYTES:,} bytes")
    return name


def name_in(header: str) -> str:
    """The name in a header, less its `>`: up to the first white space."""
    return check_name("".join(header.split(maxsplit=1)[:1]))


def stray_letter(letter: str, alphabet: str) -> str:
    """Says that a letter is outside the alphabet, and guesses why it is there."""
    called = {"dna": "an IUPAC DNA letter", "protein": "an amino acid", "text": "printable ASCII"}
    message = f"{shown(letter)} is not {called[alphabet]}"
    if letter in "-.~":
        return f"{message}; if this comes from an alignment, remove its gaps"
    if letter == ">":
        return f"{message}; if files were joined, one may lack its last line end"
    if letter.isdigit():
        return f"{message}; remove the numbering"
    if letter == "/":
        return f"{message}; remove modifications such as /5Phos/"
    if alphabet == "dna" and letter in "Ii":
        return f"{message}; is this a protein? For inosine, write N"
    if alphabet == "dna" and letter in "Xx":
        return f"{message}; is this a protein? For a masked base, write N"
    if alphabet == "dna" and letter.upper() in LETTERS["protein"]:
        return f"{message}; is this a protein?"
    return message
