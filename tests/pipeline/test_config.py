from pathlib import Path

import pytest

from ktst_plugin.pipeline import resources
from ktst_plugin.pipeline.config import check_config
from ktst_plugin.pipeline.config_file import read_config

from ..formats.forms import SAVED

GENOME = "genomes: {g: {fasta: g.fa}}\n"
BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n"
    for old, new in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_same_config(tmp_path, form):
    text = (
        "genomes:\n  010:\n    fasta: my génome.fa\nscan:\n  no: {tm: [58, 62], genomes: [010]}\n"
    )
    (tmp_path / "c.yaml").write_bytes(SAVED[form](text))
    config = check_config(read_config(tmp_path / "c.yaml"))
    assert config.genomes["010"]["fasta"] == ["my génome.fa"]
    assert config.jobs["scan", "no"].genomes == ["010"]


def test_all_faults_are_listed_at_once(cli):
    Path("c.yaml").write_text("""
genomes: {mouse: {fasta: m.fa, depth: 20}, both: {}}
serach: {}
search: {a: {queries: q.fa, mismatch: 1, genomes: [mouze]}}
scan: {b: {tm: 60}, c: {}}
design: {d: {every: 1000, order_sheet: o.csv}}
""")
    ended = cli("run", "c.yaml")
    assert ended.status == 2 and not Path(".snakemake").exists()
    for words in ("'search'?", "'mismatches'?", "'mouse'?", "scan.b: `tm` must be two numbers",
                  "scan.c: on mouse: primers of up to 27", "either `fasta` or `index`",
                  "order.csv", "m.fa: no such file"):  # fmt: skip
        assert words in ended.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["genomes"]),
        ("- a\n", ["mapping"]),
        (
            GENOME + "search:\n  a: {pattern: AC}\n  a: {pattern: GT}\n",
            ["line 4", "line 3", "twice"],
        ),
        (GENOME + "search:\n\ta: {}\n", ["line 3", "spaces"]),
        (GENOME + "search: {../up: {pattern: AC}}\n", ["'../up'"]),
        (GENOME + "search: {a: q.fa}\n", ["search.a", "mapping"]),
        (GENOME + "design: {a: {every: 500, background: g}}\n", ["its own"]),
        (GENOME + "parts: 0\n", ["parts"]),
        (GENOME + "x: !!python/object/apply:os.getcwd []\n", ["line 2"]),
        ("a: " + "[" * 50_000, ["20 levels"]),
        ("a: &a [*a]\n", ["20 levels"]),
        (BOMB, ["200,000 values"]),
        ("#" * 2_000_000, ["1,048,576 bytes"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_a_wrong_config_is_one_line(cli, text, words):
    Path("c.yaml").write_text(text)
    Path("g.fa").touch()
    cli("run", "c.yaml").refused("c.yaml", *words, status=2)


def test_a_missing_config_or_input_is_bad_data(cli):
    cli("run").refused("config/config.yaml", "no such file")
    Path("c.yaml").write_text(GENOME)
    cli("run", "c.yaml").refused("g.fa: no such file")


def test_init_replaces_nothing(cli):
    assert cli("init", "new/project").status == 0
    Path("new/project/config/config.yaml").write_text("mine")
    cli("init", "new/project").refused("exists already")
    assert Path("new/project/config/config.yaml").read_text() == "mine"


def test_resources_follow_the_input_and_grow_on_a_retry(tmp_path):
    for name, size in (("small", 10**6), ("large", 10**10)):
        with open(tmp_path / name, "wb") as file:
            file.truncate(size)
    small, large = (resources.for_pack([str(tmp_path / name)]) for name in ("small", "large"))
    first, second = large.asked(1, 1, False), large.asked(1, 2, False)
    for name, amount in small.asked(1, 1, False).items():
        assert amount < first[name] == second[name] / 2
