"""A formula from text. The text is read as mathematics, and is never run."""

import ast
import inspect
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from hazardbook.laws.from_latex import plain_text

_LONGEST, _DEEPEST, _MOST_NAMES = 2000, 10, 10
_OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_CONSTANTS = {"pi": sp.pi, "π": sp.pi, "e": sp.E}
_CIRCULAR = [name + kind for kind in ("", "h") for name in ("sin", "cos", "tan", "cot", "sec", "csc")]
_PLAIN = ["exp", "log", "sqrt", *_CIRCULAR, "erf", "erfc", "gamma", "lowergamma", "uppergamma", "beta"]
_INVERSES = {prefix + name: getattr(sp, f"a{name}") for prefix in ("a", "arc", "ar") for name in _CIRCULAR}
_FUNCTIONS: dict[str, Callable[..., Any]] = {name: getattr(sp, name) for name in _PLAIN} | {
    "ln": sp.log,
    "abs": sp.Abs,
    "Phi": lambda z: sp.erfc(-z / sp.sqrt(2)) / 2,
    "betainc": lambda a, b, z: sp.betainc_regularized(a, b, 0, z),  # these three as in scipy.special
    "gammainc": lambda a, z: sp.lowergamma(a, z) / sp.gamma(a),
    "gammaincc": lambda a, z: sp.uppergamma(a, z) / sp.gamma(a),
}
_STEPS = ("floor", "ceil", "ceiling", "round", "sign", "min", "max")


def _modest(value: sp.Expr) -> sp.Expr:
    """SymPy works out powers and factorials of exact numbers, which could take for ever."""
    is_long = any(max(abs(number.p), number.q) > 1000 and abs(number) > 100 for number in value.atoms(sp.Rational))
    if is_long or abs(value.evalf(5)) > 1000:
        raise ValueError(f"the number in {value} is too large for an exponent or a special function")
    return value


def _depth(node: ast.AST) -> int:
    nests = isinstance(node, ast.Call) or (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow))
    return nests + max(map(_depth, ast.iter_child_nodes(node)), default=0)


def _read(node: ast.AST, names: Mapping[str, Any]) -> sp.Expr:
    """Each constant is checked before anything is built on it."""
    value = _built(node, names)
    if isinstance(value, sp.Expr) and value.is_number and not value.has(sp.zoo, sp.nan):
        if not (size := value.evalf(5)).is_real:
            raise ValueError(f"the formula has {ast.unparse(node)}, which is not a real number")
        if abs(size) > 1e300:
            raise ValueError(f"the formula has {ast.unparse(node)}, a number that is too large")
    return value


def _built(node: ast.AST, names: Mapping[str, Any]) -> sp.Expr:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool) and abs(number) < 1e300:
            return sp.Rational(repr(number))
        case ast.Name(id=name) if name in names:
            return names[name]
        case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
            return _read(operand, names) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            base, exponent = _read(left, names), _read(right, names)
            if exponent.is_number and any(max(abs(n.p), n.q) > 10**300 for n in base.atoms(sp.Rational)):
                raise ValueError("the formula has a number that is too large")
            return base ** (_modest(exponent) if exponent.is_number else exponent)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_read(left, names), _read(right, names))
        case ast.Call(func=ast.Name(id=name), args=given, keywords=[]):
            if name in _STEPS:
                raise ValueError(f"{name} makes steps or corners, but a law needs a smooth formula")
            if not (function := (_FUNCTIONS | _INVERSES).get(name)):
                known = f"{', '.join(_FUNCTIONS)}, and inverses such as asin and acosh"
                raise ValueError(f"{name} is not a function; write {name}*(...) for a product. Known: {known}")
            arguments = [_read(one, names) for one in given]
            try:
                special = "gamma" in name or "beta" in name
                return function(*(_modest(one) if special and one.is_number else one for one in arguments))
            except TypeError:
                raise ValueError(f"{name} has the wrong number of arguments in {ast.unparse(node)}") from None
    raise ValueError(f"a formula has only numbers, names, + - * / ^ and functions, but this has {ast.unparse(node)}")


def _parsed(text: str) -> tuple[ast.expr, list[str]]:
    """The tree, and its names in the order of their first appearance."""
    if not isinstance(text, str) or not text.strip() or len(text) > _LONGEST:
        raise ValueError(f"a formula must be text of 1 to {_LONGEST} characters, such as 'exp(-rate*x)'")
    if "#" in text:
        raise ValueError("a formula has only numbers, names, + - * / ^ and functions, but this has #")
    try:
        plain = plain_text(text, [*_FUNCTIONS, *_INVERSES]) if "\\" in text else text
        plain = re.sub(r"\blambda\b", "lam", " ".join(plain.split())).replace("^", "**")
        tree = ast.parse(plain.translate(str.maketrans("−×·[]{}", "-**()()")), mode="eval").body
        depth = _depth(tree)
    except SyntaxError as error:
        raise ValueError(f"the formula {text!r} cannot be read: {error.msg}. Write each product with *") from None
    except (RecursionError, MemoryError):
        raise ValueError("the formula is too long, or nested too deeply") from None
    if depth > _DEEPEST:
        raise ValueError(f"the formula has functions and powers nested {depth} deep, and the limit is {_DEEPEST}")
    called = [node.func for node in ast.walk(tree) if isinstance(node, ast.Call)]
    used = [node for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in called]
    found = list(dict.fromkeys(node.id for node in sorted(used, key=lambda node: node.col_offset)))
    if (count := len(set(found) - {"x", *_CONSTANTS})) > _MOST_NAMES:
        raise ValueError(f"the formula has {count} parameters, and the limit is {_MOST_NAMES}")
    return tree, found


def formula(text: str, parameters: Sequence[str] | None = None, *, time: bool | None = True) -> Callable[..., Any]:
    """A function for :func:`define_family` or :func:`check_law`, from text such as "exp(-(x/scale)^shape)".

    ``x`` is the time, and ``pi`` or π and ``e`` are the constants. Any other name is a parameter, in the order of first
    appearance unless ``parameters`` gives another; "lambda" becomes ``lam``. ``Phi`` is the normal cdf, and
    ``betainc``, ``gammainc`` and ``gammaincc`` are regularised, as in SciPy. Text with a backslash is read as LaTeX.
    If ``time`` is False it is a function of parameters alone, for ``lower`` or ``upper``; if None, ``x`` is a name
    like any other.
    """
    tree, found = _parsed(text)
    try:
        trial = _read(tree, {name: sp.Symbol(name) for name in found} | _CONSTANTS)
    except RecursionError:
        raise ValueError("the formula is too long, or nested too deeply") from None
    if time is not None and ("x" in found) != time:
        raise ValueError(f"the formula {text!r} " + ("must call the time x" if time else "must not use the time x"))
    if trial.has(sp.zoo, sp.nan):
        raise ValueError(f"the formula {text!r} divides by zero")
    found = [name for name in found if name not in _CONSTANTS and not (time and name == "x")]
    order = ["lam" if name == "lambda" else name for name in parameters or found]
    if sorted(order) != sorted(found):
        raise ValueError(f"parameters lists {', '.join(order)}, but the formula has {', '.join(found)}")
    order = ["x", *order] if time else order

    def function(*values: Any, **named: Any) -> sp.Expr:
        return _read(tree, dict(zip(order, values, strict=False)) | named | _CONSTANTS)

    arguments = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in order]
    function.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
    return function
