"""One self-contained page on a genome's results. Its size does not grow with theirs."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import jinja2
import numpy as np

from ..api import Index
from ..errors import size_text
from ..formats.output import write_file
from . import plots, tracks
from .manifest import versions
from .steps import Step
from .tracks import Tracks

MOST_LISTED = 100
UNIQUE_LENGTH = 20


def _rows(path: str) -> Iterator[dict[str, str]]:
    with open(path, encoding="utf-8", newline="\n") as file:
        columns = file.readline().rstrip("\n").split("\t")
        yield from (dict(zip(columns, line.rstrip("\n").split("\t"), strict=True)) for line in file)


def _search(path: str) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    levels: Counter[int] = Counter()
    for row in _rows(path):
        hits = int(row["hits"])
        counts["queries"] += 1
        counts["none" if not hits else "one" if hits == 1 else "several"] += 1
        counts["capped"] += row["capped"] == "true"
        for level, found in enumerate(list(row.values())[4:] if hits else ()):
            levels[level] += int(found)
    return {"counts": counts, "levels": levels}


def _pcr(path: str) -> dict[str, Any]:
    verdicts: Counter[str] = Counter()
    listed: list[dict[str, str]] = []
    for row in _rows(path):
        verdicts[row["verdict"]] += 1
        if row["verdict"] != "specific" and len(listed) < MOST_LISTED:
            listed.append(row)
    return {"verdicts": verdicts, "listed": listed}


def _design(path: str, layout: Tracks) -> dict[str, Any]:
    served, targets = layout.grid(0.0), layout.grid(0.0)
    reasons: Counter[str] = Counter()
    listed: list[dict[str, str]] = []
    for row in (row for row in _rows(path) if row["rank"] in ("", "1")):
        first, last = (layout.cell(row["chrom"], at) for at in _ends(row))
        cells = (first[0], slice(first[1], last[1] + 1))
        targets[cells] += 1
        served[cells] += row["status"] == "ok"
        reasons[row["reason"]] += 1
        if row["status"] != "ok" and len(listed) < MOST_LISTED:
            listed.append(row)
    share = np.divide(100 * served, targets, out=layout.grid(np.nan), where=targets > 0)
    return {
        "targets": reasons.total(),
        "served": reasons.pop("", 0),
        "reasons": reasons.most_common(),
        "listed": listed,
        "map": plots.heat_map(
            share, layout.labels, "targets with a specific pair (%)", 100, "RdYlBu"
        ),
    }


def _ends(row: dict[str, str]) -> tuple[int, int]:
    start = int(row["target_start"])
    return start, max(start, int(row["target_end"]) - 1)


def _primers(index: Index, layout: Tracks, settings: Any, threads: int) -> dict[str, Any]:
    density, tms = tracks.candidates(index, layout, settings, threads)
    return {
        "density": plots.heat_map(
            density, layout.labels, "primers per 1,000 bases", None, "viridis"
        ),
        "tm": plots.histogram(tms, settings["tm"], "Tm (°C)"),
    }


def _facts(step: Step, index: Index) -> dict[str, Any]:
    settings, threads = step.settings["settings"], step.work.threads
    layout, length = Tracks(index.records), min(UNIQUE_LENGTH, index.depth)
    design = partial(_design, layout=layout)
    readers: dict[str, Callable[[str], Any]] = {"search": _search, "pcr": _pcr, "design": design}
    jobs: dict[str, dict[str, Any]] = {command: {} for command in readers}
    for name, path in zip(step.settings["tables"], step.inputs[1:], strict=True):
        _, command, file = name.split("/")
        jobs[command][file.removesuffix(".tsv")] = readers[command](path)
    unique = tracks.uniqueness(index, layout, length, threads)
    title = f"bases at which a string of {length} is unique (%)"
    limited = settings.get("scan") or settings.get("design") or {}
    return {
        **jobs,
        "info": index.info(),
        "unique": plots.heat_map(unique, layout.labels, title, 100, "viridis"),
        "primers": {name: _primers(index, layout, own, threads) for name, own in limited.items()},
        "levels": range(
            max((max(job["levels"], default=0) for job in jobs["search"].values()), default=0) + 1
        ),
    }


def report(step: Step) -> None:
    plots.use_style()
    with Index(step.inputs[0]) as index:
        facts = _facts(step, index)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(os.path.dirname(__file__)),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"count": "{:,}".format, "size": size_text, "value": _value}
    page = environment.get_template("report.html.jinja").render(
        genome=step.settings["genome"],
        settings=step.settings["settings"],
        versions=versions(),
        **facts,
    )
    write_file(step.outputs[0], page + "\n")


def _value(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 200 else text[:199] + "\u2026"
