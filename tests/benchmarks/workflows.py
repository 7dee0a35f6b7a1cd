"""The whole workflow on real genomes, with the memory that each job asked for and used."""

import re
import shutil
from collections import defaultdict
from functools import partial
from pathlib import Path

import yaml

from . import answers, data, timing

HEAVY = ("part", "merge", "lookup_table", "search", "analyse")
# Up to here a request is mostly the fixed allowance for Python and its threads.
SMALL_MB = 400


def run_workflow(config):
    """In the folder `project`, made anew. Returns the run, and whether the requests were right."""
    shutil.rmtree("project", ignore_errors=True)
    Path("project").mkdir()
    Path("project/config.yaml").write_text(yaml.safe_dump({**config, "threads": 2}))
    run = timing.run("cd project && ktst run config.yaml -t 2", watch=True)
    jobs = re.findall(
        r"rule (\w+):\n(?:    .*\n)*?    log: (.*)\n(?:    .*\n)*?    resources: .*?mem_mb=(\d+)",
        Path("last.log").read_text(),
    )
    amounts = defaultdict(list)
    for rule, log, asked in jobs:
        used = int(re.search(r"at most (\d+) MB", Path("project", log).read_text())[1])
        kind = Path(log).parts[2] if rule in ("analyse", "tabulate") else ""
        amounts[rule, kind].append((used, int(asked)))
    print(
        f"  {len(jobs)} jobs; MB used of MB asked, for the job nearest its limit and the farthest:"
    )
    right = bool(jobs)
    for (rule, kind), pairs in amounts.items():
        near, far = (pick(pairs, key=lambda pair: pair[0] / pair[1]) for pick in (max, min))
        wrong = near[0] > near[1] or (rule in HEAVY and far[1] > max(3 * far[0], SMALL_MB))
        right &= not wrong
        print(f"    {rule} {kind}: {near[0]} of {near[1]}, {far[0]} of {far[1]}{' WRONG' * wrong}")
    return run, right


def served(path):
    statuses = [row[1] for row in answers.rows(path)[1:]]
    gaps = Path(path).read_text().count("\tnext to a gap\t")
    return f"{statuses.count('ok'):,} of {len(statuses):,} windows served, {gaps:,} in gaps"


def workflow(genome, repeats):
    print(f"Workflow on {genome}:")
    run, right = run_workflow({
        "genomes": {genome: {"fasta": f"../{data.fasta(genome)}"}},
        "search": {"q": {"queries": f"../{data.queries(20, 10_000)}", "mismatches": 3}},
        "scan": {"best": {"best_per": 100}},
        "design": {"every": {"every": 10_000}},
        "unique": {"all": {"format": "npy"}},
    })  # fmt: skip
    results = Path("project/results", genome)
    (results / "index.ktst/.snakemake_timestamp").unlink()
    index = answers.indexes(results / "index.ktst", data.index(genome))
    times = Path("project/benchmarks", genome, "design/every").glob("*-of-*.tsv")
    design = sum(float(answers.rows(path)[1][0]) for path in times)
    print(f"  {run.seconds:.0f} s and {run.anonymous:.0f} MB anonymous in all; index: {index}")
    print(f"  design: {design:.1f} s; {served(results / 'design/every.tsv')}")
    print(f"  report: {(results / 'report.html').stat().st_size / 1000:.0f} kB")
    return right


ROWS = {f"workflow-{name}": partial(workflow, name) for name in ("ecoli", "pf", "chrX", "contigs")}
