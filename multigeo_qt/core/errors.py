"""The one error that users see, and the helpers that word it."""

import difflib
from collections.abc import Iterable, Sequence


class MultigeoError(Exception):
    """A problem that the user can put right. The message gives the cause, then the remedy."""

    def __init__(self, cause: str, remedy: str, key: str | None = None) -> None:
        super().__init__(cause, remedy, key)
        self.cause = cause
        self.remedy = remedy
        self.key = key  # the step's key at fault, so that a form can show the problem beside its field

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


def listed(items: Sequence[object], most: int = 12) -> str:
    """'a, b, c', or 'a, b and 7 more'."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among the choices."""
    names = list(choices)
    by_case = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(wrong.casefold(), by_case, n=1)
    if close:
        return f"Did you mean '{by_case[close[0]]}'? The choices are: {listed(names, 30)}."
    return f"Use one of: {listed(names, 30)}." if names else "There is none yet: make one first."


def choose_between(first: int, last: int) -> str:
    return f"Choose one from {first} to {last}." if last > first else f"The only one is {first}."
