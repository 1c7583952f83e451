"""Import the checks again, in case a student's notebook has replaced them.

Each hidden test runs this module with ``runpy.run_module(..., run_name="fresh")`` and takes
``Work`` from the result. Released notebooks name the module, so it must not move. An ordinary
import of it does nothing.
"""

import sys
from importlib import import_module

if __name__ == "fresh":
    for _name in [name for name in sys.modules if name.startswith("pbnlearn.coursework")]:
        del sys.modules[_name]
    Work = import_module("pbnlearn.coursework").Work
