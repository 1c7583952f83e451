"""Reading and writing transition matrices.

``layout`` and ``edge_list`` find the matrix in a table, ``entries`` parses its numbers, and
``normalisation`` makes them probabilities. ``read`` and ``write`` are the ways in.
"""
