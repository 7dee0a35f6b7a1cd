"""Makes seeded inputs with the features that break searches."""

from pathlib import Path

from .brute import pieces, rc

LETTERS = {"dna": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWY", "text": "abAB .>;!~"}
ROOT = Path(__file__).parent.parent
SAMPLE = ROOT / "config" / "sample"

F = "ACGTTGCAAGGCTTAGCATC"
R = "TGACCGATAGCTTCAGGTCA"


def letters(rng, length, symbols="ACGT"):
    return "".join(rng.choices(symbols, k=length))


def mutated(rng, text, changes, symbols="ACGT", indels=False):
    changed = list(text)
    for _ in range(changes if text else 0):
        sizes = (0, 1, 2) if indels else (1,)
        changed[rng.randrange(len(text))] = letters(rng, rng.choice(sizes), symbols)
    return "".join(changed)


def _stretch(rng, alphabet, symbols, so_far):
    kind = rng.randrange(9)
    start = rng.randrange(len(so_far) + 1)
    copy = so_far[start : start + rng.randint(5, 120)]
    if kind == 0 and alphabet != "text":
        return letters(rng, rng.choice((1, 1, 2, 35)), "NNNRy" if alphabet == "dna" else "X")
    if kind == 1:
        return letters(rng, rng.randint(1, 7), symbols) * rng.randint(2, 25)
    if kind == 2:
        return mutated(rng, copy, rng.randrange(3), symbols)
    if kind == 3 and alphabet == "dna":
        return mutated(rng, rc(copy.upper()), rng.randrange(3))
    if kind == 4 and alphabet == "dna":
        half = letters(rng, rng.randint(2, 20))
        return half + rc(half)
    plain = letters(rng, rng.randint(1, 60), symbols)
    return plain.lower() if kind == 5 and alphabet != "text" else plain


def genome(rng, size=600, alphabet="dna"):
    """Records with unknown runs, repeats on both strands, palindromes and lower case. Some are
    tiny or empty."""
    symbols = LETTERS[alphabet]
    symbols = symbols if rng.random() < 0.7 else "".join(rng.sample(symbols, 2))
    records, so_far = {}, ""
    while len(so_far) < size:
        wanted, text = rng.choice((0, 1, 3, size // 8, size // 2, size)), ""
        while len(text) < wanted:
            text += _stretch(rng, alphabet, symbols, so_far + text)
        text = text[:wanted]
        # A FASTA line cannot start with these, and loses the spaces at its ends.
        records[f"r{len(records)}"] = text = text.lstrip(" >;").rstrip()
        so_far += text
    return records


def sampled(rng, records, length, alphabet="dna"):
    """Known letters of the genome, often from the very end of a piece; at most `length`."""
    text = rng.choice(pieces(records, alphabet))[2]
    last = max(0, len(text) - length)
    start = rng.choice((0, last, rng.randint(0, last), rng.randint(0, last)))
    found = text[start : start + length]
    return rc(found) if alphabet == "dna" and rng.random() < 0.4 else found


def blurred(rng, text, alphabet="dna"):
    """With some letters that match more than one."""
    wild = {"dna": "RYSWKMBDHVNNN", "protein": "X", "text": "a"}[alphabet]
    return mutated(rng, text, rng.choice((1, 2, len(text) // 2)), wild)


def fasta(records, width=0):
    def body(text):
        step = width or len(text) or 1
        return "".join(text[at : at + step] + "\n" for at in range(0, len(text), step))

    return "".join(f">{name}\n{body(text)}" for name, text in records.items())


def read_fasta(text):
    entries = (entry.partition("\n")[::2] for entry in text[1:].split("\n>"))
    return {header.split()[0]: body.replace("\n", "") for header, body in entries}


def files_of(folder):
    """What a folder holds, less Snakemake's mark."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {
        str(path.relative_to(folder)): path.read_bytes()
        for path in paths
        if path.name != ".snakemake_timestamp"
    }
