"""A later file's row over a stock that is already listed. No restriction is lifted without a word (MKT-10)."""

from collections.abc import Iterator, Mapping

from msgspec.structs import replace

from venue.core.model.setup import Instrument
from venue.markets.lists.facts import MarketFacts
from venue.markets.lists.parsing import Parsed, Stated

# What a file of prices leaves as an earlier list has it. The values are those of a stock that states none.
_DESCRIPTION = {"market": "", "name": "", "isin": "", "exchange": "", "type": "equity"}
_ADVICE = "(MKT-10); give this file `restrictions: keep`, or `restrictions: lift` if that is meant"


def revised(listed: Instrument, stated: Stated, parsed: Parsed, markets: Mapping[str, MarketFacts]) -> Instrument:
    is_prices, keeps = parsed.adds in ("alone", "never"), parsed.restrictions == "keep"
    kept = {key: value for key, none in _DESCRIPTION.items() if is_prices and (value := getattr(listed, key)) != none}
    if keeps:
        kept["market"] = listed.market
        if markets.get(listed.market, MarketFacts()).restricts(listed.type):
            kept["type"] = listed.type
    if is_prices or keeps:
        kept["flags"] = tuple(dict.fromkeys((*listed.flags, *stated.get("flags", ()))))
    return replace(listed, **stated | kept)


def lifted(old: Instrument, new: Instrument, markets: Mapping[str, MarketFacts]) -> Iterator[str]:
    """Each cause has {} for the symbols. Flags that are left empty were cleared on purpose, by `none`."""
    before, after = markets.get(old.market), markets.get(new.market)
    if before is None or after is None:
        return
    if not after.is_like(before):
        yield f"moves {{}} from market {old.market} to {new.market}, which has other restrictions {_ADVICE}"
    for flag in old.flags:
        if new.flags and flag not in new.flags and flag in before.restricting_flags:
            yield f"replaces the flags of {{}}, and so lifts the restriction `{flag}` {_ADVICE}"
    if before.restricts(old.type) and not after.restricts(new.type):
        yield f"changes the type of {{}} from `{old.type}` to `{new.type}`, and so lifts a restriction {_ADVICE}"
