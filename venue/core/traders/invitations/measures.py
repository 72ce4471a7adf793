"""What firms supply and how they act on matches: qualification (INV-1) and guidelines (RPT-8).

Supply is added up from the day's orders and indications when it is asked for. `interest.py` values an order.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, timedelta

from msgspec.structs import replace

from venue.core.firms.participants import Participants
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import CLOSED, MarketDay
from venue.core.market.listing import Listing
from venue.core.market.passing_days import Markets
from venue.core.model.commands import ImportActivity, QuarterActivity
from venue.core.model.rows import Order
from venue.core.model.terms import TRADING_ROLES, Book, Refusal
from venue.core.model.trader_views import GuidelineView, QualificationView, QuarterView
from venue.core.model.units import PERCENT, SCALE, SECOND
from venue.core.orders.orders import Orders
from venue.core.traders.indications.indications import Indications, supplied_usd
from venue.core.traders.invitations.actions import Actions
from venue.core.traders.invitations.interest import Interest

Totals = tuple[int, int, int]  # of a firm's orders: dollars, how many, and microseconds of resting


def quarter_of(day: date, back: int = 0) -> date:
    """The first day of the calendar quarter, or of one before it."""
    year, index = divmod(day.year * 4 + (day.month - 1) // 3 - back, 4)
    return date(year, index * 3 + 1, 1)


def _key(firm: str, market: str, quarter: date) -> str:
    return f"{firm}\t{market}\t{quarter}"


class Measures:
    def __init__(
        self,
        store: Store,
        context: Context,
        participants: Participants,
        markets: Markets,
        listing: Listing,
        orders: Orders,
        indications: Indications,
        interest: Interest,
        actions: Actions,
    ) -> None:
        self._context, self._firms, self._markets, self._listing = context, participants.firms, markets, listing
        self._orders, self._indications, self._interest, self._actions = orders, indications, interest, actions
        self._last_days = store.table("last_days", list[GuidelineView])  # by market
        self._quarters = store.table("quarters", QuarterActivity)
        self._shelved = store.table("shelved_totals", dict[str, Totals])  # today's, by market and then firm
        self._averages: dict[tuple[str, date], QuarterView] = {}
        self._missed_open: dict[str, int] = {}  # by market: the start that last passed over its block book's opening

    def qualifies(self, name: str, market: MarketDay) -> bool:
        """INV-1, by this market's figures and the firm's activity in all markets."""
        firm, terms = self._firms[name].setup, market.setup.inviting
        if terms is None or firm.role != "member":
            return False
        return firm.invitation_exception or any(
            quarter.daily_usd >= terms.qualifying_usd
            or (quarter.daily_usd and 0 < quarter.matches * terms.qualifying_action_pct <= quarter.acted * PERCENT)
            for quarter in (self._average(name, quarter_of(market.day, back), market) for back in (1, 2))
        )

    def qualifications(self) -> list[QualificationView]:
        markets = [m for m in self._markets.by_code.values() if m.setup.inviting and not m.today.removed]
        return [
            QualificationView(
                name,
                any(self.qualifies(name, market) for market in markets),
                firm.setup.invitation_exception,
                tuple(self._average(name, quarter_of(markets[0].day, back), markets[0]) for back in (2, 1, 0)),
            )
            for name, firm in self._firms.items()
            if markets and firm.setup.role == "member" and not firm.standing.removed
        ]

    def guidelines(self) -> list[GuidelineView]:
        days = [day for days in self._last_days.rows.values() for day in days]
        days += [day for market in self._markets.by_code.values() for day in self.today(market)]
        return [day for day in days if self._firms[day.firm].setup.role != "desk"]

    def activity(self) -> tuple[QuarterActivity, ...]:
        return tuple(self._quarters.rows.values())

    def take_in(self, command: ImportActivity) -> None:
        for given in command.activity:
            sound = given.supplied_usd >= 0 and 0 <= given.acted <= given.matches
            if not sound or given.quarter != quarter_of(given.quarter):
                raise Refusal("bad_quantity", "a quarter begins on its first day, and its counts add up", "INV-1")
        for given in command.activity:
            key = _key(given.firm, given.market, given.quarter)
            held = self._quarters.rows.get(key)
            if held is None or (held.supplied_usd, held.matches) < (given.supplied_usd, given.matches):
                self._quarters.save(key, given)
        self.forget_averages()
        self._listing.stir_all()

    def forget_averages(self) -> None:
        self._averages.clear()

    def end_day(self, market: MarketDay) -> None:
        days, quarter = self.today(market), quarter_of(market.day)
        if market.trading:
            self._last_days.save(market.code, days)
        for day in days:
            if self._firms[day.firm].setup.role == "member":
                key = _key(day.firm, market.code, quarter)
                held = self._quarters.rows.get(key) or QuarterActivity(day.firm, market.code, quarter, 0, 0, 0)
                totals = (held.supplied_usd + day.supplied_usd, held.matches + day.matches, held.acted + day.acted)
                self._quarters.save(key, QuarterActivity(day.firm, market.code, quarter, *totals))
        self._shelved.drop(market.code)
        # One quarter more than counts is kept, as another market's day may still be in the last.
        oldest = quarter_of(market.day, 3)
        for key in [key for key, held in self._quarters.rows.items() if held.quarter < oldest]:
            self._quarters.drop(key)
        self.forget_averages()

    def shelved(self, orders: list[Order]) -> None:
        market = self._markets.by_code.get(orders[0].market)
        if market and self._firms[orders[0].owner].setup.role in TRADING_ROLES:
            self._shelved.save(market.code, self._add_orders(market, orders))

    def book_ended(self, market: MarketDay, book: Book) -> None:
        # A venue that first starts after hours has had no day to measure.
        if book != "block" or not market.trading or self._context.now_us != market.hours.get("block", (0, 0))[1]:
            return
        least_pct = market.setup.guidelines.member_action_pct
        for firm, (matches, acted) in self._actions.with_time_to_act(market).items():
            if acted * PERCENT < matches * least_pct:
                text = f"{firm} acted on {acted} of its {matches} matches in {market.code} today."
                self._context.alert("action_rate", text, firm)
        region = [
            other
            for other in self._markets.by_code.values()
            if other.trading and other.setup.partners != "none" and other.setup.timezone == market.setup.timezone
        ]
        last_to_close = market in region and all("block" in other.today.passed for other in region)
        if last_to_close and not all(map(self._was_down_all_day, region)):
            self._check_partners(region, market)

    def note_opening(self, market: MarketDay) -> None:
        if market.hours.get("block", CLOSED)[0] == self._context.now_us < self._context.started_us:
            self._missed_open[market.code] = self._context.started_us

    def _average(self, firm: str, quarter: date, asking: MarketDay) -> QuarterView:
        """Each market's supply is spread over its own trading days; one that is not here borrows the asker's."""
        if known := self._averages.get((f"{firm}\t{asking.code}", quarter)):
            return known
        view = QuarterView(quarter, 0, 0, 0)
        for held in self._quarters.rows.values():
            if (held.firm, held.quarter) == (firm, quarter):
                market = self._markets.by_code.get(held.market, asking)
                end = min(quarter_of(quarter, -1), market.day)
                days = sum(market.trades_on(quarter + timedelta(n)) for n in range((end - quarter).days))
                daily_usd = view.daily_usd + held.supplied_usd // max(days, 1)
                view = replace(
                    view, daily_usd=daily_usd, matches=view.matches + held.matches, acted=view.acted + held.acted
                )
        self._averages[f"{firm}\t{asking.code}", quarter] = view
        return view

    def _add_orders(self, market: MarketDay, orders: Iterable[Order]) -> dict[str, Totals]:
        """Each firm's totals for its shelved orders and these."""
        totals = dict(self._shelved.rows.get(market.code, {}))
        began_us, now_us = market.starts_us, self._context.now_us
        for order in orders:
            fresh = not (order.indication or order.firm_up or order.recalled or order.state == "refused")
            if fresh and order.market == market.code and (ended_us := order.ended_us or now_us) >= began_us:
                usd, count, resting_us = totals.get(order.owner, (0, 0, 0))
                rested_us = ended_us - (order.entered_us if order.entered_us > began_us else began_us)
                supplied = self._interest.supplied_usd(order)
                if not supplied and rested_us >= market.setup.guidelines.eligible_us:
                    rested_us = 0  # away from the market, it would only pad the average
                totals[order.owner] = usd + supplied, count + 1, resting_us + rested_us
        return totals

    def today(self, market: MarketDay, only: str = "") -> list[GuidelineView]:
        """The day so far, for each firm that did anything, or only for one. No shares are counted twice."""
        if not market.trading:
            return []
        began_us = market.starts_us
        usd, orders, resting_us = Counter[str](), Counter[str](), Counter[str]()
        own = [
            order for order in self._orders.by_id.values() if order.market == market.code and only in ("", order.owner)
        ]
        for firm, totals in self._add_orders(market, own).items():
            usd[firm], orders[firm], resting_us[firm] = totals
        for indication in self._indications.by_id.values():
            if only in ("", indication.firm) and indication.market == market.code and indication.entered_us >= began_us:
                stock = self._listing.stocks[indication.symbol]
                traded_usd = stock.usd(indication.value) or 0
                usd[indication.firm] += max(supplied_usd(indication, stock, self._context.now_us), traded_usd)
        actions = defaultdict(lambda: (0, 0), self._actions.today(market))
        return [
            GuidelineView(
                firm=name,
                market=market.code,
                day=market.day,
                supplied_usd=usd[name],
                orders=orders[name],
                resting_us=resting_us[name] // max(orders[name], 1),
                matches=actions[name][0],
                acted=actions[name][1],
            )
            for name, firm in self._firms.items()
            if name in usd and only in ("", name) and firm.setup.role in TRADING_ROLES
        ]

    def _was_down_all_day(self, market: MarketDay) -> bool:
        return self._context.now_us < self._context.started_us == self._missed_open.get(market.code)

    def _check_partners(self, region: list[MarketDay], last: MarketDay) -> None:
        """A partner is measured once a day, over all the markets that share a clock."""
        terms, days = last.setup.guidelines, [day for market in region for day in self.today(market)]
        for name, firm in self._firms.items():
            closed_to_it = all(market.code in firm.setup.denied_markets for market in region)
            if firm.setup.role != "partner" or not firm.may_trade or closed_to_it:
                continue
            own = [day for day in days if day.firm == name]
            could_rest = [day for day in own if self._markets.by_code[day.market].setup.partners == "any"]
            orders, resting_us = sum(d.orders for d in could_rest), sum(d.orders * d.resting_us for d in could_rest)
            faults = []
            if sum(day.supplied_usd for day in own) < terms.partner_daily_usd:
                faults.append(f"sent less than US${terms.partner_daily_usd // SCALE:,} of orders")
            if resting_us < orders * terms.partner_resting_us:
                faults.append(f"rested its orders under {terms.partner_resting_us // SECOND} seconds on average")
            if faults:
                self._context.alert("partner_guideline", f"{name} {' and '.join(faults)} today.", name)
