"""How much a reader takes on, and how it says no."""

from ..core.errors import MultigeoError

MAX_BYTES = 500_000_000
MAX_COLUMNS = 5_000
MAX_LINES = 10_000_000
MAX_CELLS = 50_000_000
_EXPORT_AGAIN = "Export it again from the program that made it."


def refusal(cause: str, remedy: str = _EXPORT_AGAIN) -> MultigeoError:
    return MultigeoError(cause, remedy, "file")


def check_size(count: int, most: int, things: str) -> None:
    if count > most:
        raise MultigeoError(
            f"The file has more than {most:,} {things}, the most that can be read.",
            "Save the rows and columns that you need in a smaller file.",
            "file",
        )


def quoted(text: str, most: int = 60) -> str:
    """A piece of the file, short enough for a message."""
    line = " ".join(text[: 4 * most].split())
    return f"'{line}'" if len(line) <= most else f"'{line[:most]}…'"
