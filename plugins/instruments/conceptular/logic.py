"""Rules such as ``a or a[1] or random``, which make a new conceptor for each grain."""

import ast
import functools
import operator
from collections.abc import Callable

from cantilena_plugins.reservoir.algebra import Conceptor
from svs.plugin import SvsError

Lookup = Callable[[str, int], Conceptor]  # by name, and by how many grains later
Rule = Callable[[Lookup], Conceptor]
_NAMES = ("a", "b", "random")
_LONGEST = 200  # characters


def parse(text: str) -> Rule:
    try:
        if len(text) > _LONGEST:
            raise ValueError(text)
        return _rule(ast.parse(text.lower().strip(), mode="eval").body)
    except (SyntaxError, TypeError, ValueError) as error:
        raise SvsError(
            f"--logic: '{text[:_LONGEST]}' is not a rule. Join a, b, a[1] (the next grain) and "
            'random with and, or, not and brackets, as in "a and not (b or a[-1])".'
        ) from error


def _rule(node: ast.expr) -> Rule:
    match node:
        case ast.Name(name) if name in _NAMES:
            return lambda lookup: lookup(name, 0)
        case ast.Subscript(ast.Name(name), index) if name in _NAMES:
            later = operator.index(ast.literal_eval(index))
            return lambda lookup: lookup(name, later)
        case ast.UnaryOp(ast.Not(), operand):
            inner = _rule(operand)
            return lambda lookup: ~inner(lookup)
        case ast.BoolOp(word, operands):
            join = operator.and_ if isinstance(word, ast.And) else operator.or_
            rules = [_rule(operand) for operand in operands]
            return lambda lookup: functools.reduce(join, (rule(lookup) for rule in rules))
    raise ValueError(ast.dump(node))
