"""The `markets` section: a profile's settings, with the operator's laid over them."""

import re
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from venue.config import calendars
from venue.config.profiles import BUILT_IN, Profile, Profiles, merged
from venue.config.reading import values
from venue.config.reading.document import Node
from venue.config.reading.schema import (
    Fields,
    Keys,
    Unusable,
    attempt,
    list_of,
    map_of,
    mapping,
    refuse,
    unread,
)
from venue.config.reading.values import amount, duration, one_of, percent, percent_or_zero, truth, whole
from venue.core.model import setup
from venue.core.model.terms import Book, InstrumentType
from venue.core.model.units import SECOND
from venue.markets.calendars.almanac import Almanac
from venue.markets.calendars.rules import Days
from venue.markets.faults import Fault, InputError

WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
MOST_LOOKBACK_DAYS = 260
_TERMS = Fields(setup.Minimum, shares=whole(1), usd=amount, local=amount, adv_pct=values.decimal(suffix="%"))
_WEEK_HOURS = Keys({day: list_of(values.hours) for day in ("daily", *WEEK)}, required=["daily"])


def minimum(node: Node, faults: list[Fault]) -> setup.Minimum:
    if node.value == "lot":
        return setup.Minimum()
    if not isinstance(node.value, dict):
        raise refuse(node, faults, "must be `lot`, or terms such as {shares: 5000, usd: 100000, adv_pct: 5}")
    terms: setup.Minimum = _TERMS(node, faults)
    return terms


def _exchange_hours(node: Node, faults: list[Fault]) -> tuple[tuple[setup.Hours, ...], ...]:
    by_day = _WEEK_HOURS(node if isinstance(node.value, dict) else replace(node, value={"daily": node}), faults)
    return tuple(tuple(sorted(by_day.get(day, by_day.get("daily", ())), key=lambda h: h.start_s)) for day in WEEK)


_SPECIAL_HOURS = Keys(
    {
        "from": values.day,
        "to": values.day,
        "on": list_of(one_of(*WEEK)),
        "exchange_hours": list_of(values.hours),
        "books_end": values.time_of_day,
        "name": values.label,
    },
    required=["from"],
)


def _special_hours(node: Node, faults: list[Fault]) -> setup.SpecialHours:
    stated = _SPECIAL_HOURS(node, faults)
    if "from" not in stated:
        raise Unusable
    if stated.get("to", stated["from"]) < stated["from"]:
        raise refuse(node.at("to"), faults, "is before `from`")
    if not stated.get("exchange_hours") and "books_end" not in stated:
        raise refuse(node, faults, "needs `exchange_hours` or `books_end`")
    special = setup.SpecialHours(
        first=stated["from"],
        last=stated.get("to", stated["from"]),
        weekdays=tuple(WEEK.index(day) for day in stated.get("on", WEEK)),
        exchange_hours=tuple(sorted(stated.get("exchange_hours", ()), key=lambda hours: hours.start_s)),
        books_end_s=stated.get("books_end"),
        name=stated.get("name", ""),
    )
    if any(one.end_s > later.start_s for one, later in pairwise(special.exchange_hours)):
        raise refuse(node.at("exchange_hours"), faults, "has hours that overlap")
    days = min((special.last - special.first).days + 1, len(WEEK))
    if not any((special.first.weekday() + offset) % len(WEEK) in special.weekdays for offset in range(days)):
        raise refuse(node.at("on"), faults, "fits no day between `from` and `to`")
    return special


def _price_steps(node: Node, faults: list[Fault]) -> tuple[tuple[int, int], ...]:
    noted = len(faults)
    steps = sorted(map_of(values.decimal(zero=True), amount)(node, faults).items())
    if len(faults) == noted and steps and steps[0][0] != 0:
        raise refuse(node, faults, "needs a step from the price 0")
    return tuple(steps)


def _lookback_days(node: Node, faults: list[Fault]) -> tuple[int, ...]:
    span = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", node.value) if isinstance(node.value, str) else None
    if span and int(span[1]) <= int(span[2]) <= MOST_LOOKBACK_DAYS:
        return tuple(range(int(span[1]), int(span[2]) + 1))
    if not node.items:
        raise refuse(node, faults, "needs at least one look-back")
    return tuple(sorted(list_of(whole(0, MOST_LOOKBACK_DAYS))(node, faults)))


_DELAYS = list_of(Fields(setup.ReportDelay, hours=values.hours, at=values.time_of_day, next_day=truth))
_REPORTING = Fields(
    setup.Reporting,
    settlement_days=whole(0, 30),
    connect_wait=duration(zero=True),
    answer_wait=duration(),
    late=duration(),
    delays=_DELAYS,
    half_day_delays=_DELAYS,
    forward_at=values.time_of_day,
)
_NEGOTIATING = Fields(
    setup.Negotiating,
    default_state=one_of("active", "passive", "outside"),
    tolerance_pct=percent_or_zero,
    tolerance_adv_pct=percent_or_zero,
    least_pct=percent_or_zero,
    most_pct=percent,
    least_tolerance=whole(),
    most_tolerance=whole(),
    proposal=duration(),
    linger=duration(zero=True),
    most_probes=whole(1),
    confirm_price_pct=percent,
    priority=duration(zero=True),
    explicit_priority=duration(zero=True),
    opportunity=duration(),
)
_INVITING = Fields(
    setup.Inviting,
    minimum=minimum,
    needs_adv=truth,
    history_minimum=one_of("invitation", "market"),
    limit_through_mid=truth,
    needs_recipients=truth,
    lookback_days=_lookback_days,
    least_duration=duration(),
    away_prompt=duration(),
    most_cancels=whole(1),
    qualifying_usd=values.decimal(zero=True),
    qualifying_action_pct=percent_or_zero,
    from_orders=truth,
    order_recipients=whole(1, 1000),
    order_lookback_days=whole(0, MOST_LOOKBACK_DAYS),
    order_minimum_multiple=amount,
    order_away=duration(),
    order_cancel=duration(zero=True),
    worked_delay=duration(zero=True),
    worked_horizon=duration(zero=True),
)
_MARKET = Fields(
    setup.Market,
    currency=values.currency,
    exchange=values.mic,
    exchange_aliases=list_of(values.mic),
    naming=Fields(
        setup.Naming,
        suffixes=list_of(values.label),
        optional_zeros=truth,
        bloomberg=list_of(values.label),
        least_letters=whole(0, 32),
        classes=map_of(values.label, values.label),
    ),
    timezone=values.timezone,
    calendar=unread,
    books=map_of(one_of(Book), values.hours),
    half_day_ends=map_of(one_of(Book), values.time_of_day),
    exchange_timezone=values.timezone,
    exchange_hours=_exchange_hours,
    exchange_half_day_end=values.time_of_day,
    half_day_grace=duration(zero=True),
    special_hours=list_of(_special_hours),
    flag_ends=map_of(values.flag, values.time_of_day),
    closing_auction=duration(zero=True),
    minimum=minimum,
    order_minimum=minimum,
    adv_days=whole(1, MOST_LOOKBACK_DAYS),
    partners=one_of("none", "any", "immediate"),
    investor_ids=truth,
    block_orders=truth,
    routed_orders=truth,
    worked_orders=truth,
    most_participation_pct=percent,
    short_sales=one_of("never", "covered", "block"),
    allocation=one_of("split", "split_by_firm", "time"),
    completion=one_of("report", "exchange_orders"),
    exchange_order_time_in_force=one_of("immediate_or_cancel", "day"),
    tick=amount,
    ticks=_price_steps,
    daily_limit_pct=percent,
    least_block=Fields(setup.Minimum, shares=whole(1), local=amount),
    corporate_action_pct=percent,
    price_steps=_price_steps,
    most_price=amount,
    most_slices=whole(1, 10**6),
    max_quote_age=duration(),
    max_spread_pct=percent,
    max_jump_pct=percent,
    jump_wait=duration(zero=True),
    silence_alert=duration(),
    feed_silence=duration(),
    far_price_pct=percent,
    price_band_pct=percent,
    restricted=values.symbols,
    restricted_types=list_of(one_of(InstrumentType)),
    warrant_books=list_of(one_of(Book)),
    restricted_flags=list_of(values.flag),
    required_flags=list_of(values.flag),
    volume_cap=Fields(setup.VolumeCap, share_pct=percent, months=whole(1, 24), of_months=whole(1, 24)),
    brokers=list_of(values.comp_id),
    routing_broker=values.comp_id,
    # Every routed order has a turn at each interval, so a shorter one would leave the core time for nothing else.
    slice_interval=lambda node, faults: max(duration()(node, faults), SECOND),
    reporting=_REPORTING,
    conditionals=Fields(
        setup.Conditionals, firm_up=duration(), rate_pct=percent_or_zero, rate_requests=whole(1, 1000), auto_bar=truth
    ),
    negotiating=_NEGOTIATING,
    inviting=_INVITING,
    guidelines=Fields(
        setup.Guidelines,
        partner_daily_usd=values.decimal(zero=True),
        partner_resting=duration(zero=True),
        member_action_pct=percent_or_zero,
        eligible=duration(zero=True),
        time_to_act=duration(zero=True),
    ),
    exact_tries=whole(0, 1000),
    surveillance=Fields(
        setup.Surveillance,
        probing_changes=whole(1, 200),
        probing_sizes=whole(1, 99),
        pings=whole(1, 200),
        ping_lots=whole(0),
        ping_window=duration(),
        sharing_orders=whole(1),
        off_market_pct=percent,
        ignored_invitations=whole(1, 200),
    ),
    mark_outs=list_of(duration()),
)
MARKET_KEYS = Keys(
    {
        "profile": unread,
        "member_assets_usd": values.decimal(zero=True),
        "default_lot": whole(1),
        **_MARKET.keys.readers,
    },
    _MARKET.keys.required,
)
_NEW_MARKET_KEYS = ("currency", "exchange", "timezone", "books", "exchange_hours")


@dataclass(frozen=True)
class MarketEntry:
    market: setup.Market
    member_assets_usd: int
    node: Node  # every setting, each with the file and line that gave it
    almanac: Almanac
    bank_holidays: dict[str, tuple[Days, ...]]  # by currency
    default_lot: int | None


def read_markets(section: Node, around: date | None, faults: list[Fault]) -> dict[str, MarketEntry]:
    """The markets that could be read. Their calendars cover today and `around`."""
    profiles = Profiles()
    entries: dict[str, MarketEntry] = {}
    for key, node in (attempt(mapping, section, faults) or {}).items():
        try:
            code = values.market_code(replace(node, value=key), faults)
            if code in entries:
                raise refuse(node, faults, f"is given twice, first on line {entries[code].node.line}")
            entries[code] = _entry(code, node, profiles, around, faults)
        except Unusable:
            continue
    return entries


def profile_market(profile: str, code: str) -> setup.Market:
    """A market exactly as a built-in profile has it."""
    faults: list[Fault] = []
    entry = Node(BUILT_IN, 0, code, {"profile": Node(BUILT_IN, 0, "profile", profile)})
    entries = read_markets(Node(BUILT_IN, 0, "", {code: entry}), None, faults)
    if faults:
        raise InputError(faults)
    return entries[code].market


def _entry(code: str, node: Node, profiles: Profiles, around: date | None, faults: list[Fault]) -> MarketEntry:
    mapping(node, faults)
    if "profile" not in node.entries:
        Keys(MARKET_KEYS.readers)(node, faults)
        raise refuse(node, faults, "`profile` is required, such as asia or canada")
    profile = profiles.named(node.at("profile"), faults)
    settings = _settings(code, node, profile, faults)
    stated = MARKET_KEYS(settings, faults)
    almanac = calendars.read_almanac(stated["calendar"], profile.calendars, around, faults)
    stated = {"exchange_half_day_end": almanac.early_close_s} | stated | {"calendar": almanac.calendar}
    market, currencies = _MARKET.build(stated, code=code), calendars.read_currencies(profile.currencies, faults)
    return MarketEntry(
        market, stated.get("member_assets_usd", 0), settings, almanac, currencies, stated.get("default_lot")
    )


def _settings(code: str, node: Node, profile: Profile, faults: list[Fault]) -> Node:
    settings = merged(profile.markets.get(code, profile.defaults), node)
    stated = settings.entries
    if code not in profile.markets and (lacking := [key for key in _NEW_MARKET_KEYS if key not in stated]):
        Keys(MARKET_KEYS.readers)(settings, faults)
        known = f"it has {', '.join(profile.markets) or 'none'}"
        raise refuse(node, faults, f"the profile has no market {code} ({known}); to add it, give {', '.join(lacking)}")
    implied = {"calendar": replace(node, value={})}
    for key, like in (("order_minimum", "minimum"), ("exchange_timezone", "timezone")):
        if like in stated:
            implied[key] = stated[like]
    return replace(settings, value=mapping(settings, faults) | implied | stated)
