"""A Sphinx extension that moves a solution's code inside its fold, so that one click shows all."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx_exercise.nodes import solution_node


def gather_code(app: Sphinx, tree: nodes.document) -> None:
    """Move each cell that follows a solution, and starts with "# Solution", to the end of it."""
    for solution in list(tree.findall(solution_node)):
        for cell in solution.parent[solution.parent.index(solution) + 1 :]:
            code = cell.next_node(nodes.literal_block)
            if not code or not code.astext().startswith("# Solution\n"):
                break
            code.rawsource = code.astext().removeprefix("# Solution\n")
            code[:] = [nodes.Text(code.rawsource)]
            cell["hide_mode"], cell["classes"] = None, ["cell"]
            cell.parent.remove(cell)
            solution[-1].append(cell)


def setup(app: Sphinx) -> dict[str, bool]:
    """Run on each page, once it has been read."""
    app.connect("doctree-read", gather_code)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
