"""What is wrong with an input file, and where."""

import difflib
from collections.abc import Iterable, Sequence

from msgspec import Struct


class Fault(Struct, frozen=True, order=True):
    file: str
    line: int  # 0 for the file as a whole
    cause: str

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: {self.cause}" if self.line else f"{self.file}: {self.cause}"


class InputError(ValueError):
    """One or more faults, a line each."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__("\n".join(map(str, self.faults)))


def quoted(text: str) -> str:
    """Show a user's text in a message: short, and with nothing that a terminal would obey."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def some(names: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else the choices."""
    choices = {choice.lower(): choice for choice in known}
    few = len(choices) <= 12
    if nearest := difflib.get_close_matches(word[:60].lower(), choices, n=1, cutoff=0.6 if few else 0.4):
        return f"; did you mean {quoted(choices[nearest[0]])}?"
    return f"; choose from {', '.join(choices.values())}" if choices and few else ""
