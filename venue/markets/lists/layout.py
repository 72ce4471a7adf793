"""How a file is laid out. An entry of `instruments` and a file in `layouts` have the same settings."""

import fnmatch
import re
from functools import cache
from pathlib import Path
from typing import Literal

from msgspec import Struct, structs

BUILT_IN = Path(__file__).parent.parent / "layouts"
Texts = tuple[str, ...]
# Any one of these must hold. Each gives some columns, and the patterns of which each column's cell must fit one.
Condition = tuple[tuple[tuple[str, Texts], ...], ...]
Adds = Literal["always", "alone", "never"]
Restrictions = Literal["keep", "lift"]


class Rule(Struct, frozen=True):
    """What follows from a row's other cells."""

    when: Condition = ()
    suffix: str = ""
    type: str = ""
    flags: Texts = ()
    currency: str = ""
    exchange: str = ""


class Sign(Struct, frozen=True):
    """Headers by which a layout is recognised, and the market that the file must then be given for."""

    headers: Texts
    market: str = ""


class Layout(Struct, frozen=True):
    market: str = ""  # of the rows that name none
    encoding: str = ""
    sheets: Texts = ()
    columns: tuple[tuple[str, Texts], ...] = ()  # ours, each with its headers in order of preference
    ignore: Texts = ()
    where: Condition = ()
    expect: tuple[tuple[str, Texts], ...] = ()  # headers, each with the patterns of which its cells must fit one
    code: str = ""
    digits: int = 0
    suffix: str = ""
    lot: int = 0
    lots_vary: bool = False
    derive: tuple[Rule, ...] = ()
    adds: Adds | None = None
    restrictions: Restrictions | None = None  # those of earlier files; by default lifted, with a warning
    known_by: tuple[Sign, ...] = ()
    loads_anywhere: bool = False  # in another exchange's market it is a warning, and not a fault

    def over(self, base: "Layout") -> "Layout":
        """These settings, with the base's for whatever they leave open."""
        stated = {key: value for key, value in structs.asdict(self).items() if value}
        stated["columns"] = tuple((dict(base.columns) | dict(self.columns)).items())
        stated |= {key: getattr(self, key) + getattr(base, key) for key in ("ignore", "expect", "derive")}
        if self.suffix:
            stated["derive"] = (*self.derive, Rule(suffix=self.suffix), *base.derive)
        if self.where and base.where:
            stated["where"] = tuple(own + other for own in self.where for other in base.where)
        return structs.replace(base, **stated)


class ListFile(Struct, frozen=True):
    file: Path
    settings: Layout = Layout()
    layout: Layout | None = None  # None to recognise it by the file's header
    daily: bool = False  # `file` is a folder, or has a pattern for its name


@cache
def fitting(patterns: Texts) -> re.Pattern[str]:
    """Matches the whole of a text that fits one of these, as a shell would have it but in any letter case."""
    return re.compile("|".join(map(fnmatch.translate, patterns)) or "(?!)", re.IGNORECASE)
