import inspect
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import ktst_plugin as ktst
from ktst_plugin import commands

from . import generated, made


@pytest.mark.parametrize("command", [commands.INDEX, commands.ADD, *commands.ANALYSES.values()],
                         ids=lambda command: command.name)  # fmt: skip
def test_each_call_is_typed_with_its_commands_options(command):
    function = {"index": ktst.build, "add": ktst.add}.get(command.name)
    parameters = dict(inspect.signature(function or getattr(ktst.Index, command.name)).parameters)
    keywords = parameters.pop("options").annotation.__args__[0].__annotations__
    named = {{"genome": "fasta"}.get(name, name) for name in parameters} - {
        "self",
        "output",
        "index",
    }
    assert named | set(keywords) == {option.name for option in command.options} | {"threads"}


@pytest.mark.parametrize("path", generated.FILES)
def test_the_schema_and_the_options_page_follow_the_declarations(path):
    assert (made.ROOT / path).read_text() == generated.FILES[path]()


def test_a_table_is_columns_and_rows(indexed):
    hits = indexed("GATTACAGATTACA").search({"probe": "GATTACA"})
    assert hits.columns == ("chrom", "start", "end", "query", "mismatches", "strand", "sequence")
    assert hits.start.dtype == np.int64 and hits["end"].tolist() == [7, 14]
    assert hits[-1] == ("g", 7, 14, "probe", 0, "+", "GATTACA") and hits[0].query == "probe"
    assert list(hits[hits.start > 0]) == list(pickle.loads(pickle.dumps(hits)))[1:]
    assert list(hits.to_dict()) == list(hits.columns) and not hasattr(hits, "colour")


def test_queries_come_in_any_shape(indexed, tmp_path):
    index = indexed("GATTACAGATTACA")
    (tmp_path / "q.fa").write_text(">GATTACA\nGATTACA\n")
    shapes = [
        "gattaca",
        ["GATTACA"],
        [("GATTACA", "GATTACA")],
        iter(["GATTACA"]),
        tmp_path / "q.fa",
    ]
    for queries in (*shapes, str(tmp_path / "q.fa")):
        assert index.search(queries).query.tolist() == ["GATTACA"] * 2
    assert (index.count("GATTACA"), index.count("TGTAATG", 1), len(index.search({}))) == (2, 2, 0)


def test_write_streams_to_files(indexed, tmp_path):
    indexed("GATTACA").write(
        "search", tmp_path / "h.bed", pattern="TAC", summary=tmp_path / "s.tsv"
    )
    assert (tmp_path / "h.bed").read_text() == "g\t3\t6\tTAC\t0\t+\n"
    assert (tmp_path / "s.tsv").read_text().endswith("TAC\t3\t1\tfalse\t1\n")


def test_every_error_is_a_ktst_error(indexed, tmp_path):
    index = indexed("GATTACA")
    for call, kind, words in (
        (lambda: index.search("AC", mismatch=1), ktst.UsageError, "'mismatches'"),
        (lambda: index.search("AC", mismatches=-1), ktst.UsageError, "0 to 100"),
        (lambda: index.search({"q": "AC!"}), ktst.InputError, "'q'"),
        (lambda: index.search([7]), ktst.InputError, "query 1"),
        (lambda: index.pcr([("ACGTA",)]), ktst.InputError, "pair 1"),
        (lambda: index.pcr(7), ktst.InputError, "pair 1"),
        (lambda: index.design([("g", 0, 99)]), ktst.InputError, "past the end"),
        (lambda: index.sequence("h"), ktst.InputError, "no record"),
        (lambda: index.write("serach", "x"), ktst.UsageError, "'search'"),
        (lambda: ktst.Index(tmp_path / "absent"), ktst.InputError, "absent"),
        (lambda: ktst.build(tmp_path / "absent.fa", tmp_path / "x"), ktst.InputError, "absent.fa"),
    ):
        with pytest.raises(kind, match=words):
            call()


def test_threads_share_an_index(indexed):
    rng = random.Random(0)
    records = made.genome(rng, 20_000)
    index, queries = indexed(records), [made.sampled(rng, records, 14) + "AC" for _ in range(60)]

    def search(query):
        return list(index.search(query, mismatches=2))

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(search, queries)) == list(map(search, queries))


def test_closing_lets_a_running_call_finish_and_refuses_new_ones(indexed):
    index, begun, closed = indexed("GATTACA"), threading.Event(), threading.Event()
    root = index.root

    def queries():
        begun.set()
        closed.wait()
        yield "GATTACA"

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(index.search, queries())
        begun.wait()
        index.close()
        closed.set()
        assert len(running.result()) == 1
    index.close()
    for call in (lambda: index.count("A"), index.unique, index.info, lambda: root.children):
        with pytest.raises(ktst.ClosedError):
            call()
