"""Which columns hold the ends, the labels and the weights, in tables as programs write them."""

import pandas as pd
import pytest
from graph_files import edges

import mzn_sdp

PATH = "source,target\n0,1\n1,2\n"
KIN = "FID1\tID1\tFID2\tID2\tKinship\nF1\tS1\tF2\tS2\t0.25\nF1\tS3\tF2\tS2\t0.25\n"


@pytest.mark.parametrize("separator", ",;\t ")
@pytest.mark.parametrize("index", [[0, 1, 2], [7, 5, 6], ["p", "q", "r"]])
@pytest.mark.parametrize("columns", [None, ["source", "target"], ["person", "friend"]])
def test_the_index_of_pandas_is_no_vertex(files, separator, index, columns):
    frame = pd.DataFrame([(5, 6), (6, 7), (7, 8)], index, columns)
    assert files.read(frame.to_csv(sep=separator)).edges == edges("5-6 6-7 7-8")


@pytest.mark.parametrize(
    "content",
    [
        '"from" "to"\n"1" 10 20\n"2" 20 30\n',
        '"from"\t"to"\t"weight"\n"4"\t10\t20\t0.5\n"9"\t20\t30\t2\n',
        '"V1" "V2"\n"1" "10" "20"\n"2" "20" "30"\n',
        '"","V1","V2"\n"1",10,20\n"2",20,30\n',
        "from to\n1 10 20\n2 20 30\n",
        ",Unnamed: 0,p,q\n0,0,10,20\n1,1,20,30\n",
        ",0,1,2\n0,10,20,7\n1,20,30,7\n",
        ",target,weight\n10,20,7\n20,30,7\n",
        ",,\n,10,20\n,20,30\n",
        "#id,source,target\n1,10,20\n2,20,30\n",
        "id1,id2,age1,age2\n10,20,5,6\n20,30,6,5\n",
        "score1,score2,id1,id2\n1,2,10,20\n3,4,20,30\n",
        "weight,p,q\n1,10,20\n1,20,30\n",
        "p,q,weight,Remarks\n10,20,1,new\n20,30,1,\n",
        "start,end,from,to\n1,2,10,20\n3,4,20,30\n",
    ],
)
def test_the_ends_are_found(files, content):
    assert files.read(content)[:2] == ({10: 1, 20: 1, 30: 1}, edges("10-20 20-30"))


@pytest.mark.parametrize(
    ("content", "columns", "expected"),
    [
        (KIN, ("ID1", "id2"), "S1-S2 S3-S2"),
        ("#" + KIN, ("ID1", "ID2"), "S1-S2 S3-S2"),
        (KIN, (2, "4"), "S1-S2 S3-S2"),
        ("0,5,6\n1,6,7\n2,7,8\n", (2, 3), "5-6 6-7 7-8"),
        ('"1" 5 6\n"2" 7 8\n', (2, 3), "5-6 7-8"),
        ("n1 n2 friend\nn3 n4 foe\n", (1, 2), "n1-n2 n3-n4"),
        ("0,a,b\n1,b,c\n", (2, 3), "a-b b-c"),
        ("from to\n1 10 20\n2 30 40\n", (2, 3), "10-20 30-40"),
        ("from to\n1 10 20\n2 30 40\n", (1, 2), "1-10 2-30"),
        ("from to\n1 3 7\n2 1 8\n3 2 8\n", (2, 3), "3-7 1-8 2-8"),
        ("id,person,friend\nk,Ann,Bo\n", ("person", "friend"), "Ann-Bo"),
        ("A\tpp\tB\nB\tpp\tC\nC\tpp\tA\n", (1, 3), "A-B B-C C-A"),
        ("1 pp 2\n2 pd 3\n", (1, 3), "1-2 2-3"),
    ],
)
def test_a_doubt_is_named_and_the_columns_settle_it(files, content, columns, expected):
    message = files.refusal(content)
    assert "--columns" in message
    assert "--format" not in message
    assert files.read(content, columns=columns).edges == edges(expected)


def test_guessed_columns_are_named(files):
    assert "columns 'p' and 'q'" in "".join(files.read(",p,q\n0,5,6\n").notes)
    assert "columns 1 and 2" in "".join(files.read("5 6 2\n", weights="5,1\n6,1\n").notes)


def test_the_numbers_that_pandas_puts_above_columns(files):
    assert "--header" in files.refusal("0,1\n5,6\n6,7\n")
    assert "--header" in files.read("0,1\n1,2\n").notes[0]
    assert "or a header" in files.refusal("1 2\n", weights="0,1\n1,5\n2,3\n")


@pytest.mark.parametrize(
    ("content", "expected", "notice"),
    [
        ("0,1\n3,4\n4,5\n", "0-1 3-4 4-5", "--header"),
        ("0,1\nAnn,Bo\nBo,Cy\n", "Ann-Bo Bo-Cy", "as a header"),
        ("from to\n1 2 7\n2 3 4\n3 4 9\n", "1-2 2-3 3-4", "last column"),
        ("from to\n1 2 3\n2 3 4\n3 1 2\n", "1-2 2-3 3-1", "last column"),
        ("from\tto\n1\t2\t0.5\n2\t3\t1\n", "1-2 2-3", "last column"),
        ("from to\n1 1 2\n2 2 3\n3 3 4\n", "1-2 2-3 3-4", "row numbers"),
        ("0,3,4\n1,0,2\n2,4,1\n3,1,0\n", "0-3 1-0 2-4 3-1", "--columns 2 3"),
    ],
)
def test_the_likelier_reading_is_taken_with_a_notice(files, content, expected, notice):
    seen = files.read(content)
    assert seen.edges == edges(expected)
    assert notice in "".join(seen.notes)


def test_a_weight_of_1_for_an_isolated_vertex_0(files):
    assert files.read("1 2\n", weights="0 1\n1 5\n2 3\n").weights == {0: 1, 1: 5, 2: 3}


def test_sif_is_never_read_by_its_first_two_columns(files):
    assert "SIF" in files.refusal("A binds B\n", "g.sif", format="edgelist")
    assert "several targets" in files.refusal("A pp B C\n", "g.sif", columns=(1, 3))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ("source", "goal")}, "no column is named or numbered 'goal'"),
        ({"columns": (0, 1)}, "no column is named or numbered '0'"),
        ({"columns": (1, "source")}, "two different columns"),
        ({"columns": "ab"}, "a pair"),
        ({"columns": (1, 2), "format": "dimacs"}, "--columns is for edge lists"),
        ({"label_column": "id"}, "--weights, which is missing"),
        ({"label_attribute": "name"}, "--label-attribute needs"),
    ],
)
def test_options_that_cannot_be_followed(files, options, message):
    assert message in files.refusal(PATH, **options)


@pytest.mark.parametrize(
    "weights",
    [
        pd.DataFrame({"item": [2, 0, 1], "weight": [3, 4, 5]}).to_csv(),
        pd.DataFrame({"item": [2, 0, 1], "weight": [3, 4, 5]}, [1, 2, 0]).to_csv(sep=";"),
        pd.DataFrame({"age": [30, 31, 32], "weight": [4, 5, 3]}).to_csv(),
        pd.DataFrame([(2, 3), (0, 4), (1, 5)]).to_csv(),
        pd.DataFrame([(2, 3), (0, 4), (1, 5)]).to_csv(index=False),
        pd.Series([4, 5, 3]).to_csv(),
        "Weights\n\nname;weight\n0;4\n;\n1;5\n2;3\n",
        "Weights,\nname,profit\n0,4\n1,5\n2,3\n",
        "item,size,weight\n0,1,4\n1,2,5\n2,0,3\n",
        '"id" "weight"\n"1" 2 3\n"2" 0 4\n"3" 1 5\n',
        '"x"\n"2" 3\n"0" 4\n"1" 5\n',
    ],
)
def test_the_labels_of_a_weight_table_are_found(files, weights):
    assert files.read(PATH, weights=weights).weights == {0: 4, 1: 5, 2: 3}


@pytest.mark.parametrize(
    "weights",
    [
        "id,weight,new_id\n901,3,2\n902,4,0\n903,5,1\n",
        "id,weight,new_id\n0,3,2\n1,4,0\n2,5,1\n",
        "rank,weight,new_id\n0,3,2\n1,4,0\n2,5,1\n",
    ],
)
def test_two_columns_of_labels_need_the_option(files, weights):
    assert "or 'new_id': name it with --label-column" in files.refusal(PATH, weights=weights)
    for column in ("new_id", 3):
        assert files.read(PATH, weights=weights, label_column=column).weights == {0: 4, 1: 5, 2: 3}


def test_an_index_does_not_yield_to_any_column_that_fits(files):
    weights = ",rank,weight\n0,1,4\n1,2,5\n2,0,3\n"
    assert "--label-column" in files.refusal(PATH, weights=weights)
    assert files.read(PATH, weights=weights, label_column=1).weights == {0: 4, 1: 5, 2: 3}


def test_read_graph_takes_the_columns(files):
    graph = mzn_sdp.read_graph(files.write(KIN, "kin"), columns=("ID1", "ID2"))
    assert list(graph) == ["S1", "S2", "S3"]


@pytest.mark.parametrize(
    ("content", "labels", "expected"),
    [
        ("% bip unweighted\n% 2 2 3\n1 2\n2 1\n", "L1 L2 R1 R2 R3", "L1-R2 L2-R1"),
        ("% bip posweighted\n1 1\t5\t99\n3 1\t2\t99\n", "L1 L3 R1", "L1-R1 L3-R1"),
        ("% bip unweighted\n1 3\n2 3\n", "1 2 3", "1-3 2-3"),
        ("% sym unweighted\n% 2 4 4\n1 2\n2 4\n", "1 2 3 4", "1-2 2-4"),
        ("% bipartite, they say\n1 2\n2 1\n", "1 2", "1-2"),
    ],
)
def test_konect(files, content, labels, expected):
    seen = files.read(content)
    assert ([*map(str, seen.labels)], seen.edges) == (labels.split(), edges(expected))
    assert files.read(content, format="edgelist") == seen


def test_konect_files_that_are_cut_or_change_over_time(files):
    assert "promises 3 edges" in files.refusal("% sym unweighted\n% 3 3 3\n1 2\n")
    assert "over time" in files.refusal("% sym dynamic\n1 2 +1 5\n1 2 -1 6\n")
