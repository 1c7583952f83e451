"""The instructor's side of the coursework, which needs nbgrader.

``commands.grade`` takes a download from a learning management system (LMS) through these modules in
turn: ``unpacking`` reads the files, ``collecting`` decides whose they are, ``restore_tests`` puts
each student's work into a clean notebook, ``execute`` runs it, ``marking`` scores it, and
``gradebook`` and ``feedback`` record the result. ``commands.finish`` adds the marker's own marks.
"""
