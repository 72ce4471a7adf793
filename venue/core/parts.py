"""Every part of the core, from the lowest up. Each is handed only the parts that it calls.

Making a part loads its rows and rebuilds its indexes. Who hears its signals is in `wiring.py`.
"""

from venue.core.books.block.book import BlockBook
from venue.core.books.block.conditionals import Rounds
from venue.core.books.block.crossing import Crossing
from venue.core.books.block.tries import Tries
from venue.core.books.forward.book import ForwardBook
from venue.core.books.forward.pricing import ForwardPricing
from venue.core.books.limit.book import LimitBook
from venue.core.firms.firm_up_rates import FirmUpRates
from venue.core.firms.participants import Participants
from venue.core.firms.risk import Risk
from venue.core.handling.changes import OrderChanges
from venue.core.handling.entry import OrderEntry
from venue.core.handling.operations import Operations
from venue.core.handling.restores import Restores
from venue.core.handling.revaluing import Revaluing
from venue.core.handling.routing import Router
from venue.core.handling.session_requests import SessionRequests
from venue.core.handling.shelf import Shelf
from venue.core.handling.unasked_endings import OrderEndings
from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day_prices import DayPrices
from venue.core.market.feed import Feed
from venue.core.market.listing import Listing
from venue.core.market.passing_days import Markets
from venue.core.market.quotes import Quotes
from venue.core.market.silence import Silence
from venue.core.market.volumes import Volumes
from venue.core.orders.orders import Orders
from venue.core.post_trade.allocations.allotments import Allotments
from venue.core.post_trade.allocations.from_orders import OrderAllocations
from venue.core.post_trade.allocations.requests import AllocationRequests
from venue.core.post_trade.broker_orders import BrokerOrders
from venue.core.post_trade.completion import Completion
from venue.core.post_trade.reporting import Reporting
from venue.core.post_trade.revisions import Revisions
from venue.core.post_trade.trades import Trades
from venue.core.surveillance.arrivals import Arrivals
from venue.core.surveillance.cases import Cases
from venue.core.surveillance.dealing import Dealing
from venue.core.surveillance.harvesting import Harvesting
from venue.core.surveillance.mark_outs import MarkOuts
from venue.core.surveillance.probing import Probing
from venue.core.surveillance.reviews import Reviews
from venue.core.surveillance.scores import Scores
from venue.core.traders.indications.blotter import Blotter
from venue.core.traders.indications.endings import IndicationEndings
from venue.core.traders.indications.entry import IndicationEntry
from venue.core.traders.indications.indications import Indications
from venue.core.traders.indications.matching import Matches
from venue.core.traders.indications.orders import IndicationOrders
from venue.core.traders.indications.settings import TraderSettings
from venue.core.traders.invitations.actions import Actions
from venue.core.traders.invitations.from_orders import OrderInvitations
from venue.core.traders.invitations.interest import Interest
from venue.core.traders.invitations.invitations import Invitations
from venue.core.traders.invitations.lookback import Lookback
from venue.core.traders.invitations.manual import ManualInvitations
from venue.core.traders.invitations.measures import Measures
from venue.core.traders.negotiation.bargaining import Bargaining
from venue.core.traders.negotiation.facing import Facing
from venue.core.traders.negotiation.negotiations import Negotiations
from venue.core.traders.negotiation.opportunities import Opportunities
from venue.core.traders.negotiation.proxy import Proxy
from venue.core.traders.negotiation.review import IndicationReview
from venue.core.views.firms import Views
from venue.core.views.traders import TraderScreens, ViewChanges


class Parts:
    def __init__(self, store: Store) -> None:
        self.store, self.context = store, Context(store)
        self._make_markets_and_firms()
        self._make_orders_and_trades()
        self._make_books()
        self._make_handling()
        self._make_indications()
        self._make_negotiation()
        self._make_invitations()
        self._make_surveillance()
        self._make_views()
        self.restores = Restores(
            store, self.context, self.operations, self.orders, self.indications.by_id, self.trades, self.reporting,
            self.broker_orders,
        )  # fmt: skip

    def _make_markets_and_firms(self) -> None:
        store, context = self.store, self.context
        self.participants = Participants(store)
        self.markets = Markets(store, context)
        self.listing = Listing(store, context, self.markets)
        self.quotes = Quotes(store, context, self.listing)
        self.silence = Silence(context, self.markets, self.listing, self.quotes)
        self.day_prices = DayPrices(context, self.listing)
        self.feed = Feed(context, self.participants.feeds, self.listing, self.quotes, self.silence, self.day_prices)
        self.volumes = Volumes(store, self.listing)
        self.risk = Risk(store)
        self.firm_up_rates = FirmUpRates(store, self.participants, self.listing)

    def _make_orders_and_trades(self) -> None:
        store, context, participants, listing = self.store, self.context, self.participants, self.listing
        self.orders = orders = Orders(store, context, listing, self.risk, participants.detailed)
        self.operations = Operations(store, context, participants, self.markets, listing, orders)
        self.trades = trades = Trades(store, context, participants, orders, self.volumes)
        self.reporting = Reporting(store, context, participants, listing, trades)
        self.broker_orders = BrokerOrders(store, context, participants, listing, orders, trades)
        self.completion = Completion(store, context, participants, self.markets, listing, trades, self.broker_orders)
        self.revisions = Revisions(
            context, participants, listing, self.risk, self.volumes, orders, trades, self.reporting
        )
        self.allotments = allotments = Allotments(store, context, participants, listing)
        self.order_allocations = OrderAllocations(orders, allotments)
        self.allocation_requests = AllocationRequests(context, participants, listing, orders, trades, allotments)

    def _make_books(self) -> None:
        context, participants, listing, orders = self.context, self.participants, self.listing, self.orders
        self.tries = Tries(self.store, listing)
        self.crossing = Crossing(context, participants, self.firm_up_rates, self.completion)
        self.rounds = Rounds(self.store, context, listing, self.firm_up_rates, orders, self.crossing)
        self.block = BlockBook(listing, orders, self.tries, self.crossing, self.rounds)
        self.limit = LimitBook(context, participants, listing, orders, self.trades)
        self.forward_pricing = ForwardPricing(
            context, self.markets, listing, self.trades, self.reporting, self.revisions
        )
        self.close = ForwardBook("close", context, participants, listing, orders, self.forward_pricing)
        self.vwap = ForwardBook("vwap", context, participants, listing, orders, self.forward_pricing)
        orders.books = {"block": self.block, "limit": self.limit, "close": self.close, "vwap": self.vwap}
        orders.restore()

    def _make_handling(self) -> None:
        store, context, participants, listing = self.store, self.context, self.participants, self.listing
        orders = self.orders
        self.router = Router(store, context, participants, listing, orders, self.broker_orders)
        self.order_entry = OrderEntry(context, participants, listing, self.risk, orders, self.rounds, self.router)
        self.order_changes = OrderChanges(store, context, participants, listing, self.risk, orders, self.block)
        self.order_endings = OrderEndings(context, participants, listing, orders, self.block)
        self.revaluing = Revaluing(store, participants, self.risk, orders)
        self.session_requests = SessionRequests(context, participants, listing, orders)
        self.shelf = Shelf(context, participants, self.markets, orders, self.trades, self.reporting, self.broker_orders)

    def _make_indications(self) -> None:
        store, context, participants, listing = self.store, self.context, self.participants, self.listing
        self.settings = TraderSettings(store, context, participants, self.markets)
        self.indications = indications = Indications(store, context, participants, listing, self.tries, self.settings)
        self.indication_entry = IndicationEntry(store, context, participants, listing, indications)
        self.indication_endings = IndicationEndings(context, participants, self.markets, listing, indications)
        self.blotter = Blotter(context, participants, listing, indications, self.indication_entry)
        self.matches = Matches(store, context, participants, self.completion, indications)
        self.indication_orders = IndicationOrders(
            context, participants, listing, self.risk, self.orders, self.trades, self.block, indications
        )

    def _make_negotiation(self) -> None:
        store, context, participants, orders = self.store, self.context, self.participants, self.orders
        completion, block, settings = self.completion, self.block, self.settings
        indications, matches, made = self.indications, self.matches, self.indication_orders
        self.negotiations = negotiations = Negotiations(
            store, context, self.listing, self.risk, settings, indications, matches
        )
        facing = Facing(participants, completion, self.crossing, block)
        self.proxy = proxy = Proxy(store, orders, self.crossing, block, facing, indications, matches, negotiations)
        self.bargaining = Bargaining(
            context, participants, self.risk, orders, completion, settings, indications, matches, made, negotiations,
            proxy,
        )  # fmt: skip
        self.opportunities = Opportunities(
            store, context, participants, orders, block, indications, matches, made, facing
        )
        self.indication_review = IndicationReview(
            context, completion, block, indications, matches, self.bargaining, proxy, self.opportunities
        )

    def _make_invitations(self) -> None:
        store, context, participants, listing = self.store, self.context, self.participants, self.listing
        orders, indications, matches = self.orders, self.indications, self.matches
        self.interest, self.actions = Interest(context, listing, orders), Actions(store, context, listing, indications)
        self.measures = Measures(
            store, context, participants, self.markets, listing, orders, indications, self.interest, self.actions
        )
        self.lookback = Lookback(store, context, participants, listing, self.trades, indications, matches)
        self.invitations = invitations = Invitations(
            store, context, participants, listing, self.lookback, self.measures
        )
        self.manual_invitations = ManualInvitations(
            store, context, listing, orders, indications, matches, self.indication_orders, invitations
        )
        self.order_invitations = OrderInvitations(
            store, context, participants, listing, orders, self.proxy, invitations
        )

    def _make_surveillance(self) -> None:
        store, context, listing = self.store, self.context, self.listing
        self.cases = cases = Cases(store, context)
        self.probing = Probing(listing, self.block, self.indications, self.matches, self.opportunities, cases)
        self.dealing = Dealing(context, self.participants, listing, cases)
        self.harvesting = Harvesting(store, context, listing, cases)
        self.reviews = Reviews(store, context)
        self.scores = Scores(store, context, self.firm_up_rates, self.measures, cases)
        self.mark_outs = MarkOuts(context, listing, self.trades)
        self.arrivals = Arrivals(store, listing)

    def _make_views(self) -> None:
        self.screens = TraderScreens(
            self.listing, self.orders, self.settings, self.indications, self.matches, self.negotiations,
            self.opportunities, self.invitations, self.measures,
        )  # fmt: skip
        self.view_changes = ViewChanges(self.store, self.context, self.screens)
        self.views = Views(self.orders, self.reporting, self.broker_orders)
