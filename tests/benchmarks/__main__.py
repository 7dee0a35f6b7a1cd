"""make bench: runs rows of the benchmark, and exits 1 if an answer differs or an aim is missed."""

import argparse
import os
import sys

from ..made import ROOT
from . import data, races, scale, simulated, workflows
from .answers import Disagreement

ROWS = races.ROWS | scale.ROWS | workflows.ROWS | simulated.ROWS

parser = argparse.ArgumentParser(prog="make bench", description=__doc__)
parser.add_argument("rows", nargs="*", help="default: all but the simulated genomes")
parser.add_argument("--list", action="store_true", help="name the rows")
parser.add_argument("--repeats", type=int, default=3, help="runs of each side (default: 3)")
parser.add_argument("--folder", default=ROOT / "build" / "bench", help="for data and outputs")
given = parser.parse_args()
if given.list or set(given.rows) - set(ROWS):
    parser.exit(0 if given.list else 2, f"rows: {' '.join(ROWS)}\n")

data.install()
os.makedirs(given.folder, exist_ok=True)
os.chdir(given.folder)
sys.stdout.reconfigure(line_buffering=True)
missed = []
for name in given.rows or [name for name in ROWS if not name.startswith("simulated")]:
    try:
        missed += [] if ROWS[name](given.repeats) else [name]
    except Disagreement as difference:
        print(f"{name}: THE ANSWERS DIFFER: {difference}")
        missed.append(name)
sys.exit(f"not met: {' '.join(missed)}" if missed else 0)
