import csv
import functools
import random
from pathlib import Path

import primer3
import pysam
import pytest

from .. import brute, made

VCF_HEADER = """##fileformat=VCFv4.2
##contig=<ID=g>
##INFO=<ID=AF,Number=A,Type=Float,Description="">
##INFO=<ID=AC,Number=A,Type=Integer,Description="">
##INFO=<ID=AN,Number=1,Type=Integer,Description="">
##INFO=<ID=SVLEN,Number=A,Type=Integer,Description="">
##INFO=<ID=END,Number=1,Type=Integer,Description="">
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
"""
TEXT = made.letters(random.Random(7), 1200)
TARGET = [("g", 580, 620, "t")]


def with_paralogs(rng):
    """A locus, and near copies of it or of one flank, on either strand."""
    locus = made.letters(rng, 160)
    records = {"g": made.letters(rng, 20) + locus + made.letters(rng, 20)}
    for number in range(rng.randint(1, 3)):
        copy = made.mutated(rng, locus, rng.choice((12, 25, 40)))
        copy = rng.choice((
            copy, copy, copy[:80] + "N" * rng.choice((3, 90)) + copy[80:], copy[:70] + copy[85:],
            copy[:80] + brute.rc(made.mutated(rng, copy[:80], 4)),
        ))  # fmt: skip
        records[f"copy{number}"] = brute.rc(copy) if rng.random() < 0.5 else copy
    return records


def ranking(records, background, limits, binding, product, max_size):
    """Every pair that passes every check, the best first."""
    primers = [row for row in brute.scan(records, **limits) if row[0] == "g"]

    def ranked(rows):
        return sorted(rows, key=lambda row: brute.penalty(row, **limits))

    lefts = ranked(row for row in primers if row[3] == "+" and row[2] <= 95)
    rights = ranked(row for row in primers if row[3] == "-" and row[1] >= 105)

    @functools.cache
    def sites(primer):
        return [brute.sites(genome, primer, **binding) for genome in (records, background)]

    @functools.cache
    def folds(primer):
        return max(primer3.calc_hairpin(primer).tm, primer3.calc_homodimer(primer).tm) > 30

    pairs = [(left, right) for left in lefts for right in rights]
    for left, right in sorted(
        pairs, key=lambda pair: sum(brute.penalty(r, **limits) for r in pair)
    ):
        forward, reverse = left[4], right[4]
        if not product[0] <= right[2] - left[1] <= product[1] or abs(left[5] - right[5]) > 1:
            continue
        products = zip(sites(forward), sites(reverse), strict=True)
        if [len(brute.products_of("", *both, max_size)) for both in products] != [1, 0]:
            continue
        if not (
            folds(forward) or folds(reverse) or primer3.calc_heterodimer(forward, reverse).tm > 30
        ):
            yield left[1], right[2], forward, reverse


@pytest.mark.parametrize("seed", range(40))
def test_design_gives_the_top_of_the_exhaustive_ranking(indexed, monkeypatch, seed):
    rng = random.Random(seed)
    monkeypatch.setenv("KTST_PORTABLE", rng.choice(("", "1")))
    records = with_paralogs(rng)
    background = {"host": "ACGT"} if seed % 3 else {"host": records.pop("copy0")}
    limits = {"length": (18, 20), "tm": (56, 60), "gc_clamp": rng.choice((0, 1))}
    binding = {"mismatches": rng.choice((2, 3, 4)), "end_mismatches": rng.choice((0, 1, 2))}
    product, max_size = (60, 150), rng.choice((160, 4000))
    found = indexed(records).design(
        [("g", 95, 105)], pairs=25, product=product, max_size=max_size, effort=100_000,
        max_tm_difference=1, max_structure_tm=30, background=indexed(background).path,
        **limits, **binding,
    )  # fmt: skip
    best = ranking(records, background, limits, binding, product, max_size)
    wanted = [pair for pair, _ in zip(best, range(25), strict=False)]
    assert [(r.start, r.end, r.forward, r.reverse) for r in found if r.status == "ok"] == wanted
    assert len(found) == max(1, len(wanted))


def test_every_window_gets_a_specific_pair_inside_it(indexed):
    rng = random.Random(3)
    repeat = made.letters(rng, 1500)
    records = {
        "a": made.letters(rng, 2300) + repeat + made.letters(rng, 250),
        "b": repeat + "N" * 2500,
    }
    index = indexed(records)
    found = index.design(every=2000)
    assert [(row.target, row.reason) for row in found] == [
        ("a:0-2000", ""), ("a:2000-4000", ""),
        ("a:4000-4050", "the window is shorter than a product"),
        ("b:0-2000", "repeated"), ("b:2000-4000", "next to a gap"),
    ]  # fmt: skip
    for row in found[found.status == "ok"]:
        assert row.target_start <= row.start < row.end <= row.target_end
        products = brute.pcr(records, "", row.forward, row.reverse)
        assert [product[:3] for product in products] == [(row.chrom, row.start, row.end)]


def test_threads_and_helper_processes_change_nothing(indexed):
    index = indexed(made.letters(random.Random(4), 40_000))
    targets = [("g", start, start + 20) for start in range(200, 39_000, 120)]
    assert list(index.design(targets, threads=3)) == list(index.design(targets, threads=1))


@pytest.mark.parametrize(
    ("text", "options", "reason", "removed"),
    [
        (made.letters(random.Random(1), 1200, "AT"), {}, "too AT-rich", "low_gc="),
        (made.letters(random.Random(1), 1200, "GC"), {}, "too GC-rich", "high_gc="),
        (TEXT + TEXT, {}, "repeated", "not_unique="),
        (TEXT[:620] + "N" * 580, {}, "next to a gap on the right", "in_gap="),
        (TEXT[:625], {}, "too near the end of the sequence on the right", "low_tm="),
        (TEXT.lower(), {"skip_lowercase": True}, "soft-masked", "on_lowercase="),
        (TEXT, {"product": (40, 70)}, "the target is too long for the product size", ""),
        (TEXT, {"max_tm_difference": 0, "length": (18, 18), "tm": (58, 59)},
         "no two primers of like Tm", "tm_difference="),
        (TEXT, {"effort": 2, "max_structure_tm": 0},
         "effort bound reached; hairpins or dimers", "hairpin="),
    ],
    ids=range(9),
)  # fmt: skip
def test_a_failed_target_keeps_its_row_and_says_why(indexed, text, options, reason, removed):
    (row,) = indexed(text).design(TARGET, **options)
    assert (row.target, row.status, row.start, row.reason) == ("t", "failed", None, reason)
    assert removed in row.removed


def test_a_product_in_a_background_rules_a_pair_out(indexed):
    index = indexed(TEXT)
    (row,) = index.design(TARGET, background=[indexed("ACGT").path, indexed(brute.rc(TEXT)).path])
    assert row.reason == "amplifies a background"


def write_variants(form, rows):
    lines = [f"g\t{at + 1}\t.\t{ref}\t{alt}\t.\t.\t{info}\n" for at, ref, alt, info in rows]
    Path("v.vcf").write_text(VCF_HEADER + "".join(lines))
    if form == "indexed":
        return pysam.tabix_index("v.vcf", preset="vcf", force=True)
    if form == "bcf":
        source = pysam.VariantFile("v.vcf")
        with source, pysam.VariantFile("v.bcf", "wb", header=source.header) as copy:
            for variant in source:
                copy.write(variant)
        return "v.bcf"
    return "v.vcf"


@pytest.mark.parametrize("form", ["vcf", "indexed", "bcf"])
def test_no_primer_covers_a_variant(cli, indexed, form):
    index = indexed(TEXT)
    (best,) = index.design(TARGET)
    first, last = best.start, best.start + len(best.forward) - 1

    def keeps_best(at, ref=None, alt="<DEL>", info=".", **options):
        path = write_variants(form, [(at, ref or TEXT[at], alt, info)])
        (row,) = index.design(TARGET, variants=path, **options)
        return row.forward == best.forward

    assert keeps_best(first - 1) and keeps_best(last + 1) and keeps_best(first, alt="<NON_REF>")
    assert not keeps_best(first) and not keeps_best(last)
    assert not keeps_best(first - 2, TEXT[first - 2 : first + 1], TEXT[first - 2])
    assert not keeps_best(first - 9, info=f"END={first + 1}")
    assert not keeps_best(first - 9, info="SVLEN=9") and keeps_best(first - 9, info="SVLEN=8")
    for info, rare in (("AF=0.009", True), ("AF=0.01", False), ("AC=1;AN=200", True), (".", False)):
        assert keeps_best(first, info=info, min_allele_frequency=0.01) == rare
    path = write_variants(form, [(at, TEXT[at], "<DEL>", ".") for at in range(300, 580, 10)])
    assert index.design(TARGET, variants=path).reason.tolist() == ["variants on the left"]


@pytest.mark.parametrize("form", ["vcf", "indexed", "bcf"])
def test_variants_of_another_genome_are_refused(cli, indexed, form):
    Path("t.bed").write_text("chrg\t580\t620\n")
    path = write_variants(form, [(590, "A", "C", ".")])
    index = indexed({"chrg": TEXT})
    cli("design", index.path, "--targets", "t.bed", "--variants", path).refused(path, "'chrg'?")


def test_a_wrong_reference_base_is_pointed_out(cli, indexed):
    Path("t.bed").write_text("g\t580\t620\n")
    path = write_variants("vcf", [(590, "ACGT".replace(TEXT[590], "")[0], TEXT[590], ".")])
    ended = cli("design", indexed(TEXT).path, "--targets", "t.bed", "--variants", path)
    assert ended.status == 0 and "another assembly" in ended.err


def test_bed12_has_the_primers_as_blocks(cli, indexed):
    Path("t.bed").write_text("g\t580\t620\tt\n")
    index = indexed(TEXT)
    (pair,) = index.design(TARGET)
    (row,) = cli("design", index.path, "--targets", "t.bed", "--format", "bed").rows
    start, sizes, offsets = int(row[1]), row[10].split(","), row[11].split(",")
    blocks = [TEXT[start + int(at) :][: int(size)] for at, size in zip(offsets, sizes, strict=True)]
    assert blocks == [pair.forward, brute.rc(pair.reverse)]
    assert (row[3], row[9], start + int(offsets[1]) + int(sizes[1])) == ("t", "2", int(row[2]))


def test_the_order_sheet_keeps_names_as_text_and_apart(cli, indexed):
    names = ["=1+1", "+a", "-b", "@c", "gene", "gene", "a;=2,b"]
    Path("t.bed").write_text("".join(f"g\t580\t620\t{name}\n" for name in names) + "g\t0\t5\tno\n")
    ended = cli("design", indexed(TEXT).path, "--targets", "t.bed", "--order-sheet", "order.csv")
    assert [row[0] for row in ended.rows] == ["target", *names, "no"]
    with open("order.csv", newline="") as file:
        header, *oligos = csv.reader(file)
    assert header == ["Name", "Sequence"]
    assert [name for name, _ in oligos[::2]] == [
        "'=1+1_F", "'+a_F", "'-b_F", "'@c_F", "gene_F", "gene_2_F", "a;=2,b_F"
    ]  # fmt: skip
    assert [sequence for _, sequence in oligos[:2]] == ended.rows[1][5:7]


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ([], "--targets or --every"),
        (["--every", 50], "--every is shorter"),
        (["--every", 900, "--product", 10, 30], "cannot hold two primers"),
        (["--every", 9000, "--product", 100, 5000], "--max-size"),
        (["--every", 900, "--length", 18, 33], "depth"),
    ],
)
def test_settings_that_no_pair_can_meet_are_refused(cli, indexed, options, word):
    cli("design", indexed(TEXT).path, *options).refused(word, status=2)
