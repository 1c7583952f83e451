"""The instructor's side of the coursework, which needs nbgrader.

``commands.grade`` takes a download from a learning management system (LMS) through these modules in
turn: ``unpacking`` reads the files, ``collecting`` decides whose they are, ``restore_tests`` puts
each student's work into a clean notebook, ``execute`` runs it, ``marking`` scores it, and
``gradebook`` and ``feedback`` record the result. The marker types in the table that ``marks_table``
writes and reads. ``finishing`` makes the totals, and ``upload`` the files that go back to the LMS.
"""
