import asyncio
import io
import json
from base64 import b64encode

import ipywidgets as widgets
import numpy as np
import pandas as pd

from pbnlearn import Stepper, Workbench, examples, momp_steps, read_network, read_result
from pbnlearn.workbench import upload
from tests.display.probing import descendants, find, press


def shown(bench):
    return " ".join(part.value for part in descendants(bench) if isinstance(part, widgets.HTML))


def test_from_pasted_counts_to_saved_files(tmp_path):
    bench = Workbench()
    press(bench, "Run")
    assert "no matrix yet" in shown(bench)
    find(bench, widgets.Textarea).value = "6 2\n4 6"
    press(bench, "Read")
    assert "equal sums" in shown(bench) and bench.matrix is None
    find(bench, description="Entries are").label = "counts, from column"
    assert "2 states" in shown(bench) and "equal sums" not in shown(bench)
    press(bench, "Run")
    find(bench, description="Genes").value = "p53"
    assert "p53 = p53" in shown(bench)

    find(bench, description="Folder").value = str(tmp_path)
    press(bench, "Save")
    wanted = [[0.6, 0.25], [0.4, 0.75]]
    assert np.allclose(read_result(tmp_path / "result.csv").matrix(), wanted)
    assert np.allclose(read_network(tmp_path).transition_matrix(), wanted)
    press(bench, "Save")
    assert "Type another name" in shown(bench)


def test_an_example_with_a_warning_in_a_stepper():
    bench = Workbench(examples.P1)
    press(bench, "Run")
    find(bench, description="Example").value = "P3"
    press(bench, "Step through")
    assert shown(bench).count("not quite stochastic") == 1 and bench.result is None
    assert find(bench, Stepper).step.problem.size == 8


def test_stop_keeps_the_result_so_far():
    bench = Workbench(examples.random_matrix(2048))

    async def run_and_stop():
        press(bench, "Run")
        while not find(bench, widgets.FloatProgress).value:
            await asyncio.sleep(0.01)
        press(bench, "Stop")

    asyncio.run(run_and_stop())
    assert not bench.result.converged and np.isclose(bench.result.weights.sum(), 1)
    assert "interrupted" in shown(bench)


def send(bench, data, at=0, size=None):
    """Send one piece of a file, as the browser does."""
    piece = {"name": "mine", "size": size or len(data), "at": at, "data": b64encode(data).decode()}
    find(bench, upload.Channel).value = json.dumps(piece)


def alerts(card):
    values = (part.value for part in descendants(card) if isinstance(part, widgets.HTML))
    return "".join(value for value in values if 'role="alert"' in value)


def visible(card, description):
    control = find(card, description=description)
    assert control.layout.display != "none" and f"“{description}”" in alerts(card)
    assert "pass " not in alerts(card).lower()
    return control


def test_an_upload_in_pieces_replaces_the_matrix_at_once(monkeypatch):
    monkeypatch.setattr(upload, "MAX_FILE_BYTES", 7)
    bench = Workbench(examples.P1)
    send(bench, b"0 1\n", size=7)
    assert bench.matrix is None and "Loading mine" in shown(bench)
    send(bench, b"1 0", at=4, size=7)
    assert bench.matrix.toarray().tolist() == [[0, 1], [1, 0]]
    send(bench, b"", size=8)
    assert bench.matrix is None and "over the limit" in shown(bench)
    find(bench, description="Entries are").index = 1
    assert bench.matrix is None
    send(bench, b"0 1\n", size=7)
    send(bench, b"0", at=6, size=7)
    assert bench.matrix is None and "did not arrive whole" in shown(bench)


def test_controls_appear_when_a_message_names_them():
    bench, packed = Workbench(), io.BytesIO()
    np.savez(packed, first=np.eye(2), second=np.eye(3), third=np.eye(4))
    send(bench, packed.getvalue())
    visible(bench, "Sheet or variable").label = "second"
    assert bench.matrix.shape == (3, 3)
    find(bench, description="Sheet or variable").label = "third"
    assert bench.matrix.shape == (4, 4)

    send(bench, b"from,to,probability\na,a,0.5\na,b,0.5")
    assert find(bench, description="Sheet or variable").layout.display == "none"
    visible(bench, "States with no moves stay put").value = True
    assert bench.matrix.toarray().tolist() == [[0.5, 0], [0.5, 1]]

    send(bench, b"1,500;2\n500;6")
    find(bench, description="Entries are").label = "counts, from column"
    visible(bench, "Decimal mark").label = "point"
    assert bench.matrix.toarray().tolist() == [[0.75, 0.25], [0.25, 0.75]]


def test_read_keeps_the_upload_and_the_choices():
    bench = Workbench()
    send(bench, b"0 1\n1 0")
    press(bench, "Read")
    assert bench.matrix.toarray().tolist() == [[0, 1], [1, 0]]
    find(bench, widgets.Textarea).value = "from,to,probability\na,b,1"
    press(bench, "Read")
    visible(bench, "States with no moves stay put").value = True
    press(bench, "Read")
    assert bench.matrix.toarray().tolist() == [[0, 0], [1, 1]]


def test_a_long_list_is_read_as_sparse():
    bench = Workbench()
    moves = "".join(f"{j},{(j + 1) % 5000},1\n" for j in range(5000))
    send(bench, f"from,to,probability\n{moves}".encode())
    assert bench.matrix.nnz == 5000 and bench.matrix[1, 0] == 1


def test_counts_from_code_meet_the_same_controls():
    bench = Workbench(pd.DataFrame([[6, 2], [4, 6]], index=[*"ab"], columns=[*"ab"]))
    visible(bench, "Entries are").label = "counts, from column"
    assert bench.matrix.toarray().tolist() == [[0.6, 0.25], [0.4, 0.75]]
    assert bench.matrix.labels == ("a", "b")


def test_gene_names_and_boolnet(tmp_path):
    bench = Workbench(examples.P1)
    press(bench, "Run")
    find(bench, description="Genes").value = "a"
    assert "need 2 genes" in alerts(bench) and "or download" not in shown(bench)
    visible(bench, "Genes").value = "IL-2, b"
    visible(bench, "Rename for BoolNet").value = True
    assert not alerts(bench)
    find(bench, description="Folder").value = str(tmp_path)
    press(bench, "Save")
    assert read_network(tmp_path).genes == ("IL_2", "b")


def test_the_steppers_matrix_box_names_its_controls():
    stepper = Stepper(momp_steps(examples.P1))
    find(stepper, widgets.Textarea).value = "6 4\n2 6"
    press(stepper, "Restart")
    visible(stepper, "Entries are").label = "counts, from row"
    press(stepper, "Restart")
    assert stepper.step.problem.values.tolist() == [0.6, 0.4, 0.25, 0.75] and not alerts(stepper)


def test_a_warning_keeps_its_lines_and_comes_once():
    bench = Workbench()
    send(bench, b"0.33 0.66\n0.2 0.8")
    assert alerts(bench).count("not quite stochastic") == 1
    bench.say("one\n<two>")
    assert "<p>one</p><p>&lt;two&gt;</p>" in shown(bench)
