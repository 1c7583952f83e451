"""Run a student's cell one statement at a time, inside the notebook's kernel.

A leftover ``input()``, or a trial that fails, then does not cost the student the function below it.
``execute`` names this module in a string.
"""

import ast
import re
import sys
from typing import Any


def run(shell: Any, source: str) -> None:
    """Run a cell's source in the IPython ``shell``, showing each error and going on.

    After a timeout, only the remaining function definitions and imports are run.
    """
    # Installing packages is commented out, because this is the marker's machine.
    source = re.sub(r"(?m)^(?=[%!](pip|conda|mamba)\b)", "# ", source)
    code = shell.transform_cell(source)
    name = shell.compile.cache(code, raw_code=source)
    for word in ("exit", "quit"):  # IPython's own would end the kernel
        if shell.user_ns.get(word) is shell.exiter:
            shell.user_ns[word] = sys.exit
    nodes = ast.parse(code, name).body
    timed_out = False
    for node in nodes:
        if timed_out and not isinstance(node, ast.FunctionDef | ast.Import | ast.ImportFrom):
            continue
        try:
            if node is nodes[-1] and isinstance(node, ast.Expr):
                expression = shell.compile(ast.Expression(node.value), name, "eval")
                shell.displayhook(eval(expression, shell.user_ns))
            else:
                exec(shell.compile(ast.Module([node], []), name, "exec"), shell.user_ns)
        except BaseException as error:
            timed_out |= isinstance(error, KeyboardInterrupt)
            shell.showtraceback(tb_offset=1)
