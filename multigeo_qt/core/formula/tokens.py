"""A formula cut into numbers, texts, columns, functions and signs."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from ..errors import MultigeoError, listed, suggest
from .functions import CONSTANTS, FUNCTION_NAMES

MAX_LENGTH = 2000
KEYWORDS = ("and", "or", "not")
WORD = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_SIGN = re.compile(r"\*\*|[<>=!]=|<>|[-+*/^<>=(),−×÷≤≥≠]")
_CUT_SHORT = re.compile(r"\w\w|[0-9]\.[0-9]")
_CALL = re.compile(r"\s*\(")
_SPELLINGS = {"**": "^", "==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "−": "-", "×": "*", "÷": "/"}
_CLOSERS = {"[": "]", "`": "`", '"': '"', "'": "'", "“": "”", "‘": "’", "«": "»"}
_HINTS = {
    "&": "Write 'and'.",
    "|": "Write 'or'.",
    "!": "Write 'not', or != for 'differs from'.",
    ";": "Separate a function's arguments with commas, and write decimals with a point.",
    "%": "For a percentage, divide by 100; for a remainder, use mod(x, divisor).",
}


@dataclass(frozen=True)
class Token:
    kind: Literal["number", "text", "column", "function", "constant", "sign", "end"]
    value: str
    start: int
    end: int
    is_bare: bool = False  # a column's name without brackets


def problem(what: str, start: int, remedy: str) -> MultigeoError:
    return MultigeoError(f"{what} (character {start + 1} of the formula).", remedy, "formula")


def bracketed(name: str) -> str:
    return f"[{name.replace(']', ']]')}]"


def _folded(name: str) -> str:
    return " ".join(name.split()).casefold()


class Names:
    """The columns' names, indexed so that finding one does not take longer in a wide table."""

    def __init__(self, names: Iterable[str]) -> None:
        self.all = list(names)
        self._alike: dict[str, list[str]] = {}
        for name in self.all:
            self._alike.setdefault(_folded(name), []).append(name)
        lengths = {len(form) for name in self.all for form in (name.strip(), " ".join(name.split()))}
        self._lengths = sorted(lengths - {0}, reverse=True)

    def longest(self, text: str, start: int, shorter_than: float) -> int:
        """Where the longest name that begins at `start` ends, or `start` if there is none."""
        for length in self._lengths:
            end = start + length
            if length >= shorter_than or end > len(text) or text[end - 1].isspace() or _CUT_SHORT.match(text, end - 1):
                continue
            if _folded(text[start:end]) in self._alike:
                return end
        return start

    def resolve(self, written: str, start: int) -> str:
        alike = self._alike.get(_folded(written), [])
        if written in alike:
            return written
        if not alike:
            raise problem(f"There is no column '{written}'", start, suggest(written, self.all))
        if len(alike) > 1:
            remedy = f"Write it exactly as one of: {listed([bracketed(name) for name in alike])}."
            raise problem(f"'{written}' could be more than one column", start, remedy)
        return alike[0]


def tokenize(text: str, names: Names, shorter_than: float = math.inf) -> list[Token]:
    """Only names of a length below `shorter_than` are found without brackets."""
    if len(text) > MAX_LENGTH:
        raise MultigeoError(
            f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}.",
            "Make a part of it a variable of its own.",
            "formula",
        )
    tokens: list[Token] = []
    start = 0
    while start < len(text):
        if text[start].isspace():
            start += 1
            continue
        token = _enclosed(text, start, names) if text[start] in _CLOSERS else _bare(text, start, names, shorter_than)
        tokens.append(token)
        start = token.end
    return [*tokens, Token("end", "", start, start)]


def _enclosed(text: str, start: int, names: Names) -> Token:
    closer = _CLOSERS[text[start]]
    end = text.find(closer, start + 1)
    while end >= 0 and text.startswith(closer, end + 1):  # doubled, it stands for itself
        end = text.find(closer, end + 2)
    if end < 0:
        raise problem(f"The {text[start]} is never closed", start, f"Add the closing {closer}.")
    inside = text[start + 1 : end].replace(2 * closer, closer)
    if closer in "]`":
        return Token("column", names.resolve(inside, start), start, end + 1)
    return Token("text", inside, start, end + 1)


def _bare(text: str, start: int, names: Names, shorter_than: float) -> Token:
    number, word, sign = (pattern.match(text, start) for pattern in (_NUMBER, WORD, _SIGN))
    found = number or word or sign
    end = found.end() if found else start
    name_end = names.longest(text, start, shorter_than)
    if name_end > end:
        return Token("column", names.resolve(text[start:name_end], start), start, name_end, is_bare=True)
    written = text[start:end]
    if number:
        if math.isinf(float(written)):
            raise problem("The number is too large", start, "Use one below 1e308.")
        return Token("number", written, start, end)
    if sign:
        return Token("sign", _SPELLINGS.get(written, written), start, end)
    if word:
        return _word(text, start, end, names, is_name=name_end == end)
    remedy = _HINTS.get(text[start], "Remove it, or put the name that it belongs to in [brackets].")
    raise problem(f"The sign {text[start]!r} has no meaning here", start, remedy)


def _word(text: str, start: int, end: int, names: Names, is_name: bool) -> Token:
    written = text[start:end]
    word = written.casefold()
    is_called = _CALL.match(text, end) is not None
    if word in KEYWORDS:
        return Token("sign", word, start, end)
    if is_called and word in FUNCTION_NAMES:
        return Token("function", word, start, end)
    if is_name:
        name = names.resolve(written, start)
        if word in CONSTANTS and word == written:
            remedy = f"Write {bracketed(name)} for the column, or {word}() for the constant."
            raise problem(f"'{written}' is both a column and a constant", start, remedy)
        return Token("column", name, start, end, is_bare=True)
    if word in CONSTANTS:
        return Token("constant", word, start, end)
    if word in FUNCTION_NAMES:
        raise problem(f"'{written}' is a function, not a column", start, f"Follow it with parentheses: {word}(...).")
    # "Clay (%)" with a slip in it looks like a call.
    if is_called and not any(_folded(name).startswith((f"{word} (", f"{word}(")) for name in names.all):
        raise problem(f"There is no function '{written}'", start, suggest(written, FUNCTION_NAMES))
    remedy = suggest(written, names.all)
    if text[:start].rstrip().endswith(("=", "<>", "≠")):
        remedy += f' If it is a text, put it in quotes: "{written}".'
    raise problem(f"There is no column '{written}'", start, remedy)
