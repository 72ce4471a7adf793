"""Faults to plant in amendments to what has filled, hubs and allocations: each one's name, module, old text and new."""

# fmt: off
OFFICE_FAULTS = (
    ("ORD-5: any session may amend to what has filled", "handling.changes",
     ' and self._settings(command).amend_to_filled == "end":', ":"),
    ("ORD-5: only an amendment below what has filled ends the order", "handling.changes",
     "command.quantity <= done and self._settings", "command.quantity < done and self._settings"),
    ("ORD-5: an order that is cut to its fills keeps its quantity", "orders.orders",
     "order.quantity = done or order.quantity", "pass"),
    ("ORD-5: an order is cut while its broker has shares", "handling.changes",
     "max(left, 0) < order.out + order.routed or resent", "left > 0 and (left < order.out + order.routed or resent)"),
    ("WHO-7: losing a hub leaves its firms' orders", "firms.participants",
     "for firm in known[1].on_behalf_of.values():", "for firm in ():"),
    ("WHO-7: a hub's firm is not sent its reports", "views.audience",
     "(session in participants.sessions or not is_revision)", "(session in participants.sessions and not is_revision)"),
    ("ORD-9: an order's accounts need not add up", "post_trade.allocations.shares",
     "sum(shares.values())) != quantity", "sum(shares.values())) < quantity"),
    ("ORD-9: an allocation may have more shares than its fills", "post_trade.allocations.requests",
     "_total(fills) != command.quantity", "_total(fills) > command.quantity"),
    ("ORD-9: any average is taken", "post_trade.allocations.requests",
     "if command.average and abs", "if False and abs"),
    ("ORD-9: a fill can be allocated twice", "post_trade.allocations.requests",
     "if allotment.stands and allotment is not earlier:", "if False:"),
    ("ORD-9: an order's allocation is known by its ClOrdID", "post_trade.allocations.from_orders",
     "next(unused, allotment.id)", "order.client_id"),
    ("ORD-9: the odd shares are lost", "post_trade.allocations.shares", "whole + (account in lucky)", "whole"),
    ("ORD-9: a broker keeps an allocation that is withdrawn", "post_trade.allocations.instructing",
     "if broker not in parts and last", "if False and last"),
    ("ORD-9: a client is told before its brokers answer", "post_trade.allocations.allotments",
     'each.state in ("sent", "export") for each in asked', 'each.state == "export" for each in asked'),
    ("ORD-9: a new price reopens nothing", "post_trade.allocations.allotments",
     "before != [(fill.quantity, fill.price) for fill in fills]", "is_gone"),
    ("ORD-9: an allocation does not follow its trade to a broker", "post_trade.allocations.allotments",
     "fill.broker = _holder(trade)", "pass"),
)
# For the leak test to find.
HUB_LEAK = ("WHO-7: a report counts the orders of its hub's other firms", "orders.orders",
            "        if order.owner in self._detailed:\n",
            '        if "/" in order.session:\n'
            '            report.request_id = str(sum(o.session == "HUB/gamma" for o in self.open()))\n'
            "        if order.owner in self._detailed:\n", True)
# fmt: on
