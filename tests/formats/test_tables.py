"""Queries, pairs, motifs and scores, in every form that people save them."""

from pathlib import Path

import pytest

import ktst_plugin as ktst
from ktst_plugin.formats import source

from .. import made
from ..brute import rc
from ..made import F, R
from .forms import ARRANGED, SAVED, WRITTEN, joined, workbook

RECORDS = {"1": F + "A" * 60 + rc(R), "two": "GGGATTACACC", "3": "CCCCTTTT"}
# For each command: its options, a header, and rows.
TABLES = {
    "search": ([], ["Name", "Sequence"], [["sondé 1", F], ["2", "GATTACA"], ["MYC", R]]),
    "pcr": ([], ["Name", "Forward", "Reverse"], [["assay é", F, R], ["7", R, F]]),
    "motif": ([], ["Name", "Motif"], [["m1", "ACGTT[1,30]CATC"], ["m2", "GATT[0,1]CA"]]),
    "associate": (["-k", 2], ["ID", "Score"], [["1", "1.5"], ["two", "-2"], ["3", "1e-3"]]),
}


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    (folder / "g.fa").write_text(made.fasta(RECORDS))
    ktst.build(folder / "g.fa", folder / "g.ktst")
    return folder / "g.ktst"


@pytest.fixture
def answer(cli, index):
    def run(command, data, *options):
        Path("in.dat").write_bytes(data if isinstance(data, bytes) else data.encode())
        return cli(command, index, "in.dat", *TABLES[command][0], *options)

    return run


def clean(answer, command):
    rows = answer(command, joined(TABLES[command][2], "\t")).rows
    assert len(rows) >= 2
    return rows


@pytest.mark.parametrize("written", WRITTEN)
@pytest.mark.parametrize("arranged", ARRANGED)
@pytest.mark.parametrize("command", TABLES)
def test_every_table_gives_the_clean_result(answer, command, arranged, written):
    if (command, arranged, written) == ("associate", "no header", "xlsx"):
        data = workbook([[1, 1.5], ["two", -2], [3, 0.001]])
    elif (command, arranged, written) == ("motif", "no header", "xlsx"):
        data = workbook(TABLES[command][2])
    else:
        data = WRITTEN[written](ARRANGED[arranged](*TABLES[command][1:]))
    assert answer(command, data).rows == clean(answer, command)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("command", TABLES)
def test_every_encoding_gives_the_clean_result(answer, command, saved):
    text = joined([TABLES[command][1], *TABLES[command][2]], "\t")
    assert answer(command, SAVED[saved](text)).rows == clean(answer, command)


@pytest.mark.parametrize(
    ("command", "header"),
    [
        ("search", ["id", "seq"]),
        ("search", ["Oligo Name", "Sequence (5'-3')"]),
        ("search", ["#query", "Sequence 5' to 3'"]),
        ("search", ["Sequence Name", "Sequence"]),
        ("search", ["Primer", "Primer_sequence"]),
        ("pcr", ["ID", "Fwd", "Rev"]),
        ("pcr", ["Assay", "forward_primer", "reverse_primer"]),
        ("pcr", ["Gene", "F", "R"]),
        ("motif", ["name", "sequence"]),
        ("associate", ["gene", "expression"]),
    ],
)
def test_the_usual_headers(answer, command, header):
    assert answer(command, joined([header, *TABLES[command][2]], ",")).rows == clean(
        answer, command
    )


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    "text",
    [
        f">f first\n{F[:9]}\n{F[9:].lower()}\n; note\n> r\n{R.replace('T', 'U')}\n",
        f"@f first\n{F}\n+\n{'@' * 20}\n@r\n{R}\n+r\n{'>' * 20}\n",
        f"f {F}\nr   {R}\n",
        f"# probes\nf\t{F}\nr\t{R}\n",
    ],
    ids=["FASTA", "FASTQ", "spaces", "comment"],
)  # fmt: skip
def test_queries_that_are_not_tables(answer, monkeypatch, text, saved):
    monkeypatch.setattr(source, "CHUNK", 11)
    assert [row[1:4] for row in answer("search", SAVED[saved](text)).rows] == [
        ["0", "20", "f"], ["80", "100", "r"]
    ]  # fmt: skip


@pytest.mark.parametrize(
    "written",
    ["GATTACA", "gau uac a", "5'-GAT TAC A-3'", "5\u2032 GATTACA 3\u2032",
     "5\u2019\u2013GATTACA\u20133\u2019",
     "5-GATTACA-3", '"GATTACA"', "GAT\u00a0TAC\u00a0A"],
)  # fmt: skip
def test_sequences_as_vendors_print_them(answer, written):
    assert answer("search", f"{written}\n").rows == [["two", "2", "9", "GATTACA", "0", "+"]]
    assert answer("search", f"name,seq\nx,{written}\n").rows == [["two", "2", "9", "x", "0", "+"]]


def test_scores_with_decimal_commas(answer):
    wanted = clean(answer, "associate")
    assert answer("associate", "name;score\n1;1,5\ntwo;-2\n3;0,001\n").rows == wanted
    assert answer("associate", "1;1,5\ntwo;-2,0\n3;0,001\n").rows == wanted
    assert answer("associate", '1,"1,5"\ntwo,-2\n3,"0,001"\n').rows == wanted


ARTIC = f"""# artic-bed-version=v3.0
1\t0\t20\tscheme_1_LEFT_1\t1\t+\t{F}\tpw=1.0
1\t80\t100\tscheme_1_RIGHT_1\t1\t-\t{R}\tpw=1.0
1\t30\t50\tscheme_1_PROBE_1\t1\t+\t/56-FAM/AAAAAAAA/3BHQ_1/
1\t0\t20\tscheme_2_LEFT_1\t2\t+\t{F}
1\t1\t20\tscheme_2_LEFT_2\t2\t+\t{F[1:]}
1\t80\t100\tscheme_2_RIGHT_1\t2\t-\t{R}
"""


def test_an_artic_scheme_pairs_each_left_primer_with_each_right(answer):
    assert [row[1:4] for row in answer("pcr", ARTIC).rows] == [
        ["0", "100", "scheme_1"],
        ["0", "100", "scheme_2_LEFT_1+scheme_2_RIGHT_1"],
        ["1", "100", "scheme_2_LEFT_2+scheme_2_RIGHT_1"],
    ]


@pytest.mark.parametrize(
    ("command", "text", "words"),
    [
        ("search", "", ["no queries"]),
        ("search", "name,sequence\n", ["no queries"]),
        ("search", ">a\nACGT\n>p\nMKVLEEF\n", ["line 3", "'L'", "protein"]),
        ("search", ">a\nAC-GT\n", ["line 1", "alignment"]),
        ("search", ">a\nACGT\n>b\n>c\nACGT\n", ["line 3", "no sequence"]),
        ("search", ">a\nACGT\n>b\nAC\n>a x\nGGGG\n", ["line 5", "line 1", "'a'"]),
        ("search", "a,ACGT\nb,ACGT\na,GGGG\n", ["line 3", "line 1", "'a'"]),
        ("search", "name,sequence\na,ACGT\nb,\n", ["line 3", "no sequence"]),
        ("search", "a\tACGT\nb\tACGT\nc\n", ["line 3", "no sequence"]),
        ("search", "a,ACGT\nname,sequence\nb,ACGT\n", ["line 1", "above the header"]),
        ("search", "name,sequence,Sequence\na,AC,GT\n", ["line 1", "could each be"]),
        ("search", f"a,{F},{R}\n", ["line 1", "add a header"]),
        ("search", f"{F},{R}\n", ["line 1", "add a header"]),
        ("search", 'a,"ACGT\nb,ACGT\n', ["line 1", "quotation mark"]),
        ("search", "a,ACGT\n探针甲,ACGT\n".encode("gbk"), ["line 2", "UTF-8"]),
        ("search", "3'-ACGT-5'\n", ["line 1", "3' to 5'"]),
        ("search", "a,/5Phos/ACGT\n", ["line 1", "modifications"]),
        ("search", "@a\nACGT\n+\nIII\n", ["line 1", "FASTQ"]),
        ("search", "<html><body>404</body></html>", ["line 1", "web page"]),
        ("search", ">a\n" + "A" * 1_000_001 + "\n", ["line 1", "1,000,000"]),
        ("search", ">a\n" + "A" * 9_000_000, ["line 1", "1,000,000"]),
        ("search", "A" * 9_000_000, ["line 1", "longer than"]),
        ("search", "n" * 1001 + "1,ACGT\n", ["line 1", "1,000 bytes"]),
        ("search", workbook([["a", F]], [["b", R]]), ["both hold a table"]),
        ("search", workbook([["a", F]])[:-50], ["not a workbook"]),
        ("pcr", f"name,forward,reverse\np,{F},\n", ["line 2", "reverse primer"]),
        ("pcr", f"p,{F}\n", ["line 1"]),
        ("pcr", f"p,{F},{R}\np,{R},{F}\n", ["line 2", "second pair"]),
        ("pcr", f"p,{F},ACG\n", ["line 1", "3 mismatches"]),
        ("pcr", f">f\n{F}\n", ["not FASTA"]),
        ("pcr", ARTIC.rpartition("1\t80")[0], ["line 5", "no RIGHT"]),
        ("pcr", ARTIC.replace("\t-\t", "\t+\t"), ["line 3", "strand -"]),
        ("pcr", "1\t0\t20\ts_1_LEFT\t1\t+\n", ["line 1", "column 7"]),
        ("motif", "a,AC[1,2]G\na,ACG\n", ["line 2", "second motif"]),
        ("associate", "1,1\nchr3,2\n", ["line 2", "'3'?"]),
        ("associate", "1,1\n3,NA\n", ["line 2", "'NA'"]),
        ("associate", "1,1\n1,2\n", ["line 2", "second score"]),
        ("associate", "1;1,5\n3;2.5\n", ["line 2", "decimal mark"]),
        ("associate", "name,score\ntwo,1,5\n3,2,5\n", ["line 2", "3 cells"]),
        ("associate", "two,1,5\n3,2,5\n", ["line 1", "add a header"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_an_ambiguous_or_wrong_file_is_refused_with_its_place(answer, command, text, words):
    answer(command, text, "-o", "out.tsv").refused("in.dat", *words)
    assert not Path("out.tsv").exists()


def test_a_fault_far_into_a_large_file_has_its_line_and_no_output(answer):
    text = made.fasta({f"q{number}": F for number in range(100_000)})
    answer("search", text + ">last\nAC?T\n").refused("line 200001", "'?'")
    answer("search", text + ">q77\nACGT\n").refused("line 200001", "line 155")


def test_mismatches_must_be_below_the_length(answer):
    answer("search", ">a\nACGT\n>b\nACG\n", "-m", 3).refused("line 3", "3 letters")
