"""The assignments: a module for each, and the tools that their checks share.

An assignment's module has ``instance(dice)``, which draws one student's numbers, and a function
``check_PART(answer, mine, dice)`` for each part, which ``Work.check`` finds by its name. ``mine``
is the student's instance, and ``dice`` draws the inputs on which a function is tried. A check
returns nothing if the answer is right, and otherwise raises ``Mistake`` with a hint. To choose the
hint, it compares the answer with what each of several common mistakes would give.

The order of the random draws fixes every student's numbers, so it must not change.
"""
