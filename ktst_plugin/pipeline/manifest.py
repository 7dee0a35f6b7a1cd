"""The record of a run: versions, settings and checksums. It holds no time, so it can be pinned."""

import hashlib
import json
import os
from importlib.metadata import version

from .. import __version__
from ..formats.output import write_file
from ..index import layout
from .steps import Step

MANIFEST_VERSION = 1


def versions() -> dict[str, str]:
    """Of what can change a result."""
    libraries = {name: version(name) for name in ("primer3-py", "pysam", "scipy", "snakemake")}
    return {"ktst": __version__, "index_format": str(layout.FORMAT_VERSION), **libraries}


def checksum(path: str) -> str:
    """SHA-256. For an index, that of its manifest, which holds the checksums of its files."""
    with open(os.path.join(path, layout.MANIFEST) if os.path.isdir(path) else path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def manifest(step: Step) -> None:
    given, paths = step.settings, iter(step.inputs)
    listed = {"indexes": given["settings"], "results": given["results"], "inputs": given["inputs"]}
    sums = {kind: {name: checksum(next(paths)) for name in names} for kind, names in listed.items()}
    fields = {"manifest_version": MANIFEST_VERSION, "versions": versions()}
    write_file(
        step.outputs[0],
        json.dumps({**fields, "settings": given["settings"], **sums}, indent=2) + "\n",
    )
