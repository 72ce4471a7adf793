"""After each command and timer, the parts look at every stirred stock, in this order, until nothing more can trade."""

from venue.core.market.stock import Stock
from venue.core.parts import Parts


def settle(p: Parts) -> None:
    """Stocks come to rest by symbol, as the order in which they were stirred tells of hidden orders (DARK-1)."""
    stirred = p.listing.stirred
    while stirred:
        if len(stirred) == 1:  # as after nearly every command
            _settle_stock(p, stirred.popitem()[1])
            continue
        for symbol in sorted(stirred):
            while symbol in stirred:
                _settle_stock(p, stirred.pop(symbol))


def _settle_stock(p: Parts, stock: Stock) -> None:
    symbol = stock.symbol
    if stock.awaits_feed:
        stock.source.held[symbol] = stock
    if stock.doubt:
        p.quotes.note_orders(stock)
    if symbol in p.mark_outs.watched:
        p.mark_outs.settle(stock)
    if symbol in p.arrivals.waiting:
        p.arrivals.settle(stock)
    p.interest.settle(stock)
    if symbol in p.revaluing.unvalued.by_symbol:
        p.revaluing.settle(stock)
    if symbol in p.rounds.awaiting_feed:
        p.rounds.settle(stock)
    if symbol in p.completion.stalled:
        p.completion.settle(stock)
    if symbol in p.block.by_symbol or symbol in p.rounds.firm_first:
        p.block.settle(stock)
    if symbol in p.limit.by_symbol:
        p.limit.settle(stock)
    if symbol in p.close.by_symbol:
        p.close.settle(stock)
    # Nothing goes elsewhere that could trade here.
    if symbol in p.router.due.by_symbol and symbol not in p.listing.stirred:
        p.router.settle(stock)
    # Orders meet each other before they meet indications (AUTO-4).
    if symbol in p.indications.boards or symbol in p.invitations.by_symbol or symbol in p.order_invitations.watched:
        _settle_traders(p, stock)


def _settle_traders(p: Parts, stock: Stock) -> None:
    symbol = stock.symbol
    board = p.indications.boards.get(symbol)
    looks = p.indication_review.settle(board, stock) if board and not p.indication_endings.is_closing(stock) else 0
    for invitation in list(p.invitations.by_symbol.get(symbol, {}).values()):
        (p.manual_invitations if invitation.manual else p.order_invitations).review(invitation, stock)
    if symbol in p.order_invitations.watched:
        p.order_invitations.settle(stock, (stock.changes, looks))
    # Traders are told only of where things come to rest.
    if symbol in p.listing.stirred:
        return
    if symbol in p.probing.changing:
        p.probing.settle(stock)
    if board and board.stale:
        p.view_changes.publish(board)
        if not board.live:
            del p.indications.boards[symbol]
