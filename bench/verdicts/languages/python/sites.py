"""Prints, as JSON, the places that can be mutated in the Python files that are named."""

import ast
import json
import sys
from itertools import accumulate

DROPPABLE = (ast.Expr, ast.Assign, ast.AugAssign, ast.Return, ast.Raise, ast.Delete)


def is_docstring(node):
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def walk(node):
    # Before Python 3.12, the positions of what stands inside an f-string are not reliable.
    if is_docstring(node) or isinstance(node, ast.JoinedStr):
        return
    yield node
    for child in ast.iter_child_nodes(node):
        yield from walk(child)


def sites_of(node):
    """Yields the kind of each site at this node, with the nodes that the edit replaces."""
    if isinstance(node, (ast.If, ast.IfExp)):
        yield "condition", [node.test]
    if isinstance(node, DROPPABLE):
        yield "statement", [node]
    if isinstance(node, ast.Call):
        for pair in zip(node.args, node.args[1:]):
            if not any(isinstance(argument, ast.Starred) for argument in pair):
                yield "arguments", pair
    if isinstance(node, ast.Constant):
        yield "constant", [node]


def sites_in(file):
    with open(file, "rb") as stream:
        text = stream.read()
    line_starts = [0, *accumulate(map(len, text.splitlines(keepends=True)))]

    def span(node):
        return [line_starts[node.lineno - 1] + node.col_offset, line_starts[node.end_lineno - 1] + node.end_col_offset]

    for node in walk(ast.parse(text)):
        for kind, parts in sites_of(node):
            place = {"file": file, "line": parts[0].lineno, "column": parts[0].col_offset + 1}
            yield {**place, "kind": kind, "spans": [span(part) for part in parts]}


print(json.dumps([site for file in sys.argv[1:] for site in sites_in(file)]))
