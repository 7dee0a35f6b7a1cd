import random
from pathlib import Path

import pytest

from .. import made
from .forms import SAVED

RECORDS = {"1": made.letters(random.Random(0), 300), "track": made.letters(random.Random(1), 300)}
CLEAN = "1\t10\t60\n1\t100\t150\ntrack\t0\t40\n"
RETYPED = {
    "remarks": 'browser position 1:1-99\ntrack name="my regions"\n#chrom\tstart\tend\n' + CLEAN,
    "spaces": CLEAN.replace("\t", "  "),
    "BED4": CLEAN.replace("\n", "\ta name\n"),
    "BED6": CLEAN.replace("\n", "\tn\t0\t-\n"),
    "BED12": CLEAN.replace("\n", "\tn\t0\t+\t0\t0\t0\t1\t50,\t0,\n"),
    "unsorted": "".join(reversed(CLEAN.splitlines(keepends=True))),
    "overlapping": CLEAN + "1\t20\t50\n1\t100\t150\n1\t200\t200\n",
}


@pytest.mark.parametrize("form", [*SAVED, *RETYPED])
def test_every_form_gives_the_clean_regions(cli, indexed, form):
    index = indexed(RECORDS)
    Path("clean.bed").write_text(CLEAN)
    Path("r.bed").write_bytes(RETYPED[form].encode() if form in RETYPED else SAVED[form](CLEAN))
    clean = cli("scan", index.path, "--regions", "clean.bed").rows
    assert {row[0] for row in clean} == {"1", "track"}
    assert cli("scan", index.path, "--regions", "r.bed").rows == clean


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\t0\t5\n1\t290\t301\n", ["line 2", "past the end"]),
        ("1\t9\t5\n", ["line 1", "before the start"]),
        ("1\t-1\t5\n", ["line 1", "'-1'"]),
        ("1\t1,000\t2,000\n", ["line 1", "'1,000'"]),
        ("chrom\tstart\tend\n", ["line 1", "put #"]),
        ("1:5-9\n", ["line 1", "chrom, start and end"]),
        ("chrUn\t0\t5\n", ["line 1", "'chrUn'"]),
        ("# nothing\n", ["no intervals"]),
    ],
)
def test_a_wrong_interval_is_refused_with_its_line(cli, indexed, text, words):
    Path("r.bed").write_text(text)
    cli("design", indexed(RECORDS).path, "--targets", "r.bed").refused("r.bed", *words)


VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"


@pytest.mark.parametrize("form", SAVED)
def test_every_form_of_a_vcf_keeps_its_variants(indexed, tmp_path, form):
    rows = (f"1\t{at}\t.\tN\tC\t.\t.\t.\n" for at in range(1, 140, 10))
    (tmp_path / "v.vcf").write_bytes(SAVED[form](VCF + "".join(rows)))
    found = indexed(RECORDS).design([("1", 140, 160)], variants=tmp_path / "v.vcf")
    assert found.reason.tolist() == ["variants on the left"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1\t5\t.\tA\tC\n", ["not a VCF"]),
        ("", ["not a VCF"]),
        (VCF + "1\t301\t.\tA\tC\t.\t.\t.\n", ["1:301", "past the end"]),
        (VCF + "1\t5\t.\tA\tC\t.\t.\t.\n1\tx\t.\tA\tC\t.\t.\t.\n", ["variant"]),
        (VCF + "1\t5\t.\tA\tC\t.\t.\t.\n1\t9\n", ["variant"]),
        (VCF + "1 5 . A C . . .\n", ["variant"]),
    ],
)
def test_a_wrong_vcf_is_refused(cli, indexed, text, words):
    Path("v.vcf").write_text(text)
    cli("design", indexed(RECORDS).path, "--every", 300, "--variants", "v.vcf").refused(
        "v.vcf", *words
    )
