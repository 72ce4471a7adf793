"""What the operator configures, as the core takes it: markets, instruments and firms.

Every figure of the rulebook is a field here, and its value comes from a profile or a firm.
Money, percentages and rates are scaled by `units.SCALE`.
"""

from datetime import date
from typing import Literal

from msgspec import Struct

from venue.core.model.terms import Book, Function, InstrumentType, Role, Routing
from venue.core.model.units import MINUTE, SCALE, SECOND


class Hours(Struct, frozen=True):
    start_s: int
    end_s: int  # outside the hours


class Minimum(Struct, frozen=True):
    """The least of the terms that are set and have data; one lot if there is none (MKT-1)."""

    shares: int | None = None
    usd: int | None = None
    local: int | None = None
    adv_pct: int | None = None


class Calendar(Struct, frozen=True):
    """Weekdays are trading days, but for these exceptions (MKT-5)."""

    holidays: tuple[date, ...] = ()
    extra_days: tuple[date, ...] = ()
    half_days: tuple[date, ...] = ()
    known_until: date | None = None
    no_settlement: tuple[date, ...] = ()  # weekdays that trade
    settlement_only: tuple[date, ...] = ()
    bank_holidays: dict[str, tuple[date, ...]] = {}  # of the other currencies that its lines are in


class SpecialHours(Struct, frozen=True):
    """Hours that differ between dates, as in Ramadan (MKT-5)."""

    first: date
    last: date
    weekdays: tuple[int, ...]  # Monday is 0
    exchange_hours: tuple[Hours, ...] = ()  # none leaves the usual
    books_end_s: int | None = None  # no book ends later
    name: str = ""


class ReportDelay(Struct, frozen=True):
    """Trades made within `hours` are reported at `at_s`, on that trading day or the next (RPT-3)."""

    hours: Hours
    at_s: int
    next_day: bool = False


class Reporting(Struct, frozen=True, kw_only=True):
    settlement_days: int
    connect_wait_us: int
    answer_wait_us: int  # for reports, exchange orders and cancels alike
    late_us: int | None = None
    delays: tuple[ReportDelay, ...] = ()
    half_day_delays: tuple[ReportDelay, ...] = ()
    forward_at_s: int | None = None  # FWD trades: this time on the next trading day


class VolumeCap(Struct, frozen=True):
    """Restrict a stock that had `share_pct` of its volume here in `months` of the last `of_months` (MKT-11)."""

    share_pct: int
    months: int
    of_months: int


class Conditionals(Struct, frozen=True, kw_only=True):
    firm_up_us: int
    rate_pct: int
    rate_requests: int
    auto_bar: bool = False


class Negotiating(Struct, frozen=True, kw_only=True):
    """IND, NEG and OPP."""

    default_state: Literal["active", "passive", "outside"]
    tolerance_pct: int
    tolerance_adv_pct: int
    least_pct: int  # the range in which traders may set either percentage
    most_pct: int
    least_tolerance: int | None = None  # shares
    most_tolerance: int | None = None
    proposal_us: int
    linger_us: int
    most_probes: int
    confirm_price_pct: int
    priority_us: int
    explicit_priority_us: int
    opportunity_us: int


class Inviting(Struct, frozen=True, kw_only=True):
    """INV."""

    minimum: Minimum
    needs_adv: bool  # without an ADV, the market's minimum applies instead
    history_minimum: Literal["invitation", "market"]
    limit_through_mid: bool
    needs_recipients: bool
    lookback_days: tuple[int, ...]
    least_duration_us: int
    away_prompt_us: int
    most_cancels: int  # in a day; reaching it raises an alert
    qualifying_usd: int
    qualifying_action_pct: int
    from_orders: bool
    order_recipients: int
    order_lookback_days: int
    order_minimum_multiple: int  # scaled
    order_away_us: int
    order_cancel_us: int
    worked_delay_us: int
    worked_horizon_us: int


class Guidelines(Struct, frozen=True, kw_only=True):
    """RPT-8."""

    partner_daily_usd: int
    partner_resting_us: int
    member_action_pct: int
    eligible_us: int = MINUTE  # how long interest must be eligible to count (INV-1)
    time_to_act_us: int = 10 * SECOND  # a match or an invitation that is gone sooner is held against nobody


class Surveillance(Struct, frozen=True, kw_only=True):
    """SUR-1. The defaults serve a profile that was written before it."""

    probing_changes: int = 5
    probing_sizes: int = 10  # more raise the alert
    pings: int = 20
    ping_lots: int = 5
    ping_window_us: int = MINUTE
    sharing_orders: int = 5  # likewise
    off_market_pct: int = 2 * SCALE
    ignored_invitations: int = 10


class Naming(Struct, frozen=True, kw_only=True):
    """Which other names follow from a listed symbol."""

    suffixes: tuple[str, ...] = ()  # what is before one of these is the exchange's code
    optional_zeros: bool = False  # 700 is 0700
    bloomberg: tuple[str, ...] = ()  # its exchange codes, as in `700 HK`
    least_letters: int = 0  # a shorter code of letters alone may be another company's ticker
    classes: dict[str, str] = {}  # how a ticker ends for a class of share, where not with a slash and the class


class Market(Struct, frozen=True, kw_only=True):
    code: str
    currency: str
    exchange: str  # the default MIC
    exchange_aliases: tuple[str, ...] = ()  # other MICs under which peers name it, such as its boards'
    naming: Naming = Naming()
    timezone: str  # of `books`, `reporting` and the day's roll
    calendar: Calendar
    books: dict[Book, Hours]
    half_day_ends_s: dict[Book, int] = {}
    exchange_timezone: str
    exchange_hours: tuple[tuple[Hours, ...], ...]  # continuous trading, Monday to Sunday
    exchange_half_day_end_s: int | None = None
    half_day_grace_us: int | None = None  # any other book ends no later than this after the exchange's early close
    special_hours: tuple[SpecialHours, ...] = ()  # the last that fits a day counts
    flag_ends_s: dict[str, int] = {}  # the exchange stops trading a stock with one of these flags earlier
    closing_auction_us: int = 0  # from the end of continuous trading until the close must be known (FWD-4)

    minimum: Minimum
    order_minimum: Minimum  # differs from `minimum` where orders need only a lot (MKT-3)
    adv_days: int
    partners: Literal["none", "any", "immediate"]
    investor_ids: bool = False
    block_orders: bool = True  # false leaves indications and negotiation only (MKT-2)
    routed_orders: bool = True
    worked_orders: bool = True
    most_participation_pct: int = 0  # ALGO-4
    short_sales: Literal["never", "covered", "block"] = "never"
    allocation: Literal["split", "split_by_firm", "time"] = "split"
    completion: Literal["report", "exchange_orders"] = "report"
    exchange_order_time_in_force: Literal["immediate_or_cancel", "day"] = "immediate_or_cancel"
    tick: int | None = None  # for exchange orders in a stock that lists none
    ticks: tuple[tuple[int, int], ...] = ()  # the prices that the exchange takes, laid out as `price_steps` (MKT-18)
    daily_limit_pct: int | None = None
    least_block: Minimum | None = None  # at the trade's own price
    corporate_action_pct: int | None = None  # MKT-17
    price_steps: tuple[tuple[int, int], ...] = ()  # (from this price, the step), ascending (LIM-2)
    most_price: int | None = None
    most_slices: int  # of one iceberg
    max_quote_age_us: int | None = None
    max_spread_pct: int | None = None  # MKT-14
    max_jump_pct: int | None = None
    jump_wait_us: int = 0
    silence_alert_us: int | None = None
    feed_silence_us: int | None = None
    far_price_pct: int | None = None  # FWD-4
    price_band_pct: int | None = None

    restricted: tuple[str, ...] = ()  # symbols
    restricted_types: tuple[InstrumentType, ...] = ()
    warrant_books: tuple[Book, ...] = ()  # where the type `other` trades
    restricted_flags: tuple[str, ...] = ()
    required_flags: tuple[str, ...] = ()  # any one of them
    volume_cap: VolumeCap | None = None

    brokers: tuple[str, ...] = ()  # sessions, in turn
    routing_broker: str | None = None
    slice_interval_us: int
    reporting: Reporting
    conditionals: Conditionals
    negotiating: Negotiating
    inviting: Inviting | None = None
    guidelines: Guidelines
    exact_tries: int = 4  # DARK-5
    surveillance: Surveillance = Surveillance()
    mark_outs_us: tuple[int, ...] = (SECOND, MINUTE, 10 * MINUTE)  # RPT-12


class Instrument(Struct, frozen=True, omit_defaults=True, gc=False):
    symbol: str
    market: str
    lot: int
    adv: int | None = None
    prev_close: int | None = None
    type: InstrumentType = "equity"
    flags: tuple[str, ...] = ()
    tick: int | None = None
    isin: str = ""
    currency: str = ""  # empty for the market's
    exchange: str = ""  # likewise
    name: str = ""
    ric: str = ""  # empty where it is the symbol
    sedol: str = ""
    bloomberg: str = ""  # empty where it follows from the symbol


class Limits(Struct, frozen=True):
    """ORD-2. None is no limit."""

    order_quantity: int | None = None
    order_value_usd: int | None = None
    day_value_usd: int | None = None
    price_through_pct: int | None = None


class Commission(Struct, frozen=True):
    bps: int = 0  # scaled
    per_share: int = 0


class Session(Struct, frozen=True):
    trader: str = ""
    drop_copy: bool = False
    cancel_on_disconnect: bool = True
    copies_orders: bool = False  # a drop copy of every report, and not only of fills
    reports: Literal["plain", "full"] = "plain"
    amend_to_filled: Literal["refuse", "end"] = "refuse"  # ORD-5
    on_behalf_of: dict[str, str] = {}  # a hub's firms, by the name that its messages give each (WHO-7)
    allocations: bool = False  # a broker that is told the accounts (ORD-9)


class OrderInvitations(Struct, frozen=True):
    """A firm's own figures for INV-10. None is the market's."""

    recipients: int | None = None
    lookback_days: int | None = None
    minimum: Minimum | None = None


class Firm(Struct, frozen=True, kw_only=True):
    name: str
    role: Role
    qualified: bool = False
    group: str = ""
    proprietary: bool = False
    carry_orders: bool = False
    invitation_exception: bool = False
    clients: tuple[str, ...] = ()
    investor_ids: dict[str, str] = {}
    elections: dict[str, bool] = {}  # only those stated
    elections_by: Literal["anyone", "administrator"] = "anyone"  # which of its users may change them
    limits: Limits = Limits()
    restricted: tuple[str, ...] = ()
    denied_books: tuple[Book, ...] = ()
    denied_markets: tuple[str, ...] = ()
    routing: Routing = "here"  # the standing instruction for block orders (ALGO-1)
    commission: dict[Function, Commission] = {}
    least_tolerance: int | None = None  # shares (IND-4)
    most_tolerance: int | None = None
    order_invitations: OrderInvitations = OrderInvitations()
    sessions: dict[str, Session] = {}
    users: tuple[str, ...] = ()
    finished_orders_kept: int = 5000  # whole, in the core; older ones are shelved


class Setup(Struct, frozen=True):
    markets: dict[str, Market]
    firms: dict[str, Firm]
    fx: dict[str, int]  # units per US dollar; USD itself need not be listed
