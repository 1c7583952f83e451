"""The player: a stepper that needs no kernel, made of frames drawn in advance and ``player.js``."""

import os
from collections.abc import Sequence

from ..views.frames import STATIC_DIR, STEPPER_CSS, Frame

BOOK_FLAG = "PBNLEARN_BOOK"  # an environment variable, set while the book is being built
# The CSS classes of a card. The last two stop MathJax from reading a "$" in a name as a formula.
CARD_CLASSES = "pbn-card tex2jax_ignore mathjax_ignore"
BUTTONS = ("first", "back", "next", "last", "play")
MAX_FRAMES = 60  # of one run, since every frame adds to the size of the page


def building_book() -> bool:
    """Return whether output is bound for the rendered book, where Python callbacks cannot run."""
    return bool(os.environ.get(BOOK_FLAG))


def frames_to_keep(count: int) -> list[int]:
    """Return the indices of the steps to draw, out of ``count``.

    A short run is drawn whole. A long one keeps its first steps, and then steps that are evenly
    spaced on a log scale, up to and including the last.

    >>> kept = frames_to_keep(1000)
    >>> len(kept), kept[:4], kept[-3:]
    (60, [0, 1, 2, 3], [790, 889, 999])
    """
    if count <= MAX_FRAMES:
        return list(range(count))
    return sorted({max(i, round(count ** (i / (MAX_FRAMES - 1))) - 1) for i in range(MAX_FRAMES)})


def player_html(*runs: Sequence[Frame], seeds: Sequence[object] = ()) -> str:
    """Return the HTML of a player, which needs no server, network or other file.

    Several runs must all have the same length. A menu of their ``seeds`` switches between them.
    """
    script = STATIC_DIR.joinpath("player.js").read_text(encoding="utf-8")
    buttons = "".join(f'<button type="button" name="{b}">{b.title()}</button>' for b in BUTTONS)
    options = "".join(f"<option>{seed}</option>" for seed in seeds)
    menu = f"<label>Seed <select>{options}</select></label>" if len(runs) > 1 else ""
    frames = [frame for run in runs for frame in run]
    sentences = "".join(frame.caption() for frame in frames)
    templates = "".join(f"<template>{frame.picture()}</template>" for frame in frames)
    return (
        f'<style>{STEPPER_CSS}</style><div class="{CARD_CLASSES} pbn-player" role="group" '
        f'aria-label="Stepper"><div class="pbn-controls">{buttons}<input type="range" '
        f'aria-label="Frame" min="0" max="{len(runs[0]) - 1}" value="0"><output></output>'
        f'{menu}</div><div class="pbn-sentences" aria-live="polite">{sentences}</div>'
        f'<div class="pbn-stage">{frames[0].picture()}</div>'
        f"{templates}</div><script>{script}</script>"
    )
