import shutil
from pathlib import Path

import pytest

import ktst_plugin as ktst

from .running import EXPECTED


@pytest.fixture
def actual(cli):
    return Path(shutil.copytree(EXPECTED, "actual"))


@pytest.mark.parametrize(
    ("name", "noun"),
    [
        ("search/probes.bed", "hit"),
        ("scan/standard.tsv", "primer"),
        ("design/targets.tsv", "assay"),
    ],
)
def test_lost_and_gained_rows_are_named(cli, actual, name, noun):
    *kept, lost = (actual / "sample" / name).read_text().splitlines()
    (actual / "sample" / name).write_text("\n".join([*kept, "new", "new"]) + "\n")
    ended = cli("compare", EXPECTED, actual)
    assert ended.status == 1
    assert ended.out == f"sample/{name}: 1 {noun} lost, 2 gained\n  - {lost}\n  + new\n  + new\n"


def test_a_missing_file_and_another_order(actual):
    (actual / "sample/pcr/freezer.bed").unlink()
    hits = actual / "sample/search/guides.bed"
    hits.write_text("".join(hits.read_text().splitlines(keepends=True)[::-1]))
    assert [found.message[:17] for found in ktst.compare(EXPECTED, actual)] == [
        "is missing", "has the same rows"
    ]  # fmt: skip


def test_a_manifest_alone_pins_the_results(cli, actual):
    Path("pinned").mkdir()
    shutil.copy(EXPECTED / "manifest.json", "pinned")
    assert cli("compare", "pinned", actual).status == 0
    (actual / "sample/kmers/spectrum.tsv").write_text("other")
    assert (
        cli("compare", "pinned", actual).out == "sample/kmers/spectrum.tsv: has another checksum\n"
    )


def test_versions_and_stale_files_do_not_count_but_another_index_does(actual):
    manifest = actual / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"ktst": "', '"ktst": "9'))
    (actual / "sample/search/old.bed").write_text("from a job that is gone")
    assert ktst.compare(EXPECTED, actual) == []
    manifest.write_text(manifest.read_text().replace('"sample": "', '"sample": "0'))
    assert ktst.compare(EXPECTED, actual)[0].file == "sample/index.ktst"


def test_two_empty_folders_are_not_the_same_results(cli):
    Path("a").mkdir()
    cli("compare", "a", "a").refused("no results")
    cli("compare", "absent", "a").refused("no such folder")
