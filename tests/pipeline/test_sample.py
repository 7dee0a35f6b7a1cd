"""The sample, through the real workflow: against stored results, the twins and the commands."""

import gzip
import json
import re
import shutil
import zipfile

import pytest

from ktst_plugin.pipeline.config import check_config
from ktst_plugin.pipeline.config_file import read_config

from .. import brute, made
from .running import EXPECTED, KTST, SNAKEMAKE, jobs_in, run

CONFIG = check_config(read_config(made.ROOT / "config" / "config.yaml"))
GENOME = made.read_fasta(
    gzip.decompress((made.SAMPLE / "human.fa.gz").read_bytes()).decode()
    + (made.SAMPLE / "microbes.fa").read_text()
)


def stored(name, skip=0):
    return [
        line.split("\t") for line in (EXPECTED / "sample" / name).read_text().splitlines()[skip:]
    ]


def as_text(rows):
    return [[str(cell) for cell in row] for row in rows]


def listed(name, delimiter):
    return [line.split(delimiter) for line in (made.SAMPLE / name).read_text().splitlines()[1:]]


def test_the_results_are_the_stored_ones(sample_run):
    """If a change is meant: make demo, and copy results/, less the index and the report."""
    assert run(sample_run, *KTST, "compare", EXPECTED, "results") == "the results are the same\n"
    assert not (sample_run / "temp").exists()
    assert (sample_run / "benchmarks/sample/index/merge.1-of-2.tsv").exists()


def test_the_twins_confirm_the_stored_hits():
    probes = made.read_fasta((made.SAMPLE / "probes.fa").read_text()).items()
    for job, queries, mismatches in (
        ("probes", probes, 0),
        ("guides", listed("guides.tsv", "\t"), 3),
    ):
        hits = [row[:6] for query in queries for row in brute.search(GENOME, *query, mismatches)]
        assert stored(f"search/{job}.bed") == as_text(brute.in_order(GENOME, hits))


def test_the_twins_confirm_the_stored_primers_and_lengths():
    best = brute.best_per(GENOME, brute.scan(GENOME, tm=(58, 62)), 500, tm=(58, 62))
    assert [row[:5] for row in stored("scan/standard.tsv", 1)] == as_text(row[:5] for row in best)
    lengths = iter(brute.unique(GENOME, 32))
    by_record = {name: [next(lengths) for _ in text] for name, text in GENOME.items()}
    for chrom, start, end, length in stored("unique/lengths.bedgraph"):
        assert set(by_record[chrom][int(start) : int(end)]) == {int(length)}


def test_the_twins_confirm_the_stored_products_and_assays():
    products = [row[:4] for pair in listed("pairs.csv", ",") for row in brute.pcr(GENOME, *pair)]
    assert sorted(row[:4] for row in stored("pcr/freezer.bed")) == sorted(as_text(products))
    served = [row for row in stored("design/targets.tsv", 1) if row[1] == "ok"]
    assert len(served) == 6
    for row in served:
        assert as_text(found[:3] for found in brute.pcr(GENOME, "", *row[5:7])) == [row[2:5]]


def test_the_commands_give_the_same_bytes(sample_run, cli, monkeypatch, tmp_path):
    monkeypatch.chdir(sample_run)
    index = tmp_path / "index"
    assert cli("index", *CONFIG.genomes["sample"]["fasta"], "-o", index).status == 0
    assert made.files_of(index) == made.files_of("results/sample/index.ktst")
    for job in CONFIG.jobs.values():
        arguments = [job.command.name, index, "-q"]
        for option in job.command.options:
            if (value := job.settings[option.name]) != option.default:
                values = value if option.pair or option.many else [] if value is True else [value]
                arguments += values if option.positional else [option.flag, *values]
        extras = {extra.name: extra.flag for extra in job.command.extras}
        for name in job.results("sample"):
            extra = {"tsv": "summary", "csv": "order_sheet"}.get(name[-3:])
            own = tmp_path / name.replace("/", "_")
            assert cli(*arguments, extras.get(extra, "-o"), own).status == 0
            assert own.read_bytes() == (sample_run / "results" / name).read_bytes(), name


def test_other_parts_shards_and_threads_give_the_same_bytes(sample_run, tmp_path):
    run(tmp_path, *KTST, "init", ".")
    options = ["--set-scatter", "ktst_parts=7", "--config", "merges=3", "shards=3", "threads=2"]
    jobs = jobs_in(run(tmp_path, *KTST, "run", "--", *options))
    assert (jobs["part"], jobs["merge"], jobs["search"]) == (7, 3, 6)
    assert made.files_of(tmp_path / "results") == made.files_of(sample_run / "results")


def test_a_changed_query_set_reruns_only_its_own_jobs(sample_run, tmp_path):
    project = shutil.copytree(sample_run, tmp_path / "copy")
    assert "Nothing to be done" in run(project, *KTST, "run")
    with open(project / "config/sample/guides.tsv", "a") as file:
        file.write(f"new\t{GENOME['lambda'][100:125]}\n")
    assert jobs_in(run(project, *KTST, "run")) == {
        "sort_queries": 1, "search": 2, "gather_shards": 1, "report_page": 1, "manifest": 1,
        "all": 1,
    }  # fmt: skip
    printed = run(project, *KTST, "compare", EXPECTED, "results", status=1)
    assert "guides.bed: 0 hits lost, 1 gained\n  + lambda\t100\t125\tnew\t0\t+\n" in printed
    assert "inputs.config/sample/guides.tsv" in printed


def test_the_manifest_has_no_time_and_no_place(sample_run):
    text = (sample_run / "results/manifest.json").read_text()
    assert str(sample_run) not in text and not re.search(r"\d{4}-\d\d-\d\d|\d\d:\d\d", text)
    assert set(json.loads(text)) >= {"versions", "settings", "inputs", "indexes", "results"}


def test_snakemake_lists_the_report(sample_run, tmp_path):
    project = shutil.copytree(sample_run, tmp_path / "copy")
    run(project, *KTST, "run", "--", "--report", "report.zip")
    with zipfile.ZipFile(project / "report.zip") as archive:
        pages = [archive.read(name) for name in archive.namelist() if name.endswith("report.html")]
    assert (project / "results/sample/report.html").read_bytes() in pages


@pytest.mark.parametrize("options", [["--dry-run", "-c1"], ["--lint"]])
def test_the_checkout_plans_it_all_and_lints_with_one_explained_finding(tmp_path, options):
    shutil.copytree(made.ROOT / "config", tmp_path / "config")
    command = [*SNAKEMAKE, "-s", made.ROOT / "workflow/Snakefile", *options]
    printed = run(tmp_path, *command, status=int("--lint" in options))
    if "--lint" in options:
        findings = set(re.findall(r"^ +\* (.*)", printed, re.MULTILINE))
        assert findings == {"Specify a conda environment or container for each rule.:"}
    else:
        assert sum(jobs_in(printed).values()) == 42 and not (tmp_path / "results").exists()
