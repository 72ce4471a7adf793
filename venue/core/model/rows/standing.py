"""How firms, markets and stocks stand, besides what is configured."""

from datetime import date

from venue.core.model.rows.base import Row


class Standing(Row):
    """What has been decided about a firm outside the configuration."""

    elections: dict[str, bool] = {}  # noqa: RUF012
    suspended: bool = False
    barred: bool = False  # from conditional orders (COND-5)
    removed: bool = False  # it has left the configuration, but old trades still name it
    barred_today: str = ""  # by `auto_bar`, until this market's day ends
    # The operator's words, for staff alone.
    suspended_for: str = ""
    barred_for: str = ""


class Today(Row):
    """A market's day."""

    day: date
    closed_at_us: int = 0  # by the operator
    passed: tuple[str, ...] = ()  # the ends of books, and of the wait for forward prices, that have been acted on
    removed: bool = False  # it has left the configuration, but old trades still name it


class Prices(Row):
    """What outlasts a dropped feed and a restart (MKT-7). The quote does not."""

    last: int | None = None
    opened: bool = False
    volume: int | None = None
    close: int | None = None
    vwap: int | None = None  # only one given at or after the exchange's close
    suspended: bool = False
    prev_close: int | None = None  # from the feed; these two override the instrument list
    adv: int | None = None
    retired: bool = False  # nothing reads it, but it keeps its place in stored rows
    fixed_minimums: tuple[int, int] | None = None  # today's, if what they were valued at has changed since
    capped: bool = False  # MKT-11
    restricted: bool = False  # by the operator, outside the configuration
    delisted: bool = False
    # The feed's latest figures, so that its repeating one does not undo the operator's correction (FWD-4).
    fed_close: int | None = None
    fed_vwap: int | None = None
    close_is_listed: bool = False  # the list gave tomorrow's previous close after today's trading (MKT-17)
    month_close: int | None = None  # the last of the month before, by which an exchange may set the tick (MKT-18)
    restricted_for: str = ""  # the operator's reason


class PastVolumes(Row):
    days: list[int]  # the feed's, oldest first
    market_by_month: dict[int, int]
    venue_by_month: dict[int, int]


class StandingHalt(Row):
    symbol: str
    market: str  # both empty for the whole venue
    by: str
    since_us: int
    reason: str = ""
