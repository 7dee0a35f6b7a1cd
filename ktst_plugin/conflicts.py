"""Finds the options that are each valid but do not go together, before any work."""

from collections.abc import Iterator
from typing import Any

from . import core
from .options import Settings


def reaction_of(settings: Settings) -> dict[str, Any]:
    """A `ktst_reaction`."""
    amounts = {name: settings[name] for name in ("monovalent", "divalent", "dntp", "oligo")}
    return {"breslauer": settings["tm_model"] == "breslauer", **amounts}


def limits_of(settings: Settings) -> dict[str, Any]:
    """A `ktst_limits`."""
    limits = {name: settings[name] for name in ("max_run", "gc_clamp", "skip_lowercase")}
    for name in ("length", "tm", "gc"):
        limits[f"least_{name}"], limits[f"most_{name}"] = settings[name]
    return {**limits, "reaction": reaction_of(settings)}


def search(settings: Settings) -> Iterator[str]:
    if settings["queries"] is None and not settings["pattern"]:
        yield "give a file of queries, or `pattern`"
    if settings["mismatches"] and settings["edits"] is not None:
        yield "give `mismatches` or `edits`, not both: edits include mismatches"


def motif(settings: Settings) -> Iterator[str]:
    if settings["motifs"] is None and not settings["pattern"]:
        yield "give a file of motifs, or `pattern`"


def profile(settings: Settings) -> Iterator[str]:
    if settings["pvalue"] is not None and settings["min_score"] is not None:
        yield "give `pvalue` or `min_score`, not both"


def repeats(settings: Settings) -> Iterator[str]:
    if settings["min_copies"] is not None and not settings["tandem"]:
        yield "`min_copies` goes only with `tandem`"


def reaction(settings: Settings) -> Iterator[str]:
    if not settings["monovalent"] and settings["divalent"] <= settings["dntp"]:
        yield "there is no salt: raise `monovalent`, or `divalent` above `dntp`"


def primer_limits(settings: Settings) -> Iterator[str]:
    faults = list(reaction(settings))
    if settings["gc_clamp"] > settings["length"][0]:
        faults.append("`gc_clamp` is longer than the shortest primer")
    yield from faults
    if not faults and not core.lib.ktst_limits_possible(
        core.new("ktst_limits *", limits_of(settings))
    ):
        yield (
            "no primer can meet these limits: no sequence of {} to {} bases with {:g} to {:g}% GC "
            "melts at {:g} to {:g} °C; widen `length`, `gc` or `tm`"
        ).format(*settings["length"], *settings["gc"], *settings["tm"])


def design(settings: Settings) -> Iterator[str]:
    yield from primer_limits(settings)
    shortest_primer, (least, most) = settings["length"][0], settings["product"]
    if (settings["targets"] is None) == (settings["every"] is None):
        yield "give either `targets` or `every`"
    elif settings["every"] and settings["every"] < max(least, 2 * shortest_primer):
        yield "`every` is shorter than the shortest product"
    if most < 2 * shortest_primer:
        yield f"a `product` of at most {most} cannot hold two primers of {shortest_primer} bases"
    if most > settings["max_size"]:
        yield "`product` goes past `max_size`, so the intended product would not count"
    if settings["mismatches"] >= shortest_primer:
        yield "`mismatches` must be below the shortest primer's length"
    if settings["min_allele_frequency"] and settings["variants"] is None:
        yield "`min_allele_frequency` goes only with `variants`"
