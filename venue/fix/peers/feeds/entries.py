"""What the fields of one market data entry mean (MKT-7)."""

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache

from venue.core.market.day import MarketDay, local_day
from venue.core.model.terms import Doubt
from venue.core.model.units import MINUTE, SECOND
from venue.fix.peers.feeds.book import MOST_LEVELS, Level
from venue.fix.peers.security import NAMING_TAGS
from venue.fix.peers.values import Fields, Unreadable, read_date, read_price, read_time_us
from venue.fix.wire.inbound import Inbound, whole_number

_DAY_US = 24 * 60 * MINUTE
_MOST_AHEAD_US = MINUTE  # of a feed's clock. A time with no date that is further ahead is yesterday's.
_MOST_DAYS_APART = timedelta(days=2)
_NOT_FIRM = frozenset("BI")  # QuoteCondition(276): closed, non-firm
_INDICATIVE = "0"  # QuoteType(537) and MDQuoteType(1070)
_NOT_ACTUAL = frozenset("345")  # OpenCloseSettlFlag(286): expected, of the previous business day, theoretical
# TradeCondition(277): for special settlement, at an average price, out of sequence, or only an imbalance.
_IRREGULAR = frozenset("ABCDJLMPQ")
_MARKS = frozenset(("18", "126", "272", "273", "276", "286", "432", "537", "1070"))
_SINGLE = (NAMING_TAGS | _MARKS | {"269", "270", "271", "275", "278", "279", "290"}) - {"455"}


def split_entries(message: Inbound) -> tuple[Fields, list[Fields]]:
    """The fields before the group, and each entry's. The first tag of the group starts every entry."""
    tags, values = message.tags, message.values
    if "268" not in message.fields:
        raise Unreadable("missing_tag", "NoMDEntries(268) is missing")
    start = tags.index("268") + 1
    count, first = values[start - 1], tags[start]
    entry: Fields = {}
    entries: list[Fields] = []
    if count.strip("0") or "269" in message.fields or "279" in message.fields:
        for tag, value in zip(tags[start:], values[start:], strict=False):
            if tag == first:
                entries.append(entry := {})
            elif tag in entry and tag in _SINGLE:
                raise Unreadable("malformed", f"an entry has tag {tag} twice")
            entry[tag] = value
    if not count.isdecimal() or whole_number(count) != len(entries):
        raise Unreadable("malformed", "NoMDEntries(268) is not the number of entries")
    return dict(zip(tags[:start], values[:start], strict=True)), entries


def today(market: MarketDay, now_us: int) -> date:
    return market.day if now_us < market.ends_us else local_day(now_us, market.setup.timezone)


def position_of(entry: Fields) -> int | None:
    """MDEntryPositionNo(290) or MDPriceLevel(1023)."""
    text = entry.get("290") or entry.get("1023")
    if text is None:
        return None
    if not text.isdecimal() or len(text) > 9:
        raise Unreadable("malformed", "an entry's position is not a whole number")
    return min(int(text), MOST_LEVELS)


def read_level(entry: Fields, market: MarketDay, now_us: int, old: Level | None = None) -> Level:
    """A change that gives no price leaves the old level's, and its marks unless it gives new ones."""
    level = Level(0, entry.get("278", ""), entry.get("282", ""))
    if "270" in entry:
        level.price = level_price(entry["270"])
        level.empty = not level.price and _is_zero(entry["270"]) and _is_zero(entry.get("271", "0"))
    elif old:
        level.price, level.expires_us, level.empty = old.price, old.expires_us, old.empty and "271" not in entry
        level.doubt = None if "276" in entry and old.doubt == "not_firm" else old.doubt
    if (size := entry.get("271")) and not (size.isdecimal() and size[0] != "0"):
        if _is_zero(size):
            level.empty = True
        elif not _is_positive(size):
            level.doubt = "unreadable"
    if not _MARKS.isdisjoint(entry):
        try:
            level.doubt = _read_marks(level, entry, market, now_us) or level.doubt
        except Unreadable:
            level.doubt = "unreadable"
    return level


def is_todays_figure(entry: Fields, market: MarketDay, now_us: int) -> bool:
    """Of a sale, an opening or closing price, a VWAP or a volume. Raises `Unreadable`."""
    if not _NOT_ACTUAL.isdisjoint(entry.get("286", "").split()):
        return False
    if entry.get("269") == "2" and (
        not _IRREGULAR.isdisjoint(entry.get("277", "").split()) or entry.get("828", "0") != "0"
    ):
        return False
    return dated(entry.get("272"), entry.get("273", ""), market, now_us)[0] in (None, today(market, now_us))


def _read_marks(level: Level, entry: Fields, market: MarketDay, now_us: int) -> Doubt | None:
    get = entry.get
    day, level.timed_us = dated(get("272"), get("273", ""), market, now_us)
    if "273" in entry and not level.timed_us and market.setup.max_quote_age_us and not _is_zero_date(get("272")):
        return "unreadable"
    if "G" in get("18", "").split():  # all or none, which is no part of an exchange's quote
        level.empty = True
    if get("126", "").strip("0-:."):
        level.expires_us = read_time_us(entry["126"], "ExpireTime(126)")
    elif get("432", "").strip("0") and read_date(entry["432"], "ExpireDate(432)") < today(market, now_us):
        return "stale"
    if day not in (None, today(market, now_us)):
        return "another_day"
    marked = not _NOT_FIRM.isdisjoint(get("276", "").replace(",", " ").split())
    if marked or _INDICATIVE in (get("537"), get("1070")) or not _NOT_ACTUAL.isdisjoint(get("286", "").split()):
        return "not_firm"
    return None


def dated(day_text: str | None, clock_text: str, market: MarketDay, now_us: int) -> tuple[date | None, int]:
    """The market's date and the time, where they are given. A date alone is local, and a time is in UTC."""
    clock_us = _clock_us(clock_text[:32]) if clock_text else None
    if day_text is None or _is_zero_date(day_text):
        if clock_us is None or (day_text and not clock_us):
            return None, 0
        latest_us = now_us + _MOST_AHEAD_US
        return None, latest_us - (latest_us - clock_us) % _DAY_US
    day, midnight_us = _day_and_midnight(day_text[:32])
    if clock_us is None or abs(day - market.day) > _MOST_DAYS_APART:
        return day, 0
    return _local_day_in((midnight_us + clock_us) // MINUTE, market.setup.timezone), midnight_us + clock_us


@lru_cache(maxsize=16)
def _day_and_midnight(text: str) -> tuple[date, int]:
    day = read_date(text, "MDEntryDate(272)")
    return day, int(datetime.combine(day, time(), UTC).timestamp()) * SECOND


@lru_cache(maxsize=256)
def _local_day_in(minute: int, timezone: str) -> date:
    return local_day(minute * MINUTE, timezone)


def _is_zero_date(text: str | None) -> bool:
    return text is not None and not text.strip("0")


@lru_cache(maxsize=256)
def _clock_us(text: str) -> int | None:
    try:
        return read_time_us(f"19700102-{text}", "MDEntryTime(273)") - _DAY_US
    except Unreadable:
        return None


def level_price(text: str) -> int:
    """Zero if it cannot be read."""
    try:
        return read_price(text, "MDEntryPx(270)") if len(text) <= 64 else 0
    except Unreadable:
        return 0


def _is_zero(text: str) -> bool:
    return "0" in text and not text.strip("0.")


def _is_positive(size: str) -> bool:
    try:
        return 0 < float(size) < float("inf")
    except ValueError:
        return False
