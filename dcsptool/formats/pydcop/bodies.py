"""A function's body of assignments, `if` and `return`, as the one expression that it returns."""

import ast
from collections.abc import Callable, Sequence
from copy import copy
from functools import partial

from dcsptool.errors import InputError, shown
from dcsptool.model.limits import require_at_most

Names = dict[str, ast.expr]
_REFUSED = {
    ast.For: "a loop, for,",
    ast.While: "a loop, while,",
    ast.Import: "an import",
    ast.ImportFrom: "an import",
}
_MOST_STATEMENTS = 20_000
"""Each counted once for every way that leads to it."""


def returned_by(body: Sequence[ast.stmt]) -> ast.expr:
    """Its parts may be shared."""
    for node in (node for statement in body for node in ast.walk(statement)):
        if type(node) in _REFUSED:
            raise InputError(f"{_REFUSED[type(node)]} is not supported, as no code is run")
    return _Follower().returned(body, {})


class _Follower:
    def __init__(self) -> None:
        self._steps = 0

    def returned(self, body: Sequence[ast.stmt], names: Names) -> ast.expr:
        for at, statement in enumerate(body):
            match statement:
                case ast.Return(value=ast.expr() as value):
                    return _filled(value, names)
                case ast.If() if any(isinstance(node, ast.Return) for node in ast.walk(statement)):
                    self._steps += len(body) - at
                    require_at_most(self._steps, _MOST_STATEMENTS, "steps through a function")
                    ways = (
                        self.returned([*way, *body[at + 1 :]], dict(names))
                        for way in (statement.body, statement.orelse)
                    )
                    return ast.IfExp(_filled(statement.test, names), *ways)
                case _:
                    _carry_out(statement, names)
        raise InputError("the function can end without returning a value")


def _carry_out(statement: ast.stmt, names: Names) -> None:
    match statement:
        case ast.Assign(targets=targets, value=value):
            filled = _filled(value, names)
            for target in targets:
                _assign(target, filled, names)
        case ast.AugAssign(target=ast.Name(id=name)):
            names[name] = _filled(ast.BinOp(ast.Name(name), statement.op, statement.value), names)
        case ast.If():
            test, ways = _filled(statement.test, names), (dict(names), dict(names))
            for way, inner in zip(ways, (statement.body, statement.orelse), strict=True):
                for each in inner:
                    _carry_out(each, way)
            for name in ways[0] | ways[1]:
                one, other = (way.get(name, ast.Name(name)) for way in ways)
                names[name] = one if one is other else ast.IfExp(test, one, other)
        case ast.Pass() | ast.Expr(value=ast.Constant()):
            pass
        case _:
            raise InputError(
                f"{shown(ast.unparse(statement))} is not supported; assignments, if and return are"
            )


def _assign(target: ast.expr, value: ast.expr, names: Names) -> None:
    match target, value:
        case ast.Name(id=name), _:
            names[name] = value
        case ast.Tuple(elts=targets), (ast.Tuple(elts=values) | ast.List(elts=values)) if len(targets) == len(
            values
        ):
            for pair in zip(targets, values, strict=True):
                _assign(*pair, names)
        case _:
            raise InputError(f"an assignment to {shown(ast.unparse(target))} is not supported")


def _filled(node: ast.expr, names: Names) -> ast.expr:
    if isinstance(node, ast.Name):
        return names.get(node.id, node)
    return with_parts_replaced(node, partial(_filled, names=names))


def with_parts_replaced(node: ast.expr, replaced: Callable[[ast.expr], ast.expr]) -> ast.expr:
    """A copy, since the node may be shared."""
    shallow = copy(node)
    for field, part in ast.iter_fields(node):
        if isinstance(part, ast.expr):
            setattr(shallow, field, replaced(part))
        elif isinstance(part, list):
            setattr(shallow, field, [replaced(each) if isinstance(each, ast.expr) else each for each in part])
    return shallow
