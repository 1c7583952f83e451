"""Make Python round its linear algebra as another processor might.

Python imports this file as it starts, if the folder is on PYTHONPATH. So it also reaches the
kernels that run notebooks. With DISTURB set to a seed, it rewrites the project's code, tests and
notebook cells as they are compiled, because an operator such as ``@`` cannot be patched:

- a matrix product adds up its terms in another order;
- the results of products, solvers, norms and logarithms move by a unit in the last place;
- a sort that is not stable puts equal values in another order.

As on a real processor, the same input always gives the same output, and a result that needs few
bits, such as a whole number, stays exact.
"""

import ast
import builtins
import os
import sys
import zlib
from pathlib import Path

ROOT = Path(__file__).parents[3]
INEXACT = {
    *("dot", "vecdot", "vdot", "inner", "matmul", "einsum", "tensordot", "matrix_power"),
    *(
        "norm",
        "solve",
        "solve_triangular",
        "lstsq",
        "nnls",
        "inv",
        "pinv",
        "eig",
        "eigh",
        "polyfit",
    ),
    *("exp", "log", "log1p", "log2", "log10", "sin", "cos", "softmax", "gammaln", "wrightomega"),
}


def nudge(result):
    """Move each inexact number up, down or not at all, by a hash of its bits and its place."""
    import numpy as np

    if type(result) is tuple:
        return tuple(map(nudge, result))
    if type(result) not in (np.ndarray, np.float64) or result.dtype != np.float64:
        return result
    bits = np.array(result, ndmin=1).view(np.int64)
    places = np.arange(SEED, SEED + bits.size).reshape(bits.shape)
    hashed = (bits + 0x2545F491 * places) * 0x5851F42D4C957F2D >> 40
    bits += (hashed % 3 - 1) * ((bits & 0xFFFF != 0) & np.isfinite(result))
    return bits.view(np.float64).reshape(result.shape)[()] if result.ndim else bits.view(float)[0]


def product(left, right):
    """``left @ right``, with the sums started from another term."""
    import numpy as np

    are_dense = all(type(side) is np.ndarray and side.ndim in (1, 2) for side in (left, right))
    if are_dense and left.shape[-1] == len(right) and left.size + right.size < 10_000:
        order = (np.arange(len(right))[::-1] + SEED) % max(len(right), 1)
        left, right = left[..., order], right[order]
    return nudge(left @ right)


def unstable_argsort(values):
    """A correct answer for ``values.argsort()``, with ties in reverse."""
    import numpy as np

    values = np.asarray(values)
    return values.shape[-1] - 1 - values[..., ::-1].argsort(kind="stable")


class Rewrite(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        is_product = isinstance(node.op, ast.MatMult)
        return self.call("product", node, node.left, node.right) if is_product else node

    def visit_Call(self, node):
        self.generic_visit(node)
        name = getattr(node.func, "attr", getattr(node.func, "id", None))
        if name == "argsort" and not node.keywords and len(node.args) < 2:
            is_function = ast.unparse(node.func) == "np.argsort"
            if is_function or not node.args:
                values = node.args[0] if is_function else node.func.value
                return self.call("unstable_argsort", node, values)
        return self.call("nudge", node, node) if name in INEXACT else node

    def call(self, name, place, *arguments):
        new = ast.Call(ast.Name(f"_disturbed_{name}", ast.Load()), list(arguments), [])
        return ast.fix_missing_locations(ast.copy_location(new, place))


def is_ours(filename):
    folders = tuple(str(ROOT / folder) + os.sep for folder in ("pbnlearn", "tests"))
    return filename.startswith((*folders, "<doctest", "<string>")) or "ipykernel_" in filename


def disturbing_compile(source, filename, mode, flags=0, *args, **options):
    if not flags & ast.PyCF_ONLY_AST and is_ours(os.fsdecode(filename)):
        if not isinstance(source, ast.AST):
            source = plain_compile(source, filename, mode, flags | ast.PyCF_ONLY_AST, True)
        source = Rewrite().visit(source)
    return plain_compile(source, filename, mode, flags, *args, **options)


if os.environ.get("DISTURB"):
    SEED = int(os.environ["DISTURB"])
    # Rewritten code must not be mixed with the ordinary byte code.
    version = zlib.crc32(Path(__file__).read_bytes())
    sys.pycache_prefix = str(ROOT / "_build" / f"disturbed-{version:x}")
    plain_compile, builtins.compile = builtins.compile, disturbing_compile
    for function in (nudge, product, unstable_argsort):
        setattr(builtins, f"_disturbed_{function.__name__}", function)
