"""Graphs as other tools write them."""

import io
import json

import networkx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA

from eso_consensus import ScenarioError, load_scenario
from eso_consensus.cli.main import main

PLANT = "defaults: {plant: {model: pendulum}}\n"
GRAPHS = DATA / "graphs"
EXPECTED = json.loads((GRAPHS / "expected.json").read_text())
PATH = {("agent_1", "agent_2", 1), ("agent_2", "agent_3", 1)}
MARKET = "%%MatrixMarket matrix coordinate "
NAMED = {("a", "b", 1), ("b", "c", 0.5)}


def undirected(scenario):
    return {(*sorted((edge.a, edge.b)), edge.weight) for edge in scenario.graph.edges}


def edges_of(write, text, encoding="utf-8"):
    write(text, "graph.dat", encoding)
    return undirected(load_scenario(write(PLANT + "graph: {file: graph.dat}")))


@pytest.mark.parametrize(
    "text",
    [
        "a,b\nb,c,0.5\n",
        "from,to\na,b\nb,c,0.5\n",
        "source,target,weight\r\na,b,1\r\nb,a,1\r\nb,c,5e-1\r\n",
        "sep=;\nMy graph;;\nvon;nach;Gewicht\na;b;1\n;;\nb;c;0,5",
        "weight\tfrom\tto\n1\ta\tb\n0.5\tb\tc",
        "# a comment\na  b\nb  c  0.5",
        ",a,b,c\na,0,1,0\nb,1,0,0.5\nc,0,0.5,0",
        "a;b;c\n0;1;0\n1;0;0,5\n0;0,5;0",
        "\n".join(
            networkx.generate_graphml(networkx.Graph([("a", "b"), ("b", "c", {"weight": 0.5})]))
        ),
    ],
    ids=range(9),
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_graph_files(write, text, encoding):
    assert edges_of(write, text, encoding) == {("a", "b", 1), ("b", "c", 0.5)}


@pytest.mark.parametrize("text", ["0,1,0\n1,0,1\n0,1,0", "1,2\n2,3", "from,to\n1,2\n2,3"])
def test_numbered_agents_in_files(write, text):
    assert edges_of(write, text) == {("agent_1", "agent_2", 1), ("agent_2", "agent_3", 1)}


@pytest.mark.parametrize(
    "text, words",
    [
        ("0,1,1\n1,0,0\n0,0,0", "graph.dat:1: the matrix is not symmetric"),
        ("0,1,0,0\n1,0,1,0\n0,1,1,1\n0,0,1,0", "graph.dat:3: agent_3 is joined to itself"),
        ("0,1,0,0\n1,0,1\n0,1,0,1\n0,0,1,0", "graph.dat:2: expected a matrix"),
        ("0,nan\nnan,0", "not a number"),
        ("0,1,0\n1,0,0\n0,0,0", "disconnected"),
        ("a,b\nc\n", "graph.dat:2: an edge has 1 items"),
        ("<graphml", "not GraphML"),
        ("a,b,1.O\nb,c,1", "graph.dat:1: '1.O' is not a number"),
        ("a b\nb,c\nc,a", "graph.dat:1: an edge has 1 items"),
        ("# note\n\n# note\n\na,b\nb,b", "graph.dat:6: b is joined to itself"),
        ("\n".join(networkx.generate_graphml(networkx.DiGraph([("a", "b")]))), "no reverse"),
    ],
    ids=range(11),
)
def test_bad_graph_files(write, text, words):
    with pytest.raises(ScenarioError, match=words):
        edges_of(write, text)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_sample_files(write, name):
    path = GRAPHS / name
    if path.suffix != ".yaml":
        path = write(PLANT + f"graph: {{file: {json.dumps(str(path))}}}")
    assert undirected(load_scenario(path)) == {(*sorted(e[:2]), e[2]) for e in EXPECTED[name]}


@pytest.mark.parametrize(
    "name",
    ["n_m_line.txt", "two_counts.txt", "size_line.mtx", "labels.gml"]
    + ["crossed_diagonal.csv", "units_row.csv"],
)
@pytest.mark.parametrize("mark", [",", ";", "\t", "|", " "])
def test_the_samples_with_other_separators_line_ends_encodings_and_case(write, name, mark):
    text = (GRAPHS / name).read_text()
    if name.endswith(".csv"):
        # Spaces cannot show a blank, so there the zeros are written out.
        text = text.replace("1,\n", "1,0\n").replace(",,2", ",0,2") if mark == " " else text
        text = text.replace(",", mark)
    elif not name.endswith(".gml"):
        text = text.replace(" ", mark)
    for line_end, encoding, case in [
        ("\r\n", "utf-16", str.upper),
        ("\r", "utf-8-sig", str.lower),
        ("\n", "cp1252", str.title),
    ]:
        found = edges_of(write, case(text).replace("\n", line_end), encoding)
        assert {(a.lower(), b.lower(), weight) for a, b, weight in found} == {
            (*sorted(edge[:2]), edge[2]) for edge in EXPECTED[name]
        }


@pytest.mark.parametrize(
    "text, count",
    [("4 3\n1 2\n2 3", 3), ("5 3\n1 2\n2 3\n3 4", 4), ("from to\n4 3\n1 2\n2 3\n2 4", 4)]
    + [("x,1\n2,x", 2), ("1,2\n2,3\ntotal,3", 3), ("a,b,1\nb,sum,1\nsum,c,2", 3)],
)
def test_edges_that_only_resemble_counts_marks_or_totals_stay(write, text, count):
    assert len(edges_of(write, text)) == count


@pytest.mark.parametrize("form", [np.array, scipy.sparse.coo_matrix])
def test_random_matrices_as_scipy_writes_them(write, form):
    upper = np.triu(np.random.default_rng(0).integers(0, 3, (7, 7)), 1) + np.eye(7, k=1) / 2
    wanted = {(f"agent_{i + 1}", f"agent_{j + 1}", upper[i, j]) for i, j in np.argwhere(upper)}
    whole = upper + upper.T
    for matrix in whole, upper, upper.T, np.diag(whole.sum(axis=1)) - whole:
        scipy.io.mmwrite(file := io.BytesIO(), form(matrix))
        assert edges_of(write, file.getvalue().decode()) == wanted


@pytest.mark.parametrize(
    "text",
    [
        "A = [0 1 0; 1 0 1; 0 1 0];",
        "% a path\nA = [0, 1, ...\n 0; % hub\n 1, 0, 1\n 0, 1, 0]",
        "A =\n\n     0     1     0\n     1     0     1\n     0     1     0\n",
        "0 1 0;\n1 0 1;\n0 1 0;",
        "[[0. 1.\n  0.]\n [1. 0. 1.]\n [0. 1. 0.]]",
        "array([[0, 1, 0],\n  [1, 0, 1],\n  [0, 1, 0]], dtype=int8)",
        "[(1, 2), (2, 3)]",
        ",1,\n1,,1\n,1,",
        ",1,\n,,1\n,,",
        ",,\n1,,\n,1,",
        "0,,\n1,0,\n0,1,0",
        "0\t1\t\n\t0\t1\n\t\t0",
        "False,True,False\nTrue,False,True\nFalse,True,False",
        "1,-1,0\n-1,2,-1\n0,-1,1",
        "1;-1,0;0\n0;2;-1\n0;0;1",
        ",1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0",
        "1,2,3\n0,1,0\n1,0,1\n0,1,0",
        "1.0e+00 2.0e+00\n2.0e+00 3.0e+00",
        "3\n1 2\n2 3",
        "#,from,to\n1,1,2\n2,2,3",
        "# id from to\n7 1 2\n8 2 3",
        ",source,target\n0,1,2\n1,2,3",
        ",0,1\n0,1,2\n1,2,3\n2,2,1",
        "from,to,id\n1,2,7\n2,3,8",
        "Nr,von,nach\n1,1,2\n2,2,3",
        '"from" "to"\n"1" 2 3\n"2" 2 1',
        ",1,2\n,2,3",
        ",,,\n,0,1,0\n,1,0,1\n,0,1,0",
        "row,col,data\n1,2,1\n2,3,1",
        "id,neighbour,weight\n1,2,1\n2,3,1",
        "id,from,to,dist\n1,1,2,7\n2,2,3,8",
        "Ring - of three\n1,2\n2,3",
        "edges:\n1,2\n2,3",
        "von,nach\n1,2\n2,3",
        "edge_id,source_id,target_id\n5,1,2\n6,2,3",
        "EndNodes_1,EndNodes_2,Weight\n1,2,1\n2,3,1",
        "1 2 {}\n2 3 {}",
        "3 2\n1 2\n2 3",
        "3 2\n1 2\n2 1\n2 3\n3 2",
        "3 3 2\n1 2 1\n2 3 1",
        "3\n0 1 0\n1 0 1\n0 1 0",
        "2 1\n2 3",
        "- 1 0\n1 - 1\n0 1 -",
        "NA,1,0\n1,NA,1\n0,1,NA",
        "The bench, as wired in June\n0 1 0\n1 0 1\n0 1 0",
        "0,1,0\n1,0,1\n0,1,0\nTotal,1,2,1",
        MARKET + "pattern symmetric\n% with a diagonal\n3 3 4\n1 1\n2 1\n3 2\n3 3",
        "%%MATRIXMARKET;MATRIX;COORDINATE;REAL;GENERAL\n3;3;2\n1;2;1,0\n2;3;1,0",
        "*Vertices 3\n*Arcs\n*Edges\n\n1 2\n% a comment\n2 3",
        '*Vertices 3\n1 "x y"\n2 "b"\n3 "c"\n*Edgeslist\n2 1 3',
        '{"nodes": [{"id": "A. B"}, {"id": "c"}, {"id": "d"}], "links": '
        '[{"source": "A. B", "target": "c"}, {"source": "c", "target": "d"}]}',
        'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] node [ id 3 label "Zürich" ]\n'
        "edge [ source 1 target 2 ] edge [ source 2 target 1 ] edge [ source 2 target 3 ] ]",
    ],
)
def test_other_spellings_of_a_numbered_path(write, text):
    assert edges_of(write, text) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Type,Id,Label,Weight\na,b,Undirected,0,,1\nb,c,Undirected,1,,0.5",
        "gain,to,from\n,b,a\n0.5,c,b",
        "```\n| from | to | weight |\n| --- | --- | --- |\n| a | b | 1 |\n| b | c | 0.5 |\n```",
        '"","a","b","c"\n"1",0,1,0\n"2",1,0,0.5\n"3",0,0.5,0',
        "a,b,c\n,,\n0,1,0\n1,0,0.5\n0,0.5,0",
        "from,to,n\na,b,1\nb,c,0.5",
        '{"graph": [], "nodes": [], "links": [{"source": "a", "target": "b"}, '
        '{"source": "b", "target": "c", "weight": 0.5}]}',
        "a b # the first\nb c 0.5",
        "a,b,{}\nb,c,{'weight': 0.5, 'length': 3}",
        ",c,a,b\na,0,0,1\nb,0.5,1,0\nc,0,0,0.5",
        "a,0,1,0\nb,1,0,0.5\nc,0,0.5,0",
        '"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 0.5\n"c" 0 0.5 0',
        "Gewichte in °;;;\n;;;\n;a;b;c;\na;;1;;\nb;;;0,5;\nc;;;;\n;;;;",
        "[['a', 'b', 1], ['b', 'c', 0.5]]",
        "3 2\na b\nb c 0.5",
        ",a,b,c\n,1/s,1/s,1/s\na,0,1,0\nb,1,0,0.5\nc,0,0.5,0",
        "c,b,a,\n0,1,x,a\n0.5,x,1,b\nx,0.5,0,c",
        "Bench, June;;\nby: me;on: Monday;\nfrom;to;weight\n[-];[-];[1/s]\na;b;1\nb;c;0,5",
        "von,nach,Gewicht\nName,Name,Hz\na,b,1\nb,c,0.5\nSumme,,1.5",
        "a b 1\nb c 0.5\nTotal 1.5",
        "from,to,weight\na,b,1\nb,c,0.5\n,Total:,1.5",
        ",a,b,c,Total\na,-,1,0,1\nb,1,-,0.5,1.5\nc,0,0.5,-,0.5\nTotal,1,1.5,0.5,3",
        "*Vertices 3 1\n1 b\n2 a\n3 c\n*Matrix\n1 0.5",
        "*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n1 2\n2 1\n*Edges\nb c 0.5",
    ],
)
def test_other_spellings_of_a_named_path(write, text):
    assert edges_of(write, text, "cp1252") == NAMED


@pytest.mark.parametrize("kind", "edgelist weighted_edgelist gml gexf graphml pajek json".split())  # noqa: SIM905
def test_random_graphs_as_networkx_writes_them(write, kind):
    for seed in range(3):
        graph = networkx.connected_watts_strogatz_graph(7, 4, 0.5, seed=seed)
        graph = networkx.relabel_nodes(graph, "n{}".format)
        for i, edge in enumerate(graph.edges):
            graph.edges[edge]["weight"] = 0.25 * (1 + i % 5)
        if kind == "json":
            text = json.dumps(networkx.node_link_data(graph), indent=seed or None)
        else:
            getattr(networkx, f"write_{kind}")(graph, file := io.BytesIO())
            text = file.getvalue().decode()
        assert edges_of(write, text) == {(*sorted(e[:2]), e[2]) for e in graph.edges(data="weight")}


@pytest.mark.parametrize("size", [2, 3, 4, 9])
def test_random_matrices_as_numpy_writes_them(write, size):
    upper = np.triu(np.random.default_rng(size).integers(0, 3, (size, size)), 1) + np.eye(size, k=1)
    wanted = {(f"agent_{i + 1}", f"agent_{j + 1}", upper[i, j]) for i, j in np.argwhere(upper)}
    whole = upper + upper.T
    for matrix in whole, upper, upper.T, np.diag(whole.sum(axis=1)) - whole:
        np.savetxt(file := io.StringIO(), matrix)
        blanks = "\n".join(",".join(f"{x:g}" if x else "" for x in row) for row in matrix)
        for text in file.getvalue(), str(matrix), repr(matrix), blanks:
            assert edges_of(write, text) == wanted, text
        inline = write(PLANT + f"graph: {{adjacency: {matrix.tolist()}}}")
        assert undirected(load_scenario(inline)) == wanted


@pytest.mark.parametrize(
    "text",
    ["to,from\n2,1\n3,2", "0,1,0\n0,0,1\n0,0,0", "0,0,0\n-1,1,0\n0,-1,1", "0,-1,0\n0,1,-1\n0,0,1"]
    + ["1 2 {}\n2 3 {}", "child,parent\n2,1\n3,2", "[0 0 0; 1 0 0; 0 1 0]'"]
    + [MARKET + "pattern general\n3 3 2\n1 2\n2 3", "*Vertices 3\n*Arcslist\n1 2\n2 3"],
)
def test_directed_files_lead_the_right_way(write, text):
    write(text, "graph.dat")
    edges = load_scenario(write(PLANT + "graph: {file: graph.dat, directed: true}")).graph.edges
    assert {(edge.a, edge.b, edge.weight) for edge in edges} == PATH


@pytest.mark.parametrize(
    "text, words",
    [
        ("digraph G {\n a -> b;\n}", "this is DOT"),
        ("graph {\n a -- b [weight=2]\n}", "this is DOT"),
        ("a -> b\nb -> c", "arrows"),
        (MARKET + "real general\n3 2 2\n1 2 1\n2 1 1", "it is 3 by 2"),
        (MARKET + "real general\n3 3 3\n1 2 1\n2 3 1", "Matrix Market file gives no graph"),
        (MARKET + "real general\n3 3 2\n1 2 1\n3 2 1", "row 1: the matrix is not symmetric"),
        (MARKET + "real general\n2 2 1\n1 2 nan", "not a number"),
        (MARKET + "complex general\n2 2 1\n1 2 1 1", "complex"),
        (MARKET + "pattern general\n9999999 9999999 1\n1 2", "more than 20,000 rows"),
        ("DL n=3\nformat = edgelist1\ndata:\n1 2", "this is UCINET DL"),
        ("*Vertices 999999999\n*Edges\n1 2", "more than 20,000 vertices"),
        ("3\n3\n1 2\n2 3", "graph.dat:1: .* 3 agents and 3 edges, but 2 edges among 3 agents"),
        ("4 4 2\n1 2\n2 3", "4 agents and 2 edges, but 2 edges among 3 agents"),
        ("from,to\n1,2\nNaN,2", "graph.dat:3: 'NaN' is no agent's number"),
        ("from,to,weight", "a header, but no edge"),
        (",a,b,c\na,0,1,1\nb,1,0,1", "no row is labelled 'c'"),
        ("3 3\n1 2\n2 3", "or remove the counts"),
        ("a,b\nfrom,to\nb,c", "graph.dat:1: this may be an edge or a title"),
        ("from,to,weight\na,b,1.O\nb,c,1", "graph.dat:2: '1.O' is not a number"),
        ("-1 -2 1\n-2 3 1\n3 4 1", "If these lines are edges, put the header"),
        ("edges:\n  - [a, b]", "this is YAML"),
        ("PK\3\4\0\0", "workbook"),
        ("MATLAB 5.0 MAT-file", "MAT file"),
        ("abc\0\0def", "not text"),
        ('{"a": ["b"]}', "no nodes with edges"),
        ("a b {'weight': 1}\nc", "only one agent"),
        ("a b {'weight': os}", "not a NetworkX edge list"),
        ("1,-1,0\n-1,3,-1\n0,-1,1", "graph.dat:2: .* not a Laplacian's"),
        ("0,-1\n-1,0", "negative"),
        (",a,b\na,,x\nb,x,", "'x' is not a number"),
        (",a,b,c\na,1,1,0\nb,1,0,1\nc,0,1,0", "a is joined to itself"),
        (",a,b,c\na,0,1,0\nd,1,0,1\nc,0,1,0", "graph.dat:3: no column is labelled 'd'"),
        ("0,n/a,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0", "graph.dat:1: 'n/a' is not a number"),
        ("from,to\na,b\nb,c\n#REF!,a", "graph.dat:4: .*#REF!"),
        ("from,to\na,b\nc", "graph.dat:3: this edge lacks"),
        ("1\n" * 1500, "an edge has 1 items"),
        ("NA,1,1,1\n1,NA,1,1\n1,1,NA,NA\n1,1,NA,NA", "'NA' is not a number"),
        ("from,to\na,b\n,c", "graph.dat:3: a name is blank"),
        ("0\n1,0\n0,1,0", "expected a matrix of 3 by 3"),
        ("1,1,2,0.5\n2,2,3,0.5", "name from and to in a header"),
        ("von,nach\na,b\nb,c", "If this line is a header"),
    ],
)
def test_each_refusal_names_its_true_cause(write, text, words):
    with pytest.raises(ScenarioError, match=words):
        edges_of(write, text)


def test_an_adjacency_list_is_known_by_its_suffix(write):
    write("# by NetworkX\n1 2\n2 3\n3\n", "graph.adjlist")
    assert undirected(load_scenario(write(PLANT + "graph: {file: graph.adjlist}"))) == PATH


@pytest.mark.parametrize(
    "matrix",
    ["[0 1 0; 1 0 1; 0 1 0]", "[0,1,0; 1,0,1; 0,1,0]", "[[0 1 0], [1 0 1], [0 1 0]]"]
    + ["|\n    0 1 0\n    1 0 1\n    0 1 0", "\n  - 0 1 0\n  - 1 0 1\n  - 0 1 0"],
)
def test_a_matrix_in_the_scenario_takes_the_listed_names(write, matrix):
    text = f"{PLANT}graph:\n  adjacency: {matrix}\n"
    assert undirected(load_scenario(write(text))) == PATH
    named = load_scenario(write(text + "agents: {c: {}, a: {}, b: {}}"))
    assert undirected(named) == {("a", "c", 1), ("a", "b", 1)}


@pytest.mark.parametrize(
    "matrix, words",
    [("[[1, 2], [2, 3]]", "joined to itself"), ("[0, 1, 1, 0]", "expected a matrix")]
    + [("[[], [0, 1], [], []]", "expected a matrix")]
    + [("[[0, 1], [1]]", "expected a matrix"), ("[]", "empty"), ("{a: 1}", "single value")],
)
def test_a_bad_matrix_in_the_scenario(write, matrix, words):
    with pytest.raises(ScenarioError, match=words):
        load_scenario(write(f"{PLANT}graph: {{adjacency: {matrix}}}"))


def test_numbers_name_agents_throughout_a_scenario(write):
    text = "graph: {edges: [[1, 2], [2, 3]]}\nreference: {value: 1, pinned: [3]}\n"
    text += "agents: {2: {offset: 1, plant: {model: PENDULUM}}}\ntiming: Real_Time\n"
    sets = ["agents.agent_2.ratio=2", "defaults.plant.p=5"]
    scenario = load_scenario(write(PLANT + text), sets)
    middle = scenario.agents["agent_2"]
    assert scenario.reference.pinned == ("agent_3",) and scenario.timing == "real_time"
    assert (middle.offset, middle.ratio, middle.plant.parameters["p"]) == (1, 2, 5)


@pytest.mark.parametrize(
    "name, words",
    [("numbered_rows.csv", "from 'from' to 'to'; ignored: 'id'"), ("laplacian.csv", "a Laplacian")]
    + [("upper_triangle.csv", "one triangle"), ("blank_zeros.csv", "blanks are zeros")]
    + [("labels.gml", "give way to the ids"), ("units_row.csv", "line 3 gives units")]
    + [("n_m_line.txt", "If that line is an edge, put the header from,to above it")],
)
def test_check_says_how_it_read_a_file(write, capsys, name, words):
    assert main(["check", str(write(PLANT)), f"--set=graph.file={GRAPHS / name}"]) == 0
    assert words in capsys.readouterr().out
