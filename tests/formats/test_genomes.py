import gzip
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from ktst_plugin.formats import source

from .. import made
from .forms import SAVED, bgzip

RECORDS = {"chré": "GATTACA" * 9 + "NNNN" + "acgt" * 9, "empty": "", "2": "TTGACCA" * 30}
CLEAN = made.fasta(RECORDS, 60)
RETYPED = {
    "space after >": CLEAN.replace(">", "> "),
    "descriptions": CLEAN.replace(">2", ">2\t染色体 ΔΨ >" + "x" * 9000),
    "ragged": made.fasta(RECORDS, 7).replace("A\nG", "AG", 3),
    "one line": made.fasta(RECORDS),
    "comments": "; first\n" + CLEAN.replace(">2\n", ">2\n;GGGG > note\n"),
    "U": CLEAN.replace("T", "U").replace("acgt", "acgu"),
    "IUPAC": CLEAN.replace("NNNN", "RYKN").replace("ACANNN", "ACARYK"),
    "grouped": CLEAN.replace("GATTACA", "GATT ACA"),
    "joined with marks": CLEAN.replace(">", "\ufeff>"),
}


def built(cli, *contents):
    for number, data in enumerate(contents):
        Path(f"{number}.dat").write_bytes(data)
    paths = [f"{number}.dat" for number in range(len(contents))]
    ended = cli("index", *paths, "-o", "out.ktst", "--force")
    assert ended.status == 0, ended.err
    return made.files_of("out.ktst")


@pytest.mark.parametrize("chunk", [1, 7, 1 << 20])
@pytest.mark.parametrize("form", [*SAVED, *RETYPED])
def test_every_form_gives_the_clean_index(cli, monkeypatch, form, chunk):
    clean = built(cli, CLEAN.encode())
    monkeypatch.setattr(source, "CHUNK", chunk)
    padding = ";" + "x" * 600 + "\n"  # past what is read at once to recognise a file
    text = RETYPED[form].encode() if form in RETYPED else SAVED[form](padding + CLEAN)
    assert built(cli, padding.encode() * (form in RETYPED and "marks" not in form) + text) == clean


def test_a_description_may_be_in_any_code_page(cli):
    assert built(cli, ">a 染色体\nACGT\n".encode("gbk")) == built(cli, b">a\nACGT\n")


def test_several_files_and_a_pipe(cli):
    clean = built(cli, CLEAN.encode())
    first, second = CLEAN.split(">2")
    assert built(cli, first.rstrip().encode(), gzip.compress(b">2" + second.encode())) == clean
    command = [sys.executable, "-m", "ktst_plugin", "index", "-", "-o", "piped"]
    subprocess.run(command, input=gzip.compress(CLEAN.encode()), check=True)
    assert made.files_of("piped") == clean


def test_nothing_is_written_beside_the_genome_or_into_the_index(cli):
    os.mkdir("shelf")
    Path("shelf/g.fa.gz").write_bytes(bgzip(CLEAN.encode()))
    os.chmod("shelf", 0o555)
    assert cli("index", "shelf/g.fa.gz", "-o", "g.ktst").status == 0
    os.chmod("g.ktst", 0o555)
    stamps = [os.stat(folder).st_mtime_ns for folder in ("shelf", "g.ktst")]
    assert len(cli("search", "g.ktst", "-p", "GATTACA", "--sort", "position").rows) == 9
    assert os.listdir("shelf") == ["g.fa.gz"]
    assert stamps == [os.stat(folder).st_mtime_ns for folder in ("shelf", "g.ktst")]


def test_a_chromosome_on_one_line(cli):
    records = {"a": made.letters(random.Random(0), 5_000_000)}
    assert built(cli, made.fasta(records).encode()) == built(cli, made.fasta(records, 61).encode())


LONG = made.fasta({"a": made.letters(random.Random(0), 5000)}, 60).encode()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", ["empty"]),
        (b"\n\n", ["no sequence"]),
        (b">a\n>b\n", ["not 0"]),
        (b"ACGT\n", ["line 1", "not FASTA"]),
        (b"\n<!DOCTYPE html>\n<html>", ["line 2", "web page"]),
        (b"LOCUS       NC_001416   48502 bp    DNA\n", ["line 1", "GenBank"]),
        (b"@read\nACGT\n+\nIIII\n", ["line 1", "FASTQ"]),
        (b"\x00\x01\x02\x03\x04", ["not a text file"]),
        (b">a\nACGT\nAC--GT\n", ["line 3", "'-'", "alignment"]),
        (b">a\nACGTACGTACGT\nACGTEA\n", ["line 3", "'E'", "--alphabet"]),
        (b">a\n1 acgt acgt\n", ["line 2", "numbering"]),
        (b">a\nACGT>b\nACGT\n", ["line 2", "joined"]),
        (">a\nACGT\u0410\n".encode(), ["line 2", "'\u0410'"]),
        (b">\nACGT\n", ["line 1", "name is missing"]),
        (b">" + b"n" * 5000 + b"\nACGT\n", ["line 1", "1,000 bytes"]),
        (b">a\nBMBK\n", ["--alphabet"]),
        (gzip.compress(LONG)[:-200], ["cut short"]),
        (gzip.compress(LONG)[:-3], ["cut short"]),
        (bgzip(LONG)[:-28], ["cut short"]),
        (gzip.compress(LONG)[:-8] + bytes(8), ["damaged"]),
        (gzip.compress(LONG) + b"trailing", ["damaged"]),
        (SAVED["bzip2"](LONG.decode())[:-9], ["cut short"]),
        (SAVED["xz"](LONG.decode())[:-9], ["cut short"]),
        (CLEAN.encode("utf-16")[:-1], ["UTF-16"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_what_is_not_a_genome_is_refused_and_leaves_nothing(cli, data, words):
    Path("g.fa").write_bytes(data)
    cli("index", "g.fa", "-o", "g.ktst").refused("g.fa", *words)
    assert os.listdir() == ["g.fa"]


def test_a_missing_file_or_a_folder_is_refused(cli):
    os.mkdir("folder")
    cli("index", "absent.fa", "-o", "g.ktst").refused("absent.fa", "no such file")
    cli("index", "folder", "-o", "g.ktst").refused("folder", "directory")
