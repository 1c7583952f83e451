"""The controls for the options of ``read_matrix``, which the stepper and the workbench share.

A reader's error message normally advises an argument: ``pass normalise="columns"``. Someone who is
clicking has no call to add it to. So ``word_advice`` words the advice in terms of a control (set
“Entries are” to “counts, from column”), and ``reveal`` shows that control if it was hidden.
"""

from typing import Any

import ipywidgets as widgets

from .card import COMPACT, set_visible

# A menu's choices: each label, with the value that it gives the option.
AUTO = {"automatic": None}
ENTRY_KINDS = {"probabilities": None, "counts, from column": "columns", "counts, from row": "rows"}
DECIMAL_MARKS = AUTO | {"point": ".", "comma": ","}


class MatrixSettings:
    """One control for each option of ``read_matrix``.

    Attributes
    ----------
    matrix : dict
        The controls, by the name of their option. All but ``normalise`` stay hidden until a
        message names them.
    """

    def __init__(self) -> None:
        self.matrix = {
            "normalise": menu("Entries are", ENTRY_KINDS),
            "decimal": menu("Decimal mark", DECIMAL_MARKS),
            "name": menu("Sheet or variable", AUTO),
            "absorbing": tick_box("States with no moves stay put"),
        }
        self._controls = dict(self.matrix)  # all that a message may name; a subclass adds more
        self.reset()

    def matrix_options(self) -> dict[str, Any]:
        """Return the keyword arguments for ``read_matrix``, omitting those left at the default."""
        chosen = {option: control.value for option, control in self.matrix.items() if control.value}
        return {"sparse": True, **chosen}

    def reset(self) -> None:
        """Clear and hide the choices that applied only to the last input."""
        self.matrix["decimal"].index = self.matrix["name"].index = 0
        self.matrix["absorbing"].value = False
        for option in ("decimal", "name", "absorbing"):
            set_visible(self.matrix[option], False)

    def word_advice(self, option: str, values: tuple[object, ...]) -> str:
        """Return a clause that tells the user how to set ``option`` to one of ``values``.

        This is the function to give to ``advice_worded_by``.

        >>> MatrixSettings().word_advice("decimal", (".", ","))
        'set “Decimal mark” to “point” or “comma”'
        """
        if option not in self._controls:
            return "change the file"
        control = self._controls[option]
        if isinstance(control, widgets.Checkbox):
            return f"tick “{control.description}”"
        labels = [f"“{label}”" for label, value in control.options.items() if value in values]
        if len(labels) in (1, 2):
            return f"set “{control.description}” to {' or '.join(labels)}"
        return f"choose under “{control.description}”"

    def reveal(self, message: str) -> None:
        """Show each control whose label is quoted in ``message``."""
        for control in self._controls.values():
            if f"“{control.description}”".lower() in message.lower():
                set_visible(control, True)


def menu(label: str, choices: object) -> widgets.Dropdown:
    """Return a drop-down menu. ``choices`` is a sequence, or a dict from labels to values."""
    return widgets.Dropdown(options=choices, description=label, **COMPACT)


def tick_box(label: str) -> widgets.Checkbox:
    """Return a tick box, not ticked."""
    return widgets.Checkbox(description=label, indent=False, **COMPACT)
