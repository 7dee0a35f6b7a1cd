"""Complete genome search and primer design on a k-truncated suffix tree.

Names are imported when they are first used, so that the command starts quickly.
"""

import os
from typing import TYPE_CHECKING, Any

from .errors import (
    ClosedError,
    DamagedIndexError,
    InputError,
    KtstError,
    KtstWarning,
    OutOfMemoryError,
    OutputError,
    UsageError,
)

if TYPE_CHECKING:
    from .api import Index, add, build
    from .node import Node
    from .pipeline.compare import Difference, compare
    from .pipeline.project import init, run
    from .table import Table
    from .tree import Tree

__version__ = "1.0.0"

__all__ = [
    "ClosedError",
    "DamagedIndexError",
    "Difference",
    "Index",
    "InputError",
    "KtstError",
    "KtstWarning",
    "Node",
    "OutOfMemoryError",
    "OutputError",
    "Table",
    "Tree",
    "UsageError",
    "add",
    "build",
    "compare",
    "init",
    "run",
    "snakefile",
]

_HOMES = {
    "Difference": ".pipeline.compare",
    "Index": ".api",
    "Node": ".node",
    "Table": ".table",
    "Tree": ".tree",
    "add": ".api",
    "build": ".api",
    "compare": ".pipeline.compare",
    "init": ".pipeline.project",
    "run": ".pipeline.project",
}


def snakefile() -> str:
    """The path of the workflow, for a `module` directive or for `snakemake --snakefile`."""
    package = os.path.dirname(os.path.abspath(__file__))
    installed = os.path.join(package, "workflow", "Snakefile")
    in_checkout = os.path.join(os.path.dirname(package), "workflow", "Snakefile")
    return installed if os.path.exists(installed) else in_checkout


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        from importlib import import_module

        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
