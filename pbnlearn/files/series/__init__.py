"""Reading time series from tables whose layout has to be worked out.

``read`` drives the rest. ``layout`` finds the labels and which way round the table is,
``sample_names`` and ``values`` split columns that hold several things, ``column_roles`` tells
genes from times and runs, and ``runs`` pairs each row with the one that follows it.
"""
