"""graph6, sparse6, GML, GraphML, GEXF and node-link JSON."""

import json
from fractions import Fraction

import networkx as nx
import pytest
from graph_files import edges

LONG = "0.1234567890123456789012"


def graphml(body, keys=""):
    return f'<graphml>{keys}\n<graph edgedefault="directed">\n{body}</graph></graphml>'


@pytest.mark.parametrize("encode", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("n", [0, 1, 2, 16, 70])
def test_graph6_and_sparse6(files, encode, header, n):
    graph = nx.gnp_random_graph(n, 0.3, seed=n)
    seen = files.read(encode(graph, header=header))
    assert (seen.labels, seen.edges) == (list(range(n)), set(map(frozenset, graph.edges)))


def generate_json(graph):
    return [json.dumps(nx.node_link_data(graph))]


@pytest.mark.parametrize(
    "generate", [nx.generate_gml, nx.generate_graphml, nx.generate_gexf, generate_json]
)
@pytest.mark.parametrize("labels", [[3, 1, 2], ["Zoë", 'a "b"', "<c> & [d]"]])
def test_what_networkx_writes(files, generate, labels):
    graph = nx.DiGraph()
    for label, weight in zip(labels, [0.6, 1e-7, 2.0], strict=True):
        graph.add_node(label, weight=weight, profit=7)
    graph.add_edges_from([labels[:2], labels[1::-1]], weight=9)
    text = "\n".join(generate(graph))
    seen = files.read(text)
    assert list(seen.weights.values()) == [Fraction(3, 5), Fraction(1, 10**7), 2]
    assert (seen.labels, seen.edges, seen.notes) == (labels, {frozenset(labels[:2])}, [])
    assert set(files.read(text, weight_attribute="profit").weights.values()) == {7}
    assert "they have" in files.refusal(text, weight_attribute="price")


def test_gml_as_other_programs_write_it(files):
    seen = files.read(
        f'Creator "x [y"\nGraph [ # note\n node [ id 5 Weight {LONG} graphics [ x 1.0 ] ]\n'
        " node [ id 6 weight 1e3 ] node [ id 7 ]\n"
        " edge [ source 5 target 6 ] edge [ source 6 target 5 ] ]"
    )
    assert seen[:2] == ({5: Fraction(LONG), 6: 1000, 7: 1}, edges("5-6"))


def test_gml_with_repeated_labels_is_named_by_id(files):
    seen = files.read('graph [ node [ id 1 label "a" value 3 ] node [ id 2 label "a" ] ]')
    assert seen.labels == [1, 2]
    assert "--weight-attribute takes the weights from an attribute such as 'value'" in seen.notes[1]


def test_graphml_defaults_nested_graphs_and_exact_weights(files):
    keys = '<key id="w" for="node" attr.name="weight" attr.type="double"><default>4</default></key>'
    body = (
        '<edge source="a" target="c" directed="false"/>'
        f'<node id="a"><data key="w">{LONG}</data></node>'
        '<node id="b"><graph><node id="c"/></graph></node>'
    )
    seen = files.read(graphml(body, keys))
    assert seen == ({"a": Fraction(LONG), "b": 4, "c": 4}, edges("a-c"), [])


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16"])
def test_graphml_declares_its_encoding(files, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml('<node id="Zoë"/>')
    assert files.read(text.encode(encoding)).labels == ["Zoë"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g", "DQc\nDQc\nDQc\n", "line 2: the file holds several graphs"),
        ("g.g6", "DQ\n", "ends early"),
        ("g", "graph [ ] graph [ ]", "several graphs"),
        ("g", "graph [ node [ id 1 ]", "ends early"),
        ("g", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 3: this edge ends"),
        ("g", "graph [\nnode [ id 1 id 2 ] ]", "line 2: bad GML: this node needs one id"),
        ("g", "graph [ node [ id 1 weight 2\nweight 3 ] ]", "line 2: this node has two values"),
        ("g", "graph [\nnode [ id 1 weight NAN ] ]", "line 2: the weight 'NAN' is not"),
        ("g", b'graph [ node [ id 1 label "Zo\x81" ] ]', "--encoding"),
        ("g", 'graph [ node [ id 1 label "&#55296;" ] ]', "is not UTF-8 text"),
        ("g", graphml("</graph><graph>"), "line 3: the file holds several graphs"),
        ("g", graphml('<node id="a"/>\n<edge source="a" target="b"/>'), "line 4: this edge ends"),
        ("g", graphml('<node id="a"><data key="weight">INF</data></node>'), "line 3: the weight"),
        ("g", graphml('<node id="a"/><node id="a"/>'), "declared twice"),
        (
            "g",
            graphml(
                '<node id="a">' + '<data key="weight">1</data><data key="weight">2</data></node>'
            ),
            "two values",
        ),
        ("g", '<gexf><graph><edge source="a" target="b"/></graph></gexf>', "'a', which is no node"),
        ("g", '<!DOCTYPE g [<!ENTITY e "x">]><gexf/>', "entities"),
        ("g", '{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 0}]}', "'0', which is no"),
        ("g", '{"nodes": [{"id": 1}, {"id": "1"}], "links": []}', "declared twice"),
        ("g", '{"nodes": [{"id": 1, "weight": NaN}], "links": []}', "not a finite number"),
        ("g", '{"nodes": [1, 2], "links": [{"a": 1}]}', "no source and target"),
        ("g", '{"nodes": [1, 2], "links": [', "line 2: bad JSON"),
        ("g", "[" * 5000, "nested deeper"),
        ("g", graphml("<hyperedge/>"), "hyperedges"),
        ("g", graphml('<node id="a"/>')[:-12], "ends early"),
        ("g", '<?xml version="1.0"?><svg/>', "not GraphML"),
    ],
)
def test_refusals_name_the_cause(files, name, content, message):
    assert message in files.refusal(content, name)


@pytest.mark.parametrize(
    "content",
    [
        graphml(
            '<node id="n0"><data key="k">ash</data></node><node id="n1"><data key="k">elm</data>'
            '</node><edge source="n0" target="n1"/>',
            '<key id="k" for="node" attr.name="name"/>',
        ),
        'graph [ node [ id 0 name "ash" ] node [ id 1 name "elm" ] edge [ source 0 target 1 ] ]',
        '{"nodes": [{"id": 0, "name": "ash"}, {"id": 1, "name": "elm"}], "edges": [[0, 1]]}',
    ],
)
def test_igraphs_names_are_offered_as_labels(files, content):
    seen = files.read(content)
    assert seen.labels in (["n0", "n1"], [0, 1])
    assert "--label-attribute name" in seen.notes[0]
    named = files.read(content, label_attribute="name", weights="elm,5\nash,2\n")
    assert named == ({"ash": 2, "elm": 5}, edges("ash-elm"), [])
    assert "no vertex has 'nom'" in files.refusal(content, label_attribute="nom")
    assert "repeated" in files.refusal(content.replace("elm", "ash"), label_attribute="name")


def test_gexf_as_gephi_writes_it(files):
    seen = files.read(
        '<gexf version="1.3"><graph><attributes class="edge"><attribute id="0" title="weight">'
        '<default>9</default></attribute></attributes><attributes class="node">'
        '<attribute id="0" title="Weight"><default>4</default></attribute></attributes><nodes>'
        f'<node id="0" label="ash"><attvalues><attvalue for="0" value="{LONG}"/></attvalues></node>'
        '<node id="1" label="elm"/></nodes><edges><edge source="0" target="1"><attvalues>'
        '<attvalue for="0" value="7"/></attvalues></edge></edges></graph></gexf>'
    )
    assert seen == ({"ash": Fraction(LONG), "elm": 4}, edges("ash-elm"), [])


@pytest.mark.parametrize("key", ["name", "id"])
def test_d3_links_nodes_by_position(files, key):
    document = {"nodes": [{key: v} for v in "abc"], "links": [{"source": 2, "target": 0}]}
    assert files.read(json.dumps(document))[:2] == (dict.fromkeys("abc", 1), edges("a-c"))
