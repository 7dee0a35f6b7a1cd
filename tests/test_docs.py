"""The docs' examples run, and their links lead somewhere."""

import os
import re
import sys

import pytest

from . import made
from .pipeline.running import KTST, run

PAGES = [made.ROOT / "README.md", *made.ROOT.glob("docs/*.md"), *made.ROOT.glob("config/**/*.md")]


def blocks(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (made.ROOT / "docs" / page).read_text(), re.DOTALL
    )


@pytest.mark.parametrize("page", ["guide.md", "primers.md", "analyses.md", "workflow.md"])
def test_the_examples_run(tmp_path, page):
    if page != "guide.md":
        run(tmp_path, *KTST, "init", ".")
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
    script = "".join(blocks(page, "sh"))
    assert "ktst " in script
    run(tmp_path, "bash", "-e", "-c", script, env=os.environ | {"PATH": path})
    if page == "guide.md":
        assert "lambda 0 +" in run(
            tmp_path / "project", sys.executable, "-c", *blocks(page, "python")
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(made.ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        headings = re.findall(
            r"^#+ (.*)", (page.parent / (file or page.name)).read_text(), re.MULTILINE
        )
        assert not anchor or anchor in [
            h.lower().replace('"', "").replace(" ", "-") for h in headings
        ]
