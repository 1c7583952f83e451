"""The assignments: a module for each, and the tools that their checks share.

An assignment's module has ``instance(dice)``, which draws one student's numbers, and a function
``check_PART(answer, mine, dice)`` for each part, which ``Work.check`` finds by its name. ``mine``
is the student's instance, and ``dice`` draws the inputs on which a function is tried. A check
returns nothing if the answer is right, and otherwise raises ``Mistake`` with a hint. To choose the
hint, it compares the answer with what each of several common mistakes would give.

The same code must get the same mark, so ``dice`` does not depend on the student, and the check of
a function does not look at ``mine``. It differs between the self-check and marking, so that stored
answers earn nothing. A mistake that only a rare input exposes therefore needs a fixed input, which
both will try. ``tests/coursework/mistakes.py`` lists the likely mistakes.

The order of the draws in ``instance`` fixes every student's numbers, so it must not change.
"""
