"""Markov chains: stationary distributions, the long run, and first-passage times.

The public functions are in ``long_run`` and ``first_passage``. The other files are the numerical
methods behind them. ``stationary`` chooses among ``gth`` (elimination in a dense matrix),
``sparse_gth`` (the same in a sparse one) and ``iterative`` (for what is too large to eliminate).
``extended_float`` holds probabilities that are too small for a float.
"""

from .long_run import DistributionStep

__all__ = ["DistributionStep"]
