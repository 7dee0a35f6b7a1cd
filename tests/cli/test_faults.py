"""Kills, full disks, short memory and signals, on real processes."""

import itertools
import json
import os
import random
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import ktst_plugin as ktst

from .. import made

KTST = [sys.executable, "-m", "ktst_plugin"]
FAULTY = [sys.executable, str(Path(__file__).with_name("faulty.py"))]
RECORDS = made.genome(random.Random(3), 3000)
PACK = json.dumps({"depth": 32})
STEPS = [
    ["step", "pack", "--settings", PACK, "--input", "g.fa", "--output", "packed"],
    [
        "step",
        "part",
        "--settings",
        '{"memory": 200000000}',
        "--input",
        "packed",
        "--output",
        "part",
    ],
    ["step", "merge", "--input", "packed", "part", "--output", "receipt"],
    ["step", "lookup", "--input", "packed", "receipt", "--output", "new.ktst"],
]


def faults(kind, arguments):
    """Runs the command with the fault at each call in turn, and yields after each failed run."""
    for fatal in itertools.count(1):
        ended = subprocess.run(
            [*FAULTY, kind, str(fatal), *arguments], capture_output=True, text=True
        )
        if not ended.returncode:
            assert fatal > 1
            return
        if kind == "kill":
            assert ended.returncode == -signal.SIGKILL
        else:
            assert ended.returncode == 1 and ended.stderr.count("\n") == 1, ended.stderr
            assert "no space left" in ended.stderr and not leftovers()
        yield


def leftovers():
    return [name for name in os.listdir() if name.startswith(".")]


@pytest.mark.parametrize("kind", ["kill", "full"])
@pytest.mark.parametrize("command", ["index", "add"])
def test_a_failed_build_leaves_the_old_index_or_the_new(cli, indexed, kind, command):
    base = indexed({"base": "GATTACA"}).path
    Path("g.fa").write_text(made.fasta(RECORDS))
    build = [command, *[base] * (command == "add"), "g.fa", "--parts", "2", "--force", "-o"]
    assert cli(*build, "wanted").status == 0
    shutil.copytree(base, "out")
    for _ in faults(kind, [*build, "out"]):
        assert made.files_of("out") in (made.files_of(base), made.files_of("wanted"))
        assert cli(*build, "out").status == 0
        assert made.files_of("out") == made.files_of("wanted") and not leftovers()
        shutil.rmtree("out")
        shutil.copytree(base, "out")


@pytest.mark.parametrize("kind", ["kill", "full"])
def test_each_step_of_the_workflow_can_fail_and_be_run_again(cli, indexed, kind):
    Path("g.fa").write_text(made.fasta(RECORDS))
    wanted = made.files_of(indexed(RECORDS).path)
    for number, step in enumerate(STEPS):
        for _ in faults(kind, step):
            # An output that is there at all is whole: the later steps succeed with it.
            for later in STEPS[number + Path(step[-1]).exists() :]:
                assert cli(*later).status == 0
            assert made.files_of("new.ktst") == wanted
            for output in (Path(later[-1]) for later in STEPS[number:]):
                shutil.rmtree(output) if output.is_dir() else output.unlink()
    assert made.files_of("new.ktst") == wanted and not leftovers()


def test_a_merge_whose_writes_were_lost_is_noticed(cli):
    Path("g.fa").write_text(made.fasta(RECORDS))
    assert [cli(*step).status for step in STEPS[:3]] == [0, 0, 0]
    with open("packed/leaves", "r+b") as file:
        file.write(bytes(100))
    cli(*STEPS[3]).refused("not what a merge job wrote")
    assert not Path("new.ktst").exists()


@pytest.mark.parametrize("kind", ["kill", "full"])
def test_a_failed_search_leaves_the_old_output_or_the_new(cli, indexed, kind):
    search = ["search", indexed(RECORDS).path, "-p", "AC", "-o", "h.bed", "--summary", "s.tsv"]
    assert cli(*search).status == 0
    wanted = {name: Path(name).read_text() for name in ("h.bed", "s.tsv")}
    for name in wanted:
        Path(name).write_text("old")
    for _ in faults(kind, search):
        for name, text in wanted.items():
            assert Path(name).read_text() in (("old", text) if kind == "kill" else ("old",))
    assert {name: Path(name).read_text() for name in wanted} == wanted and not leftovers()


def limited(limit, size, *arguments):
    def apply():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(limit, (size, size))

    return subprocess.run([*KTST, *arguments], capture_output=True, text=True, preexec_fn=apply)


@pytest.mark.parametrize("name", ["u.bw", "u.bedgraph.gz", "u.npy"])
def test_writers_from_libraries_fail_cleanly_too(cli, indexed, name):
    index = indexed(made.letters(random.Random(0), 300_000))
    ended = limited(resource.RLIMIT_FSIZE, 50_000, "unique", index.path, "-o", name)
    assert (ended.returncode, ended.stdout, ended.stderr.count("\n")) == (1, "", 1)
    assert f"ktst: error: {name}: cannot be written" in ended.stderr
    assert not Path(name).exists() and not leftovers()


@pytest.mark.skipif("asan" in os.environ.get("LD_PRELOAD", ""), reason="ASan maps terabytes")
def test_short_memory_is_one_line_and_no_index(cli):
    Path("g.fa").write_text(">a\n" + made.letters(random.Random(0), 1000) * 40_000 + "\n")
    ended = limited(resource.RLIMIT_AS, 250 << 20, "index", "g.fa", "-t", "1", "-o", "g.ktst")
    assert (ended.returncode, ended.stderr.count("\n")) == (
        1,
        1,
    ) and "out of memory" in ended.stderr
    assert os.listdir() == ["g.fa"]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_two_builds_cannot_share_a_path(cli):
    Path("g.fa").write_text(">second\nGATTACA\n")
    with subprocess.Popen([*KTST, "index", "-", "-o", "g.ktst"], stdin=subprocess.PIPE) as first:
        wait_for(Path(".g.ktst.partial/draft").exists)
        cli("index", "g.fa", "-o", "g.ktst").refused("another run")
        first.communicate(b">first\nACGT\n")
    assert first.returncode == 0 and list(ktst.Index("g.ktst").records) == ["first"]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_work_that_would_take_hours(cli, indexed, number, status):
    rng = random.Random(0)
    index = indexed(made.letters(rng, 1_000_000))
    Path("q.fa").write_text(made.fasta({n: made.letters(rng, 400_000) for n in "ab"}))
    command = [*KTST, "search", index.path, "q.fa", "--edits", "100", "-o", "h.bed"]
    environment = os.environ | {"KTST_METHOD": "scan"}
    with subprocess.Popen(
        command, env=environment, stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:  # fmt: skip
        wait_for(Path(".h.bed.partial/draft").exists)
        time.sleep(0.7)
        process.send_signal(number)
        assert (process.communicate(timeout=20)[1], process.returncode) == (b"", status)
    assert not Path("h.bed").exists() and not leftovers()


def test_a_closed_pipe_is_an_error_if_it_costs_another_output(cli, indexed):
    command = [*KTST, "search", indexed("A" * 500_000).path, "-p", "A", "--summary", "s.tsv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"pipe closed" in process.stderr.read() and process.wait() == 1
    assert not Path("s.tsv").exists()


def test_a_closed_pipe_ends_quietly(indexed):
    command = [*KTST, "search", indexed(made.letters(random.Random(0), 500_000)).path, "-p", "A"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"g\t")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
