"""A figure's second layout, for phones, and heat maps as vectors."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure

from tools.vector_figures import MAX_VECTOR_CELLS, PHONE_WIDTH, picture, rearrange_for_phone


@pytest.mark.parametrize("wishes, columns", [({}, 1), ({"columns": 2}, 2), ({"columns": 3}, 3)])
def test_panels_are_stacked_in_reading_order_and_keep_their_labels(wishes, columns):
    figure = Figure(figsize=(7, 3), layout="constrained")
    panels = figure.subplots(1, 3, sharey=True)
    panels[0].set_ylabel("weight")
    figure.on_phone = wishes
    rearrange_for_phone(figure)
    figure.draw_without_rendering()
    assert figure.get_figwidth() == PHONE_WIDTH
    corners = [(-round(ax.get_position().y1, 3), round(ax.get_position().x0, 3)) for ax in panels]
    assert corners == sorted(corners) and len({x for _, x in corners}) == columns
    assert all(ax.get_ylabel() == "weight" and ax.get_yticklabels() for ax in panels[::columns])


@pytest.mark.parametrize("cells", [MAX_VECTOR_CELLS, MAX_VECTOR_CELLS + 100, 10 * MAX_VECTOR_CELLS])
def test_only_a_large_heat_map_is_a_bitmap(cells, tmp_path, monkeypatch):
    monkeypatch.setenv("PBNLEARN_FIGURES", str(tmp_path))
    figure = Figure()
    figure.subplots().imshow(np.eye(100, cells // 100))
    narrow, wide = re.findall(r"_figures/(\w+\.svg)", picture(figure))
    for name in (narrow, wide):
        assert ("<image" in (tmp_path / name).read_text()) == (cells > MAX_VECTOR_CELLS)
