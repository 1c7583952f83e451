"""SBML-qual and .aeon, and the formats that are named but not read."""

import io
import sys
import zipfile

import numpy as np
import pytest

from pbnlearn import BooleanNetwork, InputError, InputWarning, examples, read_network, write_network
from pbnlearn.files.networks.sbml import MAX_RULE_OPERATIONS

pytest.importorskip("biodivine_aeon")


def read(text):
    return read_network(io.BytesIO(text if isinstance(text, bytes) else text.encode()))


def apply(op, *parts):
    return f"<apply><{op}/>{''.join(parts)}</apply>"


def is_on(name):
    return apply("eq", f"<ci>{name}</ci>", '<cn type="integer">1</cn>')


def sbml(*terms, default=0, y='qual:name="IL-2"'):
    """A model in which z depends on z and y, and y is an input."""
    listed = "".join(
        f'<qual:functionTerm qual:resultLevel="{level}">'
        f'<math xmlns="http://www.w3.org/1998/Math/MathML">{math}</math></qual:functionTerm>'
        for level, math in terms
    )
    usual = f'<qual:defaultTerm qual:resultLevel="{default}"/>'
    functions = f"<qual:listOfFunctionTerms>{usual}{listed}</qual:listOfFunctionTerms>"
    return f"""<?xml version="1.0" encoding="UTF-8"?>
    <sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
      xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">
    <model><qual:listOfQualitativeSpecies>
      <qual:qualitativeSpecies qual:id="z" qual:maxLevel="1" qual:constant="false"/>
      <qual:qualitativeSpecies qual:id="y" {y} qual:constant="true"/>
    </qual:listOfQualitativeSpecies><qual:listOfTransitions><qual:transition qual:id="t">
      <qual:listOfInputs>
        <qual:input qual:id="theta" qual:qualitativeSpecies="y" qual:thresholdLevel="1"/>
        <qual:input qual:qualitativeSpecies="z"/>
      </qual:listOfInputs>
      <qual:listOfOutputs><qual:output qual:qualitativeSpecies="z"/></qual:listOfOutputs>
      {functions if terms else ""}
    </qual:transition></qual:listOfTransitions></model></sbml>"""


@pytest.mark.parametrize(
    "text, table",
    [
        (sbml((1, apply("and", is_on("z"), is_on("y")))), [0, 0, 0, 1]),
        (sbml((1, apply("geq", "<ci>y</ci>", "<ci> theta </ci>"))), [0, 1, 0, 1]),
        (sbml((1, apply("lt", "<ci>y</ci>", "<ci>theta</ci>"))), [1, 0, 1, 0]),
        (sbml((1, is_on("z")), (1, is_on("y"))), [0, 1, 1, 1]),
        (sbml((0, is_on("z")), default=1), [1, 1, 0, 0]),
        (sbml((1, apply("implies", is_on("z"), is_on("y")))), [1, 1, 0, 1]),
        (
            sbml((1, "<apply><or/>" * 5000 + is_on("z") + f"{is_on('y')}</apply>" * 5000)),
            [0, 1, 1, 1],
        ),
    ],
    ids=["and", "geq", "lt", "two terms", "default", "implies", "chain"],
)
def test_sbml_keeps_names_and_order(text, table):
    network = read(text)
    assert network.genes == ("z", "IL-2")
    assert network.successors.tolist() == [2 * z + s % 2 for s, z in enumerate(table)]


def test_species_with_one_name_go_by_their_ids():
    with pytest.warns(InputWarning, match="called z"):
        assert read(sbml((1, is_on("y")), y='qual:name="z"')).genes == ("z", "y")


def test_a_constant_species_with_a_level_stays_an_input():
    with pytest.warns(InputWarning, match="initialLevel.*y can be on or off"):
        network = read(sbml((1, is_on("y")), y='qual:initialLevel="1"'))
    assert network.successors.tolist() == [0, 3, 0, 3]


def test_sbml_at_and_beyond_its_size():
    def model(n):
        return sbml((1, apply("or", "<ci>y</ci>" * n)))

    assert read(model(MAX_RULE_OPERATIONS)).successors.tolist() == [0, 3, 0, 3]
    for n, words in [
        (MAX_RULE_OPERATIONS + 1, "for z has over"),
        (10 * MAX_RULE_OPERATIONS, "8 MB"),
    ]:
        with pytest.raises(InputError, match=words):
            read(model(n))


def test_aeon_keeps_the_order_of_its_rules():
    network = read("#name:x\nu -> z\nb -| z\nz -? b\nu -? b\n$z: b => u # note\n$b: z <=> u")
    expected = BooleanNetwork({"z": "!b | u", "b": "!(z ^ u)"})
    assert network.genes == expected.genes
    assert np.array_equal(network.successors, expected.successors)


@pytest.mark.parametrize("shape", ["chain", "brackets"])
def test_the_longest_aeon_rule(shape):
    def model(n):
        return "a -> a\n$a: " + ("a|" * n + "a" if shape == "chain" else "(" * n + "a" + ")" * n)

    assert read(model(MAX_RULE_OPERATIONS)).successors.tolist() == [0, 1]
    for n in (MAX_RULE_OPERATIONS + 1, 10 * MAX_RULE_OPERATIONS):
        with pytest.raises(InputError, match="line 2 has over"):
            read(model(n))


def archive(name):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as file:
        file.writestr(name, "")
    return data.getvalue()


LAUGHS = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(12))
REFUSED = {
    "multi-valued: IL-2": sbml((1, is_on("y")), y='qual:name="IL-2" qual:maxLevel="2"'),
    "multi-valued: z": sbml((2, is_on("y"))),
    "unknown functions, .*for z": sbml(),
    r"unknown functions \(f\).*for b": "a -> b\n$b: f(a)",
    "unknown functions, .*for a and b": "a -> b\nb -| a",
    "what is this": "a -> b\nwhat is this\n$b: a",
    "entities": sbml().replace("<sbml", f'<!DOCTYPE sbml [<!ENTITY e0 "x">{LAUGHS}]><sbml'),
    "not valid XML.*line": sbml()[:-20],
    "SBML is nested": sbml((1, "<apply><not/>" * 20_000 + is_on("y") + "</apply>" * 20_000)),
    "for a is nested": "a -> a\n$a: " + "!(a & " * 20_000 + "a" + ")" * 20_000,
    "without the qual": '<?xml version="1.0"?>\n<sbml><model/></sbml>',
    r"\.ginml.*export": '<?xml version="1.0"?>\n<gxl><graph/></gxl>',
    r"\.zginml.*export": archive("GINsim-data/regulatoryGraph.ginml"),
    "workbook": archive("xl/workbook.xml"),
    r"\.cnet.*bioLQM": "# two genes\n.v 2\n\n.n 1 1 2\n1 1\n0 0",
    r"\.bnd": "// a model\nNode A\n{\n  logic = !B;\n  rate_up = @logic ? 1 : 0;\n}",
    "boolSim": "A -> B\nA&^B -| A",
    r"\.sif": "A\t-1\tB\nB\t1\tA",
    "JSON": '{"Model": {"Variables": []}}',
}


@pytest.mark.parametrize("words", REFUSED)
def test_refusals_name_the_cause(words):
    with pytest.raises(InputError, match=words):
        read(REFUSED[words])


def test_without_the_extra(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "biodivine_aeon", None)
    for kind, text in [("SBML-qual", sbml()), ("aeon", "$a: true")]:
        with pytest.raises(InputError, match=rf"{kind}.*\.\[models\]"):
            read(text)
    with pytest.raises(InputError, match=r"\.\[models\]"):
        write_network(BooleanNetwork({"a": 1}), tmp_path / "m.sbml")


def test_sbml_reads_back(tmp_path):
    rules = {"z": "`<a & 'b\">` ^ NF-κB", "NF-κB": "maj(z, on, `true`)", "on": 1, "off": 0}
    network = BooleanNetwork(rules)
    write_network(network, tmp_path / "m.SBML")
    again = read_network(tmp_path / "m.SBML")
    assert again.genes == network.genes and np.array_equal(again.successors, network.successors)
    write_network(network, tmp_path / "m.xml", rename=True)
    assert read_network(tmp_path / "m.xml").genes[1] == "NF_kappaB"


def test_what_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match="probabilities"):
        write_network(examples.three_gene_pbn(), tmp_path / "m.sbml")
    with pytest.raises(InputError, match="not written"):
        write_network(BooleanNetwork({"a": 1}), tmp_path / "m.aeon")
    assert not list(tmp_path.iterdir())
