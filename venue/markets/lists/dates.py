"""The day of a daily file, as its rows, title or name give it. 03/04/2026 is never guessed at."""

import contextlib
import re
from datetime import date
from functools import lru_cache

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_TAIWANS_YEAR_ZERO = 1911
_FORMS = [
    re.compile(rf"(?<![0-9]){form}(?![0-9])")
    for form in (
        r"(?P<year>20[0-9]{2}|1[0-9]{2})[-/._年](?P<month>[0-9]{1,2})[-/._月](?P<day>[0-9]{1,2})",
        r"(?P<year>20[0-9]{2}|1[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
        rf"(?P<day>[0-9]{{1,2}})[-/_ ]?{_MONTH}[-/_ ]?(?P<year>(?:20)?[0-9]{{2}})",
        rf"{_MONTH} (?P<day>[0-9]{{1,2}}),? (?P<year>20[0-9]{{2}})",
    )
]


@lru_cache(maxsize=1024)
def date_in(text: str) -> date | None:
    for form in _FORMS:
        for match in form.finditer(text[:300].lower()):
            year = int(match["year"]) + {2: 2000, 3: _TAIWANS_YEAR_ZERO, 4: 0}[len(match["year"])]
            month = int(match["month"]) if match["month"].isdigit() else _MONTHS.index(match["month"]) + 1
            with contextlib.suppress(ValueError):
                return date(year, month, int(match["day"]))
    return None
