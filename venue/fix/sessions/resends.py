"""Reading sessions' messages back from the record, with an alert when that needs a segment that was moved away."""

import time

import structlog

from venue.core.model.commands import RaiseAlert
from venue.fix.delivery.replay import History
from venue.record.batch import Sent
from venue.record.errors import MissingSegment
from venue.runtime.sequencer import Sequencer

log = structlog.get_logger()

QUIET_S = 3600  # the peer will log on and ask again every few seconds


class Resends:
    def __init__(self, record: History, sequencer: Sequencer) -> None:
        self._record, self._sequencer = record, sequencer
        self._quiet_until_s: dict[tuple[str, str], float] = {}

    async def sent_messages(
        self, session: str, epoch: int, first_seq: int, last_seq: int, most_bytes: int
    ) -> list[Sent]:
        try:
            return await self._record.sent_messages(session, epoch, first_seq, last_seq, most_bytes)
        except MissingSegment as missing:
            if time.monotonic() >= self._quiet_until_s.get((session, missing.name), 0) and not self._sequencer.stopped:
                self._quiet_until_s[session, missing.name] = time.monotonic() + QUIET_S
                log.warning("segment_missing", session=session, name=missing.name)
                text = f"{session} asked for old messages again, and was disconnected. {missing}."
                self._sequencer.submit(RaiseAlert("segment_missing", text, session))
            raise
