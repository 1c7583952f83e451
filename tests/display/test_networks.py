"""The graph layouts, the plots, and the stepper on trajectories and distributions."""

import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from pbnlearn import PBN, BooleanNetwork, InputError, Stepper, distribution_steps, examples, plots
from pbnlearn.display.drawing import layout
from pbnlearn.display.drawing.svg import INK
from pbnlearn.display.views.network_views import trajectory_view
from tests.display.probing import find, press

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def random_network(seed):
    size = 2 ** (1 + seed % 5)
    return BooleanNetwork.from_successors(np.random.default_rng(seed).integers(size, size=size))


@pytest.mark.parametrize("seed", range(60))
def test_labelled_states_never_touch(seed):
    network = random_network(seed)
    points = layout.state_positions(network, aspect=1.5)
    assert (np.abs(points[:, None] - points) + 9 * np.eye(len(points))).min() > 1.1
    for state, curve in enumerate(layout.state_arrows(network, points)):
        assert np.abs(points - curve[-1]).argmin() == network.successors[state]


@pytest.mark.parametrize(
    "draw",
    [
        lambda: plots.wiring(examples.budding_yeast()),
        lambda: plots.wiring(examples.mammalian_cell_cycle()),
        lambda: plots.state_graph(random_network(3)),
        lambda: plots.chain(examples.P1),
        lambda: plots.matrix(examples.P3),
    ],
)
def test_labels_do_not_overlap(draw):
    ax = draw()
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 3 and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_names_are_never_read_as_mathematics():
    names = [r"$\bad{$", "$$"]
    network = BooleanNetwork.from_successors([3, 1, 2, 0], names)
    table = pd.DataFrame(np.eye(2), names, names)
    figures = [plots.wiring(network), plots.raster(network.simulate(0, 3), names)]
    for ax in [*figures, plots.chain(table), plots.matrix(table)]:
        ax.figure.draw_without_rendering()
        assert r"\$\$" in [text.get_text() for text in [*ax.texts, *ax.get_yticklabels()]]


def test_too_many_states_to_draw():
    with pytest.raises(InputError, match="4,096"):
        plots.state_graph(BooleanNetwork({f"g{i}": 0 for i in range(13)}))


@pytest.mark.parametrize(
    "steps, words",
    [
        (BooleanNetwork({"a": "!b", "b": "!a"}).trajectory(0), "a cycle of 2 states"),
        (examples.budding_yeast().trajectory({"Cln3", "Cdh1", "Sic1"}), "a fixed point"),
        (BooleanNetwork({f"g{i}": 1 for i in range(90)}).trajectory(0), "a fixed point"),
        (examples.three_gene_pbn().trajectory("000", 20), "No gene changed"),
        (distribution_steps([[0, 1], [1, 0]], 0, 3), "likeliest state is 1, with probability 1"),
    ],
)
def test_the_last_frame_says_where_the_run_ended(steps, words):
    stepper = Stepper(steps)
    stepper.last()
    assert stepper.message.value == "" and words in stepper.picture.value
    assert len(ElementTree.fromstring(f"<p>{stepper.picture.value}</p>").findall(".//svg")) >= 1


@pytest.mark.parametrize("is_mixture", [False, True])
def test_what_was_drawn_explains_each_move(is_mixture):
    pbn = examples.three_gene_pbn()
    networks, weights = zip(*pbn.constituents(), strict=True)
    pbn = (PBN.mixture(networks, weights) if is_mixture else pbn).with_flips(0.1)
    stepper = Stepper(pbn.trajectory("010", 40, seed=3))
    for bits in pbn.simulate("010", 40, seed=3)[1:]:
        before = stepper.step.state
        stepper.next()
        now, words = stepper.step, stepper.picture.value
        assert now.bits == "".join(map(str, bits))
        if not now.drawn:
            assert now.state != before and "random flip" in words
        elif is_mixture:
            assert networks[now.drawn[0]].next_state(before) == now.state
            assert f"Network {now.drawn[0] + 1} was drawn" in words
        else:
            rules = {g: pbn.rules[g][k][0] for g, k in zip(pbn.genes, now.drawn, strict=True)}
            assert BooleanNetwork(rules).next_state(before) == now.state and "Drawn: " in words


@pytest.mark.parametrize(
    "network, tallest",
    [
        (PBN.mixture([[0, 0], [0, 1], [1, 1]], [0.4, 0.3, 0.3]), 200),
        (PBN({"a": [("!b", 0.8), ("a", 0.2)], "b": [("!a", 0.9), ("b", 0.1)]}), 300),
        (BooleanNetwork({"a": "!a"}), 130),
        (BooleanNetwork({"a": "!b | s", "b": "!a & !s", "s": "0"}), 240),
    ],
)
def test_a_small_network_has_a_low_frame_that_holds_still(network, tallest):
    moments = list(network.trajectory(0, 6))
    frames = [trajectory_view(moments[: k + 1]) for k in range(len(moments))]
    [(first, second)] = {
        tuple(sum(panel.height for panel in column) for column in frame.columns) for frame in frames
    }
    assert max(first, second) <= tallest and abs(first - second) < 80
    graph = frames[-1].columns[-1][-1]
    for node in ElementTree.fromstring(str(graph)).findall(".//{*}circle"):
        y, radius = float(node.get("cy")), float(node.get("r"))
        assert y - radius > 25 and y + radius < graph.height


def test_a_pbn_is_rerun_with_another_seed():
    pbn = examples.three_gene_pbn()
    stepper = Stepper(pbn.trajectory("100", 8, seed=15))
    press(stepper, "Another seed")
    stepper.last()
    assert stepper.steps == list(pbn.trajectory("100", 8, seed=16))
    html = stepper.to_html()
    assert html.count("<template>") == 5 * 9 and "<option>16</option><option>17<" in html
    find(stepper, description="Seed").value = "-1"
    assert "whole number" in stepper.message.value and len(stepper.steps) == 9


def test_the_style_gives_every_line_its_own_dashes():
    with plt.rc_context():
        plots.use_style()
        dashes = plt.rcParams["axes.prop_cycle"].by_key()["linestyle"]
        lines = [plt.plot([0, 1])[0] for _ in dashes]
    assert len(set(dashes)) == 8 and [line.is_dashed() for line in lines] == [False] + [True] * 7


def test_the_style_writes_in_the_steppers_ink():
    with plt.rc_context():
        plots.use_style()
        ax = plots.matrix(np.eye(2), title="identity")
    words = [ax.title, ax.xaxis.label, *ax.get_xticklabels(), *ax.get_yticklabels()]
    assert {word.get_color() for word in words} == {INK}


def test_the_style_sharpens_a_notebooks_png_and_leaves_other_formats_alone():
    script = """
import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from matplotlib_inline.backend_inline import set_matplotlib_formats
from pbnlearn import plots

plt.switch_backend("agg")
shell = InteractiveShell.instance()
shell.enable_gui = lambda gui=None: None
for kind in ("png", "svg"):
    set_matplotlib_formats(kind)
    plots.use_style()
    data, metadata = shell.display_formatter.format(plt.subplots()[0])
    assert data.pop("text/plain") == "<Figure size 704x352 with 1 Axes>"
    if kind == "png":  # a width is given only for a picture of double resolution
        assert abs(metadata["image/png"]["width"] - 704) < 20
    else:
        assert list(data) == ["image/svg+xml"]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_names_in_a_wiring_diagram_share_a_readable_size():
    texts = plots.wiring(examples.budding_yeast()).texts
    [size] = {text.get_fontsize() for text in texts}
    assert size >= 9 and "Cdc20\n_14" in [text.get_text() for text in texts]


def test_a_heat_map_drops_only_a_leading_zero_and_takes_an_array_of_labels():
    ax = plots.matrix(np.diag([10.5, 20.25, -0.5, 0.5, 1]), labels=np.array(list("abcde")))
    assert [text.get_text() for text in ax.texts] == ["10.5", "20.25", "−.5", ".5", "1"]
    assert [label.get_text() for label in ax.get_xticklabels()] == list("abcde")
