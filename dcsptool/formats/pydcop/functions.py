"""pyDcop's functions are Python. This rewrites one as an expression of ours that means the same; none is run."""

import ast
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator, Sequence

from dcsptool.errors import InputError, shown
from dcsptool.formats.pydcop.bodies import returned_by, with_parts_replaced
from dcsptool.formats.thresholds import HUGE
from dcsptool.model.limits import MAX_FORMULA_SIZE, require_at_most

_INFINITY = re.compile(
    r"""float\(\s*["']([-+]?)inf(?:inity)?["']\s*\)|\b(?:math|np|numpy)\.inf\b""", re.IGNORECASE
)
_NEEDS_REWRITING = re.compile(
    r"[]})]\s*[\[.]|\b(round|int|float|bool|pow|all|any|len|return|import|for|while|def)\b|(?m:^\s*\w+\s*=[^=])"
    r"|\)\s*(?:[=!]=|in|not\s+in)\s*[\[({]|,\s*\w+=[^=]"
)
_Condition = list[str]


def as_expression(function: str, warn: Callable[[str], None]) -> str:
    written = _INFINITY.sub(lambda found: f"{found[1] or ''}{HUGE}", function)
    if not _NEEDS_REWRITING.search(written):
        return re.sub(r"(?m)\s#[^'\"\n]*$", "", written)
    require_at_most(len(written), 4 * MAX_FORMULA_SIZE, "characters in an expression")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _Rewriter(warn).text(_parsed(written))
    except InputError:
        raise
    except (SyntaxError, ValueError) as error:
        raise InputError(
            f"{shown(function.strip())} is not valid Python: {getattr(error, 'msg', error)}"
        ) from None
    except (RecursionError, MemoryError):
        raise InputError("the expression is nested too deeply") from None


def _parsed(written: str) -> ast.expr:
    try:
        return ast.parse(f"({written.strip()}\n)", mode="eval").body
    except SyntaxError:
        return returned_by(ast.parse(textwrap.dedent(written)).body)


class _Rewriter:
    """Works on text, so that a part that is used again and again is measured before it is spelled out."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._texts: dict[ast.expr, str] = {}
        self._characters = 0

    def text(self, node: ast.expr) -> str:
        if node not in self._texts:
            self._texts[node] = self._rewritten(node)
        self._spend(len(self._texts[node]))
        return self._texts[node]

    def _spend(self, characters: int) -> None:
        self._characters += characters
        require_at_most(self._characters, 40 * MAX_FORMULA_SIZE, "characters to spell a function out")

    def _closed(self, node: ast.expr) -> str:
        return self.text(node) if isinstance(node, ast.Name | ast.Constant) else f"({self.text(node)})"

    def _rewritten(self, node: ast.expr) -> str:
        match node:
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                raise InputError("a loop, as in this comprehension, is not supported, as no code is run")
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if found := self._call(
                name, arguments
            ):
                return found
            case ast.Call(func=ast.Attribute(value=ast.Dict() as table, attr="get"), args=[key, default]):
                return self._look_up(table, [key], self.text(default))
            case ast.Call(keywords=[keyword, *_]):
                raise InputError(f"an argument by name, as {keyword.arg}= here, is not supported")
            case ast.Compare(left=ast.Tuple(elts=items), ops=[operator], comparators=[other]):
                return self._tuple_test(items, operator, other)
            case ast.BinOp(op=ast.Add() | ast.Sub()):  # in a loop, since a sum's length is no depth
                terms = []
                while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
                    terms.append(
                        f" {'+' if isinstance(node.op, ast.Add) else '-'} {self._closed(node.right)}"
                    )
                    node = node.left
                return "".join([self._closed(node), *reversed(terms)])
            case ast.Subscript():
                keys: list[ast.expr] = []
                while isinstance(node, ast.Subscript):
                    keys.insert(0, node.slice)
                    node = node.value
                return self._look_up(node, keys, None)
        return ast.unparse(with_parts_replaced(node, self._stand_in))

    def _tuple_test(self, items: Sequence[ast.expr], operator: ast.cmpop, other: ast.expr) -> str:
        rows = getattr(other, "elts", [other]) if isinstance(operator, ast.In | ast.NotIn) else [other]
        tuples = [row.elts for row in rows if isinstance(row, ast.Tuple)]
        if len(tuples) < len(rows) or not isinstance(operator, ast.In | ast.NotIn | ast.Eq | ast.NotEq):
            raise InputError(
                "a tuple can be tested with == and != against a tuple, or with in against a list of them"
            )
        matches = [
            " and ".join(
                f"{self._closed(item)} == {self._closed(each)}" for item, each in zip(items, row, strict=True)
            )
            for row in tuples
            if len(row) == len(items)
        ]
        found = " or ".join(matches) or "0"
        return f"not ({found})" if isinstance(operator, ast.NotIn | ast.NotEq) else found

    def _stand_in(self, node: ast.expr) -> ast.expr:
        return ast.Name(
            self.text(node) if isinstance(node, ast.List | ast.Tuple | ast.Set) else self._closed(node)
        )

    def _call(self, name: str, arguments: Sequence[ast.expr]) -> str | None:
        match name, arguments:
            case "float", [number]:
                return self.text(number)
            case "bool", [number]:
                return f"{self._closed(number)} != 0"
            case "int", [number]:
                return f"div({self.text(number)}, 1)"
            case "pow", [base, exponent]:
                return f"{self._closed(base)} ** {self._closed(exponent)}"
            case "round", [number]:
                return _rounded(self._closed(number))
            case "round", [number, ast.Constant(value=int() as digits)] if digits <= 15:
                self._warn("round(x, n) is taken as round(x * 10**n) / 10**n, which can differ at a half")
                return f"({_rounded(f'({self._closed(number)} * {10**digits})')}) / {10**digits}"
            case (("all" | "any"), [ast.List(elts=items) | ast.Tuple(elts=items) | ast.Set(elts=items)]):
                neutral, link = ("1", " and ") if name == "all" else ("0", " or ")
                return link.join([f"({self._closed(each)} != 0)" for each in items] or [neutral])
            case "len", [ast.List(elts=items) | ast.Tuple(elts=items)]:
                return str(len(items))
            case "len", [
                ast.Set(elts=items)
                | ast.Call(func=ast.Name(id="set"), args=[ast.List(elts=items) | ast.Tuple(elts=items)])
            ]:
                texts = list(map(self._closed, items))
                require_at_most(
                    len(texts) * sum(map(len, texts)), 4 * MAX_FORMULA_SIZE, "characters in an expression"
                )
                new = [f"{each} not in [{', '.join(texts[:at])}]" for at, each in enumerate(texts)]
                return f"sum([{', '.join(new or ['0'])}])"
        return None

    def _look_up(self, table: ast.expr, keys: Sequence[ast.expr], default: str | None) -> str:
        """Without a default, a key that is missing leaves the function undefined."""
        if isinstance(table, ast.List | ast.Tuple) and len(keys) == 1 and table.elts:
            items = ", ".join(
                map(self.text, table.elts)
            )  # twice, since Python counts negative indices from the end
            return f"[{items}, {items}][{self._closed(keys[0])} + {len(table.elts)}]"
        entries = list(self._entries(table, keys))
        place = (
            ", ".join(f"{at} * ({' and '.join(tests)})" for at, (tests, _) in enumerate(entries, 1)) or "0"
        )
        items = ", ".join([default or "0", *(value for _, value in entries)])
        return f"[{items}][sum([{place}]){'' if default else ' or -1'}]"

    def _entries(self, table: ast.expr, keys: Sequence[ast.expr]) -> Iterator[tuple[_Condition, str]]:
        if not keys:
            yield [], self.text(table)
            return
        if isinstance(table, ast.List | ast.Tuple):
            size, key = len(table.elts), self._closed(keys[0])
            choices = {f"{key} in [{at}, {at - size}]": value for at, value in enumerate(table.elts)}
        elif isinstance(table, ast.Dict) and None not in table.keys:
            # As Python's own: 1, 1.0 and True are one key, and the last value stands.
            by_key = {
                ast.literal_eval(key): value
                for key, value in zip(table.keys, table.values, strict=True)
                if key and _is_plain(key)
            }
            if not all(key and _is_plain(key) for key in table.keys):
                raise InputError("the keys of a dict must be numbers, strings, or tuples of those")
            choices = {self._equals(keys[0], key): value for key, value in by_key.items()}
        else:
            raise InputError("only a literal list or dict can be looked up")
        for test, inner in choices.items():
            for tests, value in self._entries(inner, keys[1:]):
                self._spend(len(value) + len(test))
                yield [test, *tests], value

    def _equals(self, node: ast.expr, key: object) -> str:
        if not isinstance(node, ast.Tuple):
            return "0" if isinstance(key, tuple) else f"{self._closed(node)} == {key!r}"
        if not isinstance(key, tuple) or len(key) != len(node.elts):
            return "0"
        return " and ".join(map(self._equals, node.elts, key)) or "1"


def _is_plain(key: ast.expr) -> bool:
    if isinstance(key, ast.Tuple):
        return all(map(_is_plain, key.elts))
    return isinstance(key.operand if isinstance(key, ast.UnaryOp) else key, ast.Constant)


def _rounded(number: str) -> str:
    """A half goes to the even neighbour."""
    return f"{number} // 1 + ({number} % 1 > 0.5 or {number} % 2 == 1.5)"
