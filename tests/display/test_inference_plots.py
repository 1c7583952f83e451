"""The colours and the sizes of type in the figures of edges and of thresholds."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from pbnlearn import binarise, edge_probabilities, plots
from pbnlearn.display.drawing.svg import BLUE


def test_the_edge_map_runs_from_white_to_the_palettes_blue():
    ax = plots.edge_map(edge_probabilities([[0, 0], [1, 0], [1, 1], [0, 1]] * 10))
    assert [to_hex(ax.images[0].to_rgba(p)) for p in (0.0, 1.0)] == ["#ffffff", BLUE]
    plt.close(ax.figure)


def test_the_thresholds_of_nine_genes_have_no_type_under_nine_points():
    levels = np.tile([[0.1], [0.1], [0.9], [0.9]], 9)
    for ax in plots.thresholds(binarise(levels), figure=Figure()):
        assert min(text.get_fontsize() for text in [ax.title, *ax.get_yticklabels()]) >= 9
