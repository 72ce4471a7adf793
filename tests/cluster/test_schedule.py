"""A session's daily reset, when its time comes while no node leads."""

from tests.fix.rig import settings
from tests.support.process import merged
from tests.test_service import STAYING, rest_an_order, sell_into_it


def test_a_takeover_that_spans_the_reset_starts_the_numbers_again_and_loses_no_report(node):
    scheduled = merged(STAYING, settings("alpha", reset_at="02:30"))
    a, b = node("a", scheduled), node("b", scheduled | {"sandbox": {"clock": "2026-03-10T03:00:00Z"}})
    a.init()
    a.start(), b.stand_by()
    alpha = rest_an_order(a)
    alpha.close()
    sell_into_it(a)
    a.kill()
    b.until(lambda: b.leads)
    alpha.next_in = alpha.next_out = 1
    assert [report.pick(34, 32, 43) for report in alpha.log_on(b.fix_port).sync()] == [("2", "123400", None)]
