"""An instrument's flags, held against those that its market knows: a restriction never fails open (MKT-10)."""

from collections.abc import Collection

MOST_WORDS = 4


def as_known(words: tuple[str, ...], known: Collection[str]) -> tuple[str, ...]:
    """`Red Flag` and `RedFlag` are `red_flag`. Words that spell no known flag stay as they are."""
    spellings = {flag.replace("_", ""): flag for flag in known}
    flags: list[str] = []
    place = 0
    while place < len(words):
        runs = (words[place : place + length] for length in range(MOST_WORDS, 0, -1))
        run = next((run for run in runs if _letters(run) in spellings), words[place : place + 1])
        is_exact = all(word in known for word in run)
        flags += run if is_exact else [spellings.get(_letters(run), run[0])]
        place += len(run)
    return tuple(dict.fromkeys(flags))


def _letters(words: tuple[str, ...]) -> str:
    return "".join(words).replace("_", "")
