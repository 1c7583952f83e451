"""Reading and writing matrices, time series, networks and results.

``matrices``, ``series``, ``networks`` and ``results`` each handle one kind of file, and are built
on ``tables``. Every writer puts its files in place through ``atomic_write``.
"""
