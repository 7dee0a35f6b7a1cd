"""Each target takes any bytes. It may end in a KtstError, but in nothing else."""

import json
import random
import struct
import warnings
from contextlib import suppress
from pathlib import Path

import ktst_plugin as ktst
from ktst_plugin.index import layout
from ktst_plugin.pipeline.config import check_config
from ktst_plugin.pipeline.config_file import read_config

from .. import made

RECORDS = {"lambda": made.letters(random.Random(0), 150), "X_gap": "ACGTNNac", "X_alu": made.F}
READERS = {
    "probes.fa": lambda index, path: index.search(path, max_hits=1, threads=1),
    "guides.tsv": lambda index, path: index.search(path, max_hits=1, threads=1),
    "pairs.csv": lambda index, path: index.pcr(path, mismatches=0, threads=1),
    "regions.bed": lambda index, path: index.unique(regions=path, threads=1),
    "variants.vcf": lambda index, path: index.design([], variants=path, min_allele_frequency=0.1),
    "matrices.jaspar": lambda index, path: index.profile(path, threads=1),
    "scores.tsv": lambda index, path: index.associate(path, 1, threads=1),
    "motifs.tsv": lambda index, path: index.motif(path, threads=1),
    "genome.fa": lambda index, path: ktst.build(path, "built", force=True, threads=1),
    "config.yaml": lambda index, path: check_config(read_config(path)),
}
TYPED = {
    "motifs.tsv": "name\tmotif\na\tAC[-1,2]KW[2]Y\n\"b\"\t5'-GAT TACA-3'\n",
    "genome.fa": made.fasta(RECORDS, 60),
    "regions.bed": "track x\nlambda\t3\t90\tname\nX_gap 0 8\n",
    "scores.tsv": "name;score\nlambda;1,5\nX_gap;2\nX_alu;-3e2\n",
    "config.yaml": (made.ROOT / "config/config.yaml").read_text(),
}
OTHER_FORMS = {
    "probes.fa": "@a\nACGT\n+\nIIII\n",
    "pairs.csv": f"c\t0\t9\ts_1_LEFT_1\t1\t+\t{made.F}\nc\t9\t20\ts_1_RIGHT_1\t1\t-\t{made.R}\n",
    "matrices.jaspar": "MOTIF a\nletter-probability matrix: w= 2 nsites= 3\n1 0 0 0\n.5 .5 0 0\n",
    "variants.vcf": '##fileformat=VCFv4.2\n##FORMAT=<ID=GT,Number=1,Type=String,Description="">\n'
    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ts\n"
    "lambda\t9\t.\tAC\tA\t.\t.\tAC=1;AN=4\tGT\t0/1\nlambda\t20\t.\tA\t<DEL>\t.\t.\tEND=30\tGT\t1|.\n",
}
INDEX_FILES = (*layout.FILES, layout.MANIFEST)


def prepare():
    """Makes the index that the targets use, in the working directory."""
    Path("g.fa").write_text(made.fasta(RECORDS))
    ktst.build("g.fa", "g.ktst", force=True)


def readers(data):
    """The first byte picks a reader, and the rest is its file."""
    Path("input.dat").write_bytes(data[1:])
    read = list(READERS.values())[data[0] % len(READERS) if data else 0]
    with warnings.catch_warnings(), suppress(ktst.KtstError), ktst.Index("g.ktst") as index:
        warnings.simplefilter("ignore", ktst.KtstWarning)
        read(index, Path("input.dat"))


def _reseal(folder):
    """Makes the checksums fit, so that the checks behind them are reached."""
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        fields = json.loads((folder / layout.MANIFEST).read_bytes())
        for name in layout.FILES:
            fields["checksums"][name] = layout.xxh3_64(
                (folder / name).read_bytes()[:-64]
            ).hexdigest()
        (folder / layout.MANIFEST).write_bytes(layout._sealed(fields))


def loader(data):
    """Each four bytes pick a file of the index, a place in it, and a byte to put or a cut."""
    files = {name: bytearray(Path("g.ktst", name).read_bytes()) for name in INDEX_FILES}
    for choice, place, value in struct.iter_unpack("<BHB", data[: len(data) // 4 * 4]):
        own = files[INDEX_FILES[choice % len(INDEX_FILES)]]
        place %= len(own) + 1
        own[place : place + (choice < 240)] = bytes([value]) * (choice < 225 or choice >= 240)
    folder = Path("damaged")
    folder.mkdir(exist_ok=True)
    for name, own in files.items():
        (folder / name).write_bytes(own)
    if len(data) % 4 != 3:
        _reseal(folder)
    with suppress(ktst.KtstError), ktst.Index(folder) as index:
        index.info()
        index.search(["ACG", made.F], mismatches=1, sort="position", threads=1)
        index.unique(threads=1)
        for node in index.root.children:
            node.positions(), node.suffix_link


def seeds(target):
    """Valid inputs to start from. Call `prepare` first."""
    rng = random.Random(0)
    if target == "readers":
        for number, name in enumerate(READERS):
            texts = (TYPED.get(name) or (made.SAMPLE / name).read_text(), OTHER_FORMS.get(name))
            yield from (bytes([number]) + text.encode() for text in texts if text)
    elif target == "loader":
        yield from (rng.randbytes(size) for size in (4, 4, 8, 7) * 50)
    elif target == "parsers":
        rows = [
            "a\t0\t1\tq\nb\t0\t1\n",
            "ACGT\tq\t1\nNNAC\t\t2\n",
            made.fasta(RECORDS, 30) + ";x\n",
        ]
        yield from (rng.randbytes(8) + text.encode() for text in rows * 10)
    else:
        yield from (rng.randbytes(2000) for _ in range(300))


def mutants(inputs, count):
    """Seeded edits of the inputs, for tests that have no fuzzing engine."""
    rng = random.Random(1)
    for _ in range(count):
        data = bytearray(rng.choice(inputs))
        for _ in range(rng.choice((1, 1, 2, 8))):
            at = rng.randrange(1, len(data) + 1)
            new = rng.choice((rng.randbytes(1), bytes([rng.choice(b'\t\n\r ,;"[]>#-09.:{')]), b""))
            data[at : at + rng.choice((0, 1, 1, 1, 5))] = new
        yield bytes(data)
