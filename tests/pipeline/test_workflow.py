import base64
import json
import random
import re
import shutil

import ktst_plugin as ktst

from .. import made
from .running import KTST, SNAKEMAKE, jobs_in, run

FEW = "parts: 2\nmerges: 1\nshards: 1\n"


def column(path, number):
    return [line.split("\t")[number] for line in path.read_text().splitlines()]


def test_odd_names_and_paths_stay_as_they_are(tmp_path):
    rng = random.Random(0)
    names = ["ENA|A|A.1", "HLA-C*06:02", "a/b", "$(x)", "<script>alert(1)</script>", "$\\frac$"]
    records = {name: made.letters(rng, 400) for name in names}
    folder = tmp_path / "my data's $(touch pwned)"
    folder.mkdir()
    (folder / "a genome.fa").write_text(made.fasta(records))
    (folder / "q.fa").write_text(made.fasta({name: text[:30] for name, text in records.items()}))
    (folder / "t.bed").write_text("a/b\t0\t5\t<img src=x onerror=alert(1)>\n")
    config = (
        f'genomes:\n  007: {{fasta: "{folder.name}/a genome.fa"}}\n'
        f'search:\n  1.10: {{queries: "{folder.name}/q.fa", genomes: [007]}}\n'
        f'design:\n  2: {{targets: "{folder.name}/t.bed"}}\n{FEW}'
    )
    (tmp_path / "c.yaml").write_bytes(config.replace("\n", "\r\n").encode("utf-8-sig"))
    run(tmp_path, *SNAKEMAKE, "-c2", "-s", ktst.snakefile(), "--configfile", "c.yaml")
    hits = tmp_path / "results/007/search/1.10.bed"
    assert column(hits, 0) == column(hits, 3) == names and not (tmp_path / "pwned").exists()
    assert "Nothing to be done" in run(tmp_path, *KTST, "run", "c.yaml")

    page = (tmp_path / "results/007/report.html").read_text()
    figures = [base64.b64decode(data).decode() for data in re.findall(r'base64,([^"]*)', page)]
    assert "&lt;img src=x" in page and "&lt;script&gt;" in figures[0] and "$\\frac$" in figures[0]
    assert not any("<script" in text or "<img src=x" in text for text in (page, *figures))
    assert not re.search(r'(src|href)="(?!data:)', page)


def test_thousands_of_records_are_a_few_jobs(tmp_path):
    rng = random.Random(1)
    records = {f"s{n}": made.letters(rng, 40) + made.F + made.letters(rng, 40) for n in range(5000)}
    (tmp_path / "g.fa").write_text(made.fasta(records))
    config = f"genomes: {{g: {{fasta: g.fa}}}}\nsearch: {{f: {{pattern: {made.F}}}}}\n"
    (tmp_path / "c.yaml").write_text(config)
    assert sum(jobs_in(run(tmp_path, *KTST, "run", "c.yaml")).values()) < 25
    assert column(tmp_path / "results/g/search/f.bed", 0) == list(records)
    assert (tmp_path / "results/g/report.html").stat().st_size < 100_000


def test_an_index_built_before_a_background_and_a_protein(tmp_path, indexed):
    text = made.letters(random.Random(2), 900)
    (tmp_path / "host.fa").write_text(made.fasta({"h": text[:450]}))
    (tmp_path / "p.fa").write_text(">p\nMKVLEEKVLE\n")
    (tmp_path / "c.yaml").write_text(f"""
genomes:
  virus: {{index: {indexed(text).path}}}
  host: {{fasta: host.fa}}
  protein: {{fasta: p.fa}}
design:
  halves: {{every: 450, background: host, genomes: virus}}
search:
  edited: {{pattern: [KVLEK], edits: 1, genomes: [protein]}}
unique:
  track: {{format: bw, genomes: [virus]}}
{FEW}""")
    run(tmp_path, *KTST, "run", "c.yaml")
    reasons = column(tmp_path / "results/virus/design/halves.tsv", 13)
    assert reasons[1].endswith("amplifies a background") and reasons[2] == ""
    assert column(tmp_path / "results/protein/search/edited.bed", 1) == ["1", "6"]
    assert (tmp_path / "results/virus/unique/track.bw").exists()


def test_a_failed_job_shows_its_cause(tmp_path):
    (tmp_path / "g.fa").write_text(">a\nACGT\n>a\nACGT\n")
    (tmp_path / "c.yaml").write_text("genomes: {g: {fasta: g.fa}}\n")
    printed = run(
        tmp_path, *SNAKEMAKE, "-c1", "-s", ktst.snakefile(), "--configfile", "c.yaml", status=1
    )
    assert "g.fa, line 3: a second record is named 'a'" in printed
    assert not list(tmp_path.glob("results/g/index*"))


def test_snakemake_refuses_a_wrong_config_before_any_job(tmp_path):
    (tmp_path / "c.yaml").write_text("genomes: {g: {fasta: g.fa, dept: 9}}\nserach: {}\n")
    printed = run(
        tmp_path, *SNAKEMAKE, "-c1", "-s", ktst.snakefile(), "--configfile", "c.yaml", status=1
    )
    assert "'depth'?" in printed and "'search'?" in printed and "Traceback" not in printed


def test_the_module_as_the_docs_show_it(tmp_path):
    example = (made.ROOT / "docs/workflow.md").read_text().partition("```python\n")[2]
    (tmp_path / "Snakefile").write_text(example.partition("```")[0])
    shutil.copytree(made.SAMPLE, tmp_path / "config/sample")
    planned = jobs_in(run(tmp_path, *SNAKEMAKE, "--dry-run", "-c1"))
    assert (
        planned["ktst_part"] == 2
        and "ktst_all" not in planned
        and "ktst_report_page" not in planned
    )
    run(tmp_path, *SNAKEMAKE, "-c2")
    assert (tmp_path / "count.txt").read_text().strip() == "5"
    assert not (tmp_path / "results").exists()
    run(tmp_path, *SNAKEMAKE, "-c2", "ktst_all")
    assert "data/genome.fa" in json.loads((tmp_path / "found/manifest.json").read_text())["inputs"]


def test_the_module_is_the_default_target_only_if_the_user_has_no_rule(tmp_path):
    (tmp_path / "g.fa").touch()
    module = """
import ktst_plugin
module ktst:
    snakefile: ktst_plugin.snakefile()
    config: {"genomes": {"g": {"fasta": "g.fa"}}}
use rule * from ktst as ktst_*
"""
    (tmp_path / "Snakefile").write_text(module + 'rule mine:\n    output: touch("mine.txt")\n')
    assert jobs_in(run(tmp_path, *SNAKEMAKE, "--dry-run", "-c1")) == {"mine": 1}
    (tmp_path / "Snakefile").write_text(module)
    assert jobs_in(run(tmp_path, *SNAKEMAKE, "--dry-run", "-c1"))["ktst_part"] == 8
