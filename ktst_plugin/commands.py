"""Every command's options, declared once. The flags, config keys, schema and reference follow."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from . import conflicts
from .core import BED, TSV, lib
from .errors import UsageError
from .options import Option, Settings, check_options

MOST_ERRORS: int = lib.KTST_MAX_ERRORS
HITS = ("bed", "tsv")


class Command(NamedTuple):
    """`formats` has the default first; a command with formats is an analysis of an index, in the
    module of its name. `extras` are its further outputs. The workflow cuts a `sharded` one into
    several jobs. Rows come `in_order` of position by themselves, or are put so in the `sorts`
    channels."""

    name: str
    summary: str
    example: str
    options: tuple[Option, ...]
    formats: tuple[str, ...] = ()
    extras: tuple[Option, ...] = ()
    conflicts: Callable[[Settings], Iterator[str]] = lambda _: iter(())
    dna_only: bool = False
    sharded: bool = False
    in_order: bool = False
    sorts: tuple[int, ...] = ()

    def check(self, given: Mapping[str, Any]) -> tuple[Settings, list[str]]:
        """The settings, and all that is wrong with them."""
        settings, faults = check_options(self.options, given)
        return settings, faults or list(self.conflicts(settings))

    def settings(self, given: Mapping[str, Any]) -> Settings:
        settings, faults = self.check(given)
        if faults:
            raise UsageError("; ".join(faults))
        return settings

    def misfits(self, settings: Settings, alphabet: str, depth: int) -> Iterator[str]:
        """Why the command cannot run on an index of this alphabet and depth."""
        if alphabet not in ("dna", "auto"):
            if self.dna_only:
                yield f"{self.name} needs a DNA index, as primers are DNA; this one is {alphabet}"
            if settings.get("strand") == "-" or settings.get("canonical"):
                yield f"a {alphabet} index has no minus strand"
            if self.name == "profile" and alphabet == "text":
                yield "profile needs a DNA or protein index, as matrices are over those letters"
        if "tm" in settings and settings["length"][1] > depth:
            yield (
                f"primers of up to {settings['length'][1]} bases need an index of at least that "
                f"depth, and this one has {depth}; lower `length` or build with a greater `depth`"
            )


def _input(name: str, text: str, required: bool = True) -> Option:
    return Option(name, "data", None, text, required=required, positional=True)


THREADS = Option("threads", "integer", None, "threads (default: all cores)", 1, 1024, short="-t")
FORCE = Option("force", "flag", False, "replace the index at the output, if there is one")
DEPTH = Option("depth", "integer", 32, "the tree's depth", 1, lib.KTST_MAX_DEPTH)
ALPHABET = Option(
    "alphabet", "choice", "auto", "auto tells DNA from protein",
    choices=("auto", "dna", "protein", "text"),
)  # fmt: skip
BUILDING = (
    Option("parts", "integer", None, "parts to sort apart and then merge (default: 1)", 1, 4096),
    Option("memory", "size", 4 << 30, "the most memory to allocate", 32 << 20, metavar="SIZE"),
    Option("exclude", "regex", None, "leave out records whose name has a match", metavar="REGEX"),
)
GENOMES = Option(
    "fasta", "path", None, "FASTA files", many=True, required=True, positional=True,
    metavar="GENOME",
)  # fmt: skip

STRAND = Option("strand", "choice", "both", "the strands to search", choices=("both", "+", "-"))
SORT = Option("sort", "choice", "query", "the order of the rows", choices=("query", "position"))
MISMATCHES = Option("mismatches", "integer", 0, "mismatches allowed", 0, MOST_ERRORS, short="-m")
PATTERN = Option("pattern", "text", (), "a query, typed in", many=True, short="-p", metavar="SEQ")
REGIONS = Option("regions", "data", None, "only these intervals", metavar="BED")
SUMMARY = Option("summary", "path", None, "also write a row for each query", metavar="FILE")
KMER = (
    Option("length", "integer", None, "the k-mers' length", 1, 1000, required=True, short="-k"),
    Option("canonical", "flag", False, "count a k-mer and its reverse complement as one"),
)

TM = Option("tm", "number", [57.0, 63.0], "melting temperature, in °C", -100, 150, pair=True)
GC = Option("gc", "number", [20.0, 80.0], "GC content, in percent", 0, 100, pair=True)
REACTION = (
    Option("monovalent", "number", 50.0, "monovalent cations, in mM", 0, 5000),
    Option("divalent", "number", 1.5, "divalent cations, in mM", 0, 1000),
    Option("dntp", "number", 0.6, "dNTPs, in mM", 0, 1000),
    Option("oligo", "number", 50.0, "the primer's concentration, in nM", 0.001, 10**6),
    Option("tm_model", "choice", "santalucia", "the nearest-neighbour parameters",
           choices=("santalucia", "breslauer")),
)  # fmt: skip
PRIMER_LIMITS = (
    Option("length", "integer", [18, 27], "primer length", 2, lib.KTST_MAX_PRIMER, pair=True),
    TM,
    GC,
    Option("max_run", "integer", 5, "the longest run of one base", 1, lib.KTST_MAX_PRIMER),
    Option("gc_clamp", "integer", 0, "3' bases that must be G or C", 0, lib.KTST_MAX_PRIMER),
    Option("skip_lowercase", "flag", False, "keep primers off soft-masked bases"),
    *REACTION,
)
BINDING = (
    MISMATCHES._replace(default=3, most=20, help="mismatches at which a primer still binds"),
    Option("end_mismatches", "integer", 1, "how many of them may be in its 3' end", 0, 20),
    Option("end_length", "integer", 5, "the length of that end", 0, 1000),
    Option("max_size", "integer", 4000, "the longest product that counts", 1, 10**10),
)

INDEX = Command(
    "index",
    "Build the index of a genome.",
    "ktst index genome.fa.gz -o genome.ktst",
    (GENOMES, DEPTH, ALPHABET, *BUILDING, FORCE),
)
ADD = Command(
    "add",
    "Add sequences to an index, without sorting the old ones again.",
    "ktst add genome.ktst plasmid.fa -o both.ktst",
    (GENOMES, *BUILDING, FORCE),
)
SEARCH = Command(
    "search",
    "Find every hit of each query, exactly or with mismatches or edits.",
    "ktst search genome.ktst probes.fa --mismatches 2 -o hits.bed",
    (
        _input("queries", "FASTA, FASTQ, one query a line, or a table", required=False),
        PATTERN,
        MISMATCHES,
        Option("edits", "integer", None, "mismatches, insertions and deletions allowed", 0,
               MOST_ERRORS),
        STRAND,
        Option("max_hits", "integer", None, "keep only a query's best hits (default: all)", 1),
        SORT,
    ),
    HITS,
    extras=(SUMMARY,),
    conflicts=conflicts.search,
    sharded=True,
)  # fmt: skip
UNIQUE = Command(
    "unique",
    "Give the length of the shortest unique string at each base.",
    "ktst unique genome.ktst -o unique.bw",
    (REGIONS,),
    ("bedgraph", "npy", "bw"),
    in_order=True,
)
SCAN = Command(
    "scan",
    "List every unique primer within the limits, on both strands.",
    "ktst scan genome.ktst --tm 58 62 --best-per 100 -o primers.bed",
    (
        REGIONS,
        Option("best_per", "integer", None, "keep each strand's best in each N bases", 1),
        *PRIMER_LIMITS,
    ),
    HITS,
    conflicts=conflicts.primer_limits,
    dna_only=True,
    sharded=True,
    in_order=True,
)
PCR = Command(
    "pcr",
    "List every product of each primer pair.",
    "ktst pcr genome.ktst pairs.tsv --summary verdicts.tsv -o products.bed",
    (_input("pairs", "a table of name, forward and reverse, or a primer.bed"), *BINDING, SORT),
    HITS,
    extras=(SUMMARY._replace(help="also write a verdict for each pair"),),
    dna_only=True,
    sharded=True,
)
DESIGN = Command(
    "design",
    "Design primer pairs that have no other product.",
    "ktst design genome.ktst --targets exons.bed --order-sheet order.csv -o assays.tsv",
    (
        Option("targets", "data", None, "intervals for the primers to flank", metavar="BED"),
        Option("every", "integer", None, "one assay in every N bases, in place of targets", 1),
        Option("product", "integer", [100, 300], "product size", 1, 50_000, pair=True),
        Option("pairs", "integer", 1, "pairs to give for each target", 1, 1000),
        Option("variants", "path", None, "variants that no primer may cover", metavar="VCF"),
        Option("min_allele_frequency", "number", 0.0, "ignore variants known to be rarer", 0, 1),
        Option("background", "path", (), "an index in which there may be no product", many=True,
               metavar="INDEX"),
        Option("max_tm_difference", "number", 3.0, "between a pair's primers, in °C", 0, 250),
        Option("max_structure_tm", "number", 47.0, "for hairpins and dimers, in °C", 0, 150),
        Option("effort", "integer", 200, "the most primers to search for one target", 2, 10**6),
        *PRIMER_LIMITS,
        *BINDING,
    ),
    ("tsv", "bed"),
    extras=(Option("order_sheet", "path", None, "also write the oligos to order", metavar="FILE"),),
    conflicts=conflicts.design,
    sorts=(BED,),
    dna_only=True,
    sharded=True,
)  # fmt: skip
MOTIF = Command(
    "motif",
    "Find structured motifs: boxes with ranges of gaps between them.",
    "ktst motif genome.ktst -p 'TTGACA[15,19]TATAAT' --mismatches 1",
    (
        _input("motifs", "FASTA, one motif a line, or a table", required=False),
        PATTERN._replace(help="a motif, typed in", metavar="MOTIF"),
        MISMATCHES._replace(help="mismatches allowed over all the boxes"),
        Option("all_gaps", "flag", False, "a row for each choice of gaps"),
        STRAND,
        SORT,
    ),
    HITS,
    conflicts=conflicts.motif,
)
PROFILE = Command(
    "profile",
    "Find the matches of position weight matrices.",
    "ktst profile genome.ktst factors.jaspar --pvalue 1e-5 -o sites.tsv",
    (
        _input("matrices", "a JASPAR or MEME file"),
        Option("pvalue", "number", None, "the largest p-value (default: 1e-4)", 1e-300, 1),
        Option("min_score", "number", None, "the least score in bits, in its place", -10**4, 10**4),
        Option("pseudocount", "number", 0.1, "added to each column's counts", 1e-06, 10**6),
        Option("composition", "choice", "uniform", "the background's letter frequencies",
               choices=("uniform", "genome")),
        STRAND,
        SORT,
    ),
    HITS,
    conflicts=conflicts.profile,
)  # fmt: skip
REPEATS = Command(
    "repeats",
    "List supermaximal repeats, or microsatellites.",
    "ktst repeats genome.ktst --min-length 200 -o repeats.bed",
    (
        Option(
            "min_length", "integer", None, "the least length (default: 50, or 12 for tandem)", 1
        ),
        Option("tandem", "flag", False, "list microsatellites, with units of 1 to 6"),
        Option("min_copies", "integer", None, "the fewest units in one (default: 3)", 2, 10**9),
    ),
    HITS,
    conflicts=conflicts.repeats,
    sorts=(BED, TSV),
)
KMERS = Command(
    "kmers",
    "Count k-mers.",
    "ktst kmers genome.ktst --length 21 --min-count 2 -o kmers.tsv",
    (
        *KMER,
        Option("min_count", "integer", 1, "leave out rarer k-mers", 1),
        Option("histogram", "flag", False, "give the number of k-mers with each count"),
    ),
    ("tsv",),
)
KERNEL = Command(
    "kernel",
    "Compute the k-spectrum kernel between records.",
    "ktst kernel genome.ktst --length 3 --normalize -o kernel.npy",
    (*KMER, Option("normalize", "flag", False, "scale each record's own value to 1")),
    ("tsv", "npy"),
)
ASSOCIATE = Command(
    "associate",
    "Find k-mers whose presence in a record goes with the record's score.",
    "ktst associate genome.ktst expression.tsv --length 6 -o words.tsv",
    (
        _input("scores", "a table of record and score"),
        *KMER,
        Option("min_records", "integer", 1, "test k-mers that this many records have and lack", 1),
    ),
    ("tsv",),
)

ANALYSES = {
    command.name: command
    for command in (
        SEARCH, UNIQUE, SCAN, PCR, DESIGN, MOTIF, PROFILE, REPEATS, KMERS, KERNEL, ASSOCIATE
    )
}  # fmt: skip
