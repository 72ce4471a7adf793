"""What happens, and in what order: which part takes each command, and who hears each signal.

Nothing else connects one part to another's signal. Those that every order sends lead on through `following.py`.
Whatever these leave stirred, `settling.py` then looks at.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from venue.core.configuring import configure
from venue.core.following import Following
from venue.core.model import commands
from venue.core.parts import Parts


def handlers(p: Parts) -> dict[type[commands.Command], Callable[[Any], object]]:
    """A handler may raise `Refusal`, before it has changed anything."""
    return {
        commands.Start: lambda _: None,  # the engine takes it, ahead of the timers
        commands.Tick: lambda _: None,
        commands.StaffAccess: lambda _: None,
        commands.Configure: partial(configure, p),
        commands.RaiseAlert: lambda command: p.context.alert(command.kind, command.text, command.subject),
        commands.Connect: p.participants.connect,
        commands.Disconnect: p.participants.disconnect,
        # Clients
        commands.NewOrder: p.order_entry.new_order,
        commands.CancelOrder: p.order_changes.request,
        commands.AmendOrder: p.order_changes.request,
        commands.AskStatus: p.session_requests.status,
        commands.AskMassStatus: p.session_requests.mass_status,
        commands.MassCancel: p.session_requests.mass_cancel,
        commands.Allocate: p.allocation_requests.allocate,
        commands.Elect: p.participants.elect,
        # Traders
        commands.Indicate: p.indication_entry.indicate,
        commands.AddIndication: p.indication_entry.add,
        commands.ChangeIndication: p.indication_entry.change,
        commands.RemoveIndication: p.indication_entry.remove,
        commands.ChangeMany: p.indication_entry.change_many,
        commands.SweepBlotter: p.blotter.sweep,
        commands.ChangeSettings: p.settings.change,
        commands.Propose: p.bargaining.propose,
        commands.Accept: p.bargaining.accept,
        commands.Decline: p.bargaining.decline,
        commands.Withdraw: p.bargaining.withdraw,
        commands.EndNegotiation: p.bargaining.end,
        commands.Chat: p.bargaining.chat,
        commands.Automate: p.opportunities.automate,
        commands.AcceptOpportunity: p.opportunities.accept,
        commands.Invite: p.manual_invitations.invite,
        commands.ChangeInvitation: p.manual_invitations.change,
        commands.CancelInvitation: p.manual_invitations.cancel,
        commands.AnswerInvitation: p.invitations.answer,
        commands.ImportActivity: p.measures.take_in,
        # Feeds
        commands.MarketData: p.feed.market_data,
        commands.StockStatus: p.feed.stock_status,
        commands.FeedPace: p.feed.pace,
        # Brokers
        commands.BrokerAnswer: p.reporting.answer,
        commands.BrokerExecution: p.broker_orders.execution,
        commands.BrokerCancelRefused: p.broker_orders.cancel_refused,
        commands.AnswerInstruction: p.allotments.answer,
        # Staff
        commands.Halt: p.operations.halt,
        commands.Resume: p.restores.resume,
        commands.ForceCancel: p.operations.force_cancel,
        commands.EndIndications: p.indication_endings.force,
        commands.SuspendFirm: p.operations.suspend_firm,
        commands.RestrictStock: p.operations.restrict_stock,
        commands.BarConditionals: p.participants.bar,
        commands.CloseEarly: p.markets.close_early,
        commands.LiftSuspension: p.feed.lift_suspension,
        commands.SetPrice: p.day_prices.from_operator,
        commands.ReviseTrade: p.revisions.revise,
        commands.ClearException: p.reporting.clear,
        commands.ReleaseBrokerOrder: p.broker_orders.release,
        commands.ReviewAlert: p.reviews.review,
    }


def connect(p: Parts) -> None:
    for subject in (_orders, _trades, _indications, _conduct, _the_day, _sessions, _standing, _restores):
        subject(p)


def _orders(p: Parts) -> None:
    orders, stocks, following = p.orders, p.listing.stocks, Following(p)
    orders.on_enter.leads_to(following.entered)
    orders.on_amending.leads_to(p.interest.amending)
    orders.on_unvalued.leads_to(p.revaluing.unvalued.add)
    orders.on_refused.leads_to(p.shelf.queue)
    # It has been in a block match, and the whole of that match is done.
    p.crossing.on_traded.leads_to(p.block.check_remainder, lambda order, _: p.router.follow_on(order))

    # It is to end or change while a broker has some of it. That waits, and the shares are asked back.
    orders.on_recall.leads_to(p.router.recall)
    # One of its orders at a broker is over.
    p.broker_orders.on_done.leads_to(
        p.completion.note_unfilled,
        p.router.piece_done,
        lambda _, order: p.indication_orders.came_back(order),
    )
    # No broker has any of it now. If it was waiting to end, it just has.
    orders.on_return.leads_to(
        p.order_changes.resume,
        p.rounds.slice_returned,
        lambda order: p.block.check_remainder(order, stocks[order.symbol]),
        p.router.returned,
    )

    # An order ends. It leaves its book, frees its part of the firm's day limit, and stirs its stock (`Orders._close`).
    # Its owner is told. If it was made from an indication, that is brought into step and reports for it:
    orders.on_indication_report.leads_to(p.indication_orders.report)
    p.indication_orders.on_cancel.leads_to(p.manual_invitations.count_cancel)
    # Then:
    orders.on_done.leads_to(following.done)
    p.shelf.on_orders.leads_to(p.measures.shelved)


def _trades(p: Parts) -> None:
    following = Following(p)
    p.day_prices.on_price.leads_to(p.forward_pricing.correct)
    p.trades.on_fill.leads_to(following.filled)
    p.trades.on_cross.leads_to(following.crossed)
    p.reporting.on_holder.leads_to(p.allotments.holder_changed)
    p.reporting.on_taken.leads_to(lambda trade: p.shelf.release([trade]))
    p.shelf.on_trades.leads_to(p.lookback.released)
    p.revisions.on_revising.leads_to(
        lambda command: p.indications.recall(command.indications), p.forward_pricing.price_overdue
    )
    p.revisions.on_revised.leads_to(p.allotments.revised, p.lookback.revised)


def _indications(p: Parts) -> None:
    indications = p.indications
    p.indication_entry.on_stated.leads_to(p.arrivals.stated, p.lookback.stated, p.harvesting.indicated)
    indications.on_in_range.leads_to(p.lookback.indicated)
    p.settings.on_change.leads_to(lambda firm, trader: indications.rethink(indications.of_trader(firm, trader)))
    indications.on_terms.leads_to(p.indication_orders.follow, p.negotiations.terms_changed)
    indications.on_active.leads_to(p.matches.acted, p.proxy.forget)
    p.matches.on_made.leads_to(p.actions.made)
    p.matches.on_acted.leads_to(p.actions.acted)
    p.matches.on_broken.leads_to(p.actions.broken)
    p.negotiations.on_invitation.leads_to(p.lookback.negotiated)
    p.indication_orders.on_handover.leads_to(p.bargaining.leave)
    p.invitations.on_answer.leads_to(p.manual_invitations.answered)
    indications.on_end.leads_to(
        p.matches.indication_ended,
        p.indication_orders.indication_ended,
        p.negotiations.indication_ended,
        p.proxy.forget,
        p.opportunities.forget,
    )


def _conduct(p: Parts) -> None:
    """Surveillance also hears of each indication, above, and of each order and fill in `following.py`."""
    p.tries.on_fresh_start.leads_to(p.block.try_again, p.indications.try_again)
    p.firm_up_rates.on_score.leads_to(p.scores.scored)
    p.firm_up_rates.on_low.leads_to(p.scores.low_rate)
    p.participants.on_bar.leads_to(p.order_endings.firm_barred)
    p.block.on_tried.leads_to(p.probing.count_sizes)
    p.rounds.on_backed_out.leads_to(p.probing.backed_out)
    p.indications.on_own_change.leads_to(p.probing.own_change)
    p.indications.on_tried.leads_to(p.probing.tried)
    p.bargaining.on_taken_back.leads_to(p.probing.taken_back)
    p.bargaining.on_probed.leads_to(p.probing.probed)
    p.crossing.on_shared.leads_to(p.dealing.shared)
    p.revisions.on_repriced.leads_to(p.dealing.repriced)
    p.invitations.on_sent.leads_to(p.harvesting.sent)
    p.invitations.on_reply.leads_to(p.harvesting.replied)
    p.invitations.on_end.leads_to(p.harvesting.ended)


def _the_day(p: Parts) -> None:
    markets = p.markets
    markets.on_day_start.leads_to(p.volumes.review_caps, p.order_endings.enforce, lambda _: p.invitations.enforce())
    markets.on_hours_change.leads_to(
        p.listing.stir_all, p.silence.review, p.measures.note_opening, p.interest.hours_changed
    )
    markets.on_book_end.leads_to(
        p.vwap.cross_once,
        p.order_endings.book_ended,
        p.order_allocations.day_over,
        p.indication_endings.book_ended,
        p.measures.book_ended,
    )
    markets.on_prices_due.leads_to(p.forward_pricing.give_up)
    # Midnight. What is finished leaves for history last, once every part has had its look.
    markets.on_day_end.leads_to(
        p.quotes.end_day,
        p.silence.end_day,
        p.volumes.end_day,
        p.risk.end_day,
        p.completion.end_day,
        p.forward_pricing.end_day,
        p.order_allocations.day_over,
        lambda market: p.allotments.end_day(market, first=markets.is_first(market)),
        p.indication_endings.end_day,
        p.rounds.end_day,
        p.tries.end_day,
        lambda market: p.participants.lift_day_bars(market.code),
        p.scores.end_day,
        p.measures.end_day,
        p.interest.end_day,
        p.actions.end_day,
        p.cases.end_day,
        p.reviews.end_day,
        lambda _: p.arrivals.find_waiting(),
        p.lookback.end_day,
        p.manual_invitations.end_day,
        lambda market: p.indication_entry.end_day(market, first=markets.is_first(market)),
        p.indications.retire,
        p.shelf.end_day,
    )


def _sessions(p: Parts) -> None:
    p.participants.on_connect.leads_to(
        lambda _: p.reporting.review(),
        p.completion.broker_changed,
        lambda _: p.router.stir_due(),
    )
    p.participants.on_disconnect.leads_to(
        p.feed.drop_quotes,
        p.completion.broker_changed,
        p.order_endings.session_lost,
        p.indication_endings.session_lost,
    )


def _standing(p: Parts) -> None:
    def review_invitations(*_: str) -> None:
        p.measures.forget_averages()
        p.invitations.enforce()
        p.order_invitations.find_orders()
        p.order_invitations.look_at_all()

    p.participants.on_election.leads_to(
        lambda _: p.listing.stir_all(),
        lambda firm: p.indications.rethink(p.indications.of_firm(firm)),
        review_invitations,
    )
    p.operations.on_suspension.leads_to(p.indication_endings.firm_suspended, review_invitations)
    # What is allowed may have changed, by the operator's act or by a new configuration.
    p.operations.on_restriction.leads_to(p.order_endings.enforce, p.indication_endings.enforce, review_invitations)
    p.listing.on_listed_adv.leads_to(p.volumes.forget_days)


def _restores(p: Parts) -> None:
    p.restores.on_restore.leads_to(p.reporting.restored, p.broker_orders.restored, p.allotments.restored)
    p.restores.on_resume.leads_to(p.reporting.review, p.forward_pricing.give_up_overdue)
