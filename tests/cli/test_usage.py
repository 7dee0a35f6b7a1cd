import os
import pty
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import ktst_plugin as ktst
from ktst_plugin.cli.handlers import HANDLERS
from ktst_plugin.cli.parser import COMMON, Parser


@pytest.mark.parametrize("name", HANDLERS)
def test_help_has_an_example_that_parses(cli, capfd, name):
    with pytest.raises(SystemExit, match="0"):
        cli(name, "--help")
    example = shlex.split(capfd.readouterr().out.partition("example:")[2].partition(" -- ")[0])
    parser = Parser(name, "", "")
    parser.declare((*HANDLERS[name].options, *COMMON))
    assert example[:2] == ["ktst", name] and any(parser.read(example[2:]).values())


def test_version_and_overview(cli):
    assert cli("--version").out == f"ktst {ktst.__version__}\n"
    assert all(name in cli("--help").out for name in HANDLERS)
    assert cli().status == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("serach", ["'search'?"]),
        ("search", ["INDEX"]),
        ("search I", ["--pattern"]),
        ("search I -p AC --mismatch 1", ["'--mismatches'?"]),
        ("search I -p AC -m two", ["--mismatches", "'two'"]),
        ("search I -p AC -m 101", ["0 to 100"]),
        ("search I -p AC -m 1 --edits 1", ["not both"]),
        ("search I -p AC --strand up", ["--strand"]),
        ("search I -p AC -t 0", ["--threads"]),
        ("index g.fa", ["--output"]),
        ("index g.fa -o x --depth 256", ["1 to 255"]),
        ("index g.fa -o x --memory lots", ["4G"]),
        ("index g.fa -o x --exclude (", ["regular expression"]),
        ("kmers I", ["--length"]),
        ("unique I --format bw", ["plain file"]),
    ],
)
def test_bad_usage_is_one_line_and_status_2(cli, indexed, arguments, words):
    index = indexed("ACGT").path
    cli(*(index if word == "I" else word for word in arguments.split())).refused(*words, status=2)


@pytest.mark.parametrize(
    "arguments",
    [
        "scan",
        "design --every 500",
        "pcr pairs.tsv",
        "search -p AC --strand -",
        "kmers -k 2 --canonical",
    ],
)
def test_what_makes_no_sense_on_proteins_is_refused_with_the_reason(cli, indexed, arguments):
    command, *options = arguments.split()
    cli(command, indexed("MKVLE", alphabet="protein").path, *options).refused("protein", status=2)


@pytest.mark.parametrize("command", ["search", "motif"])
def test_a_file_whose_name_could_be_a_sequence_is_still_a_file(cli, indexed, command):
    index = indexed("GATACCC").path
    cli(command, index, "data").refused("data", "no such file")
    Path("data").write_text("CCC\n")
    assert cli(command, index, "data").rows == [["g", "4", "7", "CCC", "0", "+"]]


def test_an_empty_name_is_not_taken_for_no_name(cli, indexed):
    for flag in ("-o", "--summary"):
        cli("search", indexed("ACGT").path, "-p", "AC", flag, "").refused("empty", status=2)


def test_options_may_come_between_the_files_and_queries_from_a_pipe(indexed):
    command = [sys.executable, "-m", "ktst_plugin", "search", indexed("TTGATTACA").path]
    ended = subprocess.run(
        [*command, "--strand", "-", "-"], input=b"TGTAATC\n", capture_output=True
    )
    assert (ended.stdout, ended.stderr) == (b"g\t2\t9\tTGTAATC\t0\t-\n", b"")


def test_one_query_imports_nothing_heavy(indexed):
    command = [sys.executable, "-X", "importtime", "-m", "ktst_plugin", "search"]
    ended = subprocess.run(
        [*command, indexed("ACGT").path, "-p", "ACGT"], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert "ktst_plugin.core" in imported
    assert not imported & {"numpy", "pysam", "snakemake", "yaml", "tqdm", "primer3"}


@pytest.mark.parametrize(("options", "has_bar"), [([], True), (["--quiet"], False)])
def test_a_terminal_gets_a_bar(cli, indexed, options, has_bar):
    ours, theirs = pty.openpty()
    start = "import ktst_plugin.progress as p; p.BAR_AFTER = 0; import ktst_plugin.__main__"
    command = [sys.executable, "-c", start, "unique", indexed("ACGT").path, "-o", "u.npy", *options]
    subprocess.run(
        command,
        stderr=theirs,
        check=True,
        env=os.environ | {"TQDM_NCOLS": "80", "TQDM_NROWS": "20"},
    )
    os.write(theirs, b"end")
    assert (b"measuring" in os.read(ours, 9999)) == has_bar and Path("u.npy").exists()
