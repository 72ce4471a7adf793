"""Compliance takes up an alert, and closes it with a finding (SUR-2).

Alerts are in history, so the adapter checks that one is there and was not closed long ago. The core holds the day's
closings, which is enough to refuse a second that history had not yet seen.
"""

from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.day import MarketDay
from venue.core.model.commands import ReviewAlert
from venue.core.model.events import AlertReviewed
from venue.core.model.terms import Refusal
from venue.core.model.units import MINUTE

_KEPT_US = 24 * 60 * MINUTE


class Reviews:
    def __init__(self, store: Store, context: Context) -> None:
        self._context = context
        self._closed = store.table("closed_alerts", int)  # when

    def review(self, command: ReviewAlert) -> None:
        now_us, finding = self._context.now_us, command.finding.strip()
        if command.alert_id in self._closed.rows:
            raise Refusal("too_late", "the alert is already closed", "SUR-2")
        if command.action == "close":
            if not finding:
                raise Refusal("reason_required", "give a finding", "SUR-2")
            self._closed.save(command.alert_id, now_us)
        self._context.emit(AlertReviewed(command.alert_id, command.action, command.by, finding, now_us))

    def end_day(self, _: MarketDay) -> None:
        before_us = self._context.now_us - _KEPT_US
        self._closed.drop_all([key for key, closed_us in self._closed.rows.items() if closed_us < before_us])
