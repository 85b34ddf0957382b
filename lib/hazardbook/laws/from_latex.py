"""Simple LaTeX as the plain text of a formula. As in print, each letter is a name, and neighbours are multiplied."""

import re
from collections.abc import Collection

from hazardbook.laws.typeset import GREEK

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\d+\.?\d*|\S")
_SPACING = re.compile(r"\\(?:left|right|[bB]igg?[lr]?|displaystyle|q?quad)(?![a-zA-Z])|\\[,;:! ]|\$")
_NAMED = re.compile(r"\\(?:operatorname|mathrm|text)\{([a-zA-Z]+)\}")
_CLOSING = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_SIGNS = {"+": "+", "-": "-", "−": "-", "/": "/", "*": "*", r"\cdot": "*", r"\times": "*", ",": ","}


class _Reader:
    def __init__(self, text: str, functions: Collection[str]) -> None:
        text = _NAMED.sub(lambda named: f"\\{named[1]} " if len(named[1]) > 1 else named[1], _SPACING.sub(" ", text))
        self.tokens = _TOKEN.findall(text)[::-1]
        self.functions = {f"\\{name}": name for name in functions if name not in GREEK} | {r"\Gamma": "gamma"}

    @property
    def ahead(self) -> str:
        return self.tokens[-1] if self.tokens else ""

    @property
    def at_a_factor(self) -> bool:
        return self.ahead not in ("", *_SIGNS, *_CLOSING.values())

    def terms(self, until: str = "") -> str:
        parts: list[str] = []
        while self.ahead != until:
            if self.ahead in _SIGNS:
                parts.append(_SIGNS[self.tokens.pop()])
            elif not self.at_a_factor:
                raise ValueError("the brackets of the LaTeX do not match")
            elif parts[-2:-1] == ["/"] and parts[-1] not in _SIGNS:
                raise ValueError(r"a product after / can be read in two ways in LaTeX; use \frac, or brackets")
            else:
                parts += ["*"] * bool(parts and parts[-1] not in _SIGNS) + [self.power()]
        self.tokens = self.tokens[:-1]
        return "".join(parts)

    def argument(self) -> str:
        """Without braces it is one character, as in x^23 or \\frac12."""
        if self.ahead[:1].isdigit() and len(self.ahead) > 1:
            digits = self.tokens.pop()
            self.tokens += [digits[1:], digits[0]]
        return self.atom()

    def power(self) -> str:
        base = self.atom()
        if self.ahead != "^":
            return base
        self.tokens.pop()
        return f"({base}^{self.argument()})"

    def call(self, command: str) -> str:
        if self.ahead in _CLOSING:
            return self.functions[command] + self.atom()
        if self.ahead not in ("^", "_"):
            argument = self.power()
            if not self.at_a_factor:
                return f"{self.functions[command]}({argument})"
        raise ValueError(f"in LaTeX, put the argument of {command} in brackets, and any power after them")

    def atom(self) -> str:
        token = self.tokens.pop() if self.tokens else "nothing"
        if token in _CLOSING:
            return f"({self.terms(_CLOSING[token])})"
        if token in (r"\frac", r"\dfrac", r"\tfrac"):
            return f"({self.argument()}/{self.argument()})"
        if token == r"\sqrt" and self.ahead == "[":
            order = self.atom()
            return f"({self.argument()}^(1/{order}))"
        if token == r"\sqrt":
            return f"sqrt({self.argument()})"
        if token in self.functions:
            return self.call(token)
        if token[0].isdigit():
            return token
        name = token.removeprefix("\\").removeprefix("var")
        if not (name in GREEK if token[0] == "\\" else len(token) == 1 and token.isalpha()):
            raise ValueError(f"the LaTeX has {token}, which is not read; write the formula as plain text instead")
        if self.ahead == "_":
            self.tokens.pop()
            name += re.sub(r"\W", "", self.argument())
        return name


def plain_text(latex: str, functions: Collection[str]) -> str:
    return _Reader(latex, functions).terms()
