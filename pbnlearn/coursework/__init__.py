"""Coursework: each student's own problems, and self-checks that explain a wrong answer.

Students use :class:`Work`. Instructors release and grade the assignments with the commands of
``python -m pbnlearn.coursework``, and only those commands need nbgrader.
"""

from .assignments.checking import Dice, Mistake
from .assignments.momp import best_weights
from .work import Work

__all__ = ["Dice", "Mistake", "Work", "best_weights"]
