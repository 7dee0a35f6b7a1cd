import gzip
import os
import random
from pathlib import Path

import pysam
import pytest

from .. import made

TEXT = made.letters(random.Random(0), 2000)


@pytest.mark.parametrize("name", ["h.bed.gz", "h.tsv.gz"])
def test_gz_is_bgzf_with_an_index_only_when_sorted(cli, indexed, name):
    search = ["search", indexed({"b": TEXT, "a": TEXT}).path, "-p", "ACG", "-p", "GAT"]
    plain = cli(*search, "--sort", "position", "--format", name[2:5]).out
    assert cli(*search, "--sort", "position", "-o", name).status == 0
    assert gzip.decompress(Path(name).read_bytes()).decode() == plain
    wanted = [row for row in plain.splitlines() if row[0] == "a" and int(row.split("\t")[1]) < 500]
    with pysam.TabixFile(name) as file:
        assert list(file.fetch("a", 0, 500)) == wanted != []
    assert cli(*search, "-o", name).status == 0
    assert not Path(name + ".tbi").exists()


def test_no_hits_is_an_empty_result_and_success(cli, indexed):
    search = ["search", indexed("AAAA").path, "-p", "CG", "--sort", "position"]
    assert cli(*search, "-o", "h.bed.gz", "--summary", "s.tsv").status == 0
    assert gzip.decompress(Path("h.bed.gz").read_bytes()) == b""
    assert Path("s.tsv").read_text() == "query\tlength\thits\tcapped\thits_0\nCG\t2\t0\tfalse\t0\n"


def test_no_output_may_overwrite_an_input(cli, indexed):
    index = indexed(TEXT).path
    Path("q.tsv").write_text("a\tACGT\n")
    os.symlink("q.tsv", "soft.tsv")
    os.link("q.tsv", "hard.tsv")
    for output in ("q.tsv", "./soft.tsv", "hard.tsv", f"{index}/leaves", f"{index}/new.bed"):
        cli("search", index, "q.tsv", "-o", output).refused("overwrite the input", status=2)
    cli("search", index, "q.tsv", "--summary", "q.tsv").refused("overwrite", status=2)
    cli("search", index, "q.tsv", "-o", "x.tsv", "--summary", "x.tsv").refused(
        "two outputs", status=2
    )
    cli("add", index, "genome0.fa", "-o", index, "--force").refused("overwrite", status=2)
    assert Path("q.tsv").read_text() == "a\tACGT\n"


def test_force_replaces_only_an_index(cli, indexed):
    index = indexed(TEXT).path
    Path("g.fa").write_text(">new\nGATTACA\n")
    os.mkdir("mine")
    Path("mine/text").write_text("a thesis")
    Path("file").write_text("notes")
    for path in ("mine", "file"):
        cli("index", "g.fa", "-o", path, "--force").refused("not an index")
    cli("index", "g.fa", "-o", index).refused("--force")
    Path(index, "notes.txt").touch()
    cli("index", "g.fa", "-o", index, "--force").refused("notes.txt")
    Path(index, "notes.txt").unlink()
    Path(index, "manifest.json").unlink()
    assert cli("index", "g.fa", "-o", index + "/", "--force").status == 0
    assert cli("search", index, "-p", "GATTACA").rows[0][0] == "new"
    assert Path("mine/text").read_text() == "a thesis"


def test_a_place_that_cannot_be_written_is_refused(cli, indexed):
    search = ["search", indexed(TEXT).path, "-p", "ACG"]
    cli(*search, "-o", "no/h.bed").refused("no/h.bed", "folder does not exist")
    cli(*search, "-o", ".").refused(status=2)
    cli(*search, "-o", "/dev/full").refused("/dev/full", "no space")
    cli(*search, "-o", "h.xlsx").refused("bed or tsv", status=2)
    assert cli(*search, "-o", "/dev/null").status == 0


def test_a_link_is_written_through(cli, indexed):
    os.symlink("real.bed", "link.bed")
    assert cli("search", indexed("GATTACA").path, "-p", "GATTACA", "-o", "link.bed").status == 0
    assert Path("link.bed").is_symlink() and Path("real.bed").read_text().startswith("g\t0\t7")
