"""Step 2 of MOMP: least squares with weights that are nonnegative and sum to 1.

``active_set.py`` is the method. It keeps the chosen networks in a ``GramCache``, and keeps their
equations solved with a ``SweepOperator``.
"""
