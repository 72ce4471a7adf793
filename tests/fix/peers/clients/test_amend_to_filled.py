"""ORD-5 on the wire, on a session with `amend_to_filled: end`."""

import pytest

from tests.fix.rig import settings


@pytest.mark.parametrize("filled, quantity, status", [(0, "30000", "4"), (10_000, "10000", "2")])
def test_ord_5_an_amendment_to_nothing_reports_the_fills_or_with_none_the_old_quantity(rig, filled, quantity, status):
    rig.start(settings("alpha", amend_to_filled="end")).open_market()
    alpha, beta = map(rig.log_on, ("ALPHA", "BETA"))
    order = alpha.order("buy", 30_000)
    alpha.sync()
    if filled:
        beta.order("sell", filled)
        beta.sync()
    alpha.send("G", alpha.order_fields("buy", 0, tags={41: order}))
    assert alpha.sync()[-1].pick(150, 39, 38, 14, 151) == ("5", status, quantity, str(filled), "0")
