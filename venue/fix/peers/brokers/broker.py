"""The translators for brokers: trade reports (RPT-2), exchange orders (RPT-4) and routed orders (ALGO)."""

from collections.abc import Sequence

from msgspec.structs import replace

from venue.config.model import FixSession
from venue.core.kernel.store import Table
from venue.core.model.commands import AnswerInstruction, BrokerAnswer, BrokerCancelRefused, BrokerExecution, Command
from venue.core.model.events import BrokerAllocation, BrokerCancel, BrokerOrder, BrokerReport, Message
from venue.fix.delivery.delivery import Delivery
from venue.fix.delivery.outbox import Outbox
from venue.fix.peers.brokers import answers as broker_answers
from venue.fix.peers.brokers import messages as broker_messages
from venue.fix.peers.brokers.awaited import Awaited, AwaitedMessages
from venue.fix.peers.peer import Peer, Resendable
from venue.fix.peers.values import MOST_TEXT_BYTES, Fields
from venue.fix.wire.inbound import Inbound, whole_number

MOST_PROBES = 1000


class Broker(Peer):
    """On FIX 4.4, where each report gets its own answer."""

    def __init__(self, settings: FixSession, outbox: Outbox, table: Table[Awaited]) -> None:
        super().__init__(settings, outbox)
        self._name = settings.name
        self._awaited = AwaitedMessages(settings.name, table)

    def write(self, message: Message) -> None:
        if isinstance(message, BrokerReport):
            self._write_report(message, "97=Y\x01" if message.maybe_again else "")
        elif isinstance(message, BrokerOrder):
            seq = self.outbox.add("D", broker_messages.new_order(message, self.settings.user_tags))
            self._awaited.add(Awaited(self._name, message.order_id, "order", seq, seq))
        elif isinstance(message, BrokerCancel):
            seq = self.outbox.add("F", broker_messages.cancel_request(message))
            self._awaited.add(Awaited(self._name, message.cancel_id, "cancel", seq, seq))
        elif isinstance(message, BrokerAllocation):
            self._write_allocation(message, "")
        else:
            super().write(message)

    def resetting(self) -> Sequence[Resendable]:
        """A report or an allocation that was lost in flight is sent again. An order is not, as it may have traded."""
        self.outbox.cut()
        rows, renumber = list(self._awaited.rows.values()), self.outbox.numbers.after_reset
        for row in rows:
            self._awaited.remove(row.id)
        lost = []
        for row in rows:
            first, last = renumber(row.first_seq), renumber(row.last_seq)
            if first and last:
                self._awaited.add(replace(row, first_seq=first, last_seq=last))
            elif message := row.report or row.allocation:
                lost.append(message)
        return lost

    def write_again(self, messages: Sequence[Resendable]) -> None:
        for message in messages:
            if isinstance(message, BrokerReport):
                self._write_report(message, "97=Y\x01")
            else:
                self._write_allocation(message, "97=Y\x01")

    def _write_allocation(self, allocation: BrokerAllocation, flag: str) -> None:
        seq = self.outbox.add("J", flag + broker_messages.allocation(allocation, self.settings.version == "4.2"))
        self._awaited.add(Awaited(self._name, allocation.instruction_id, "allocation", seq, seq, allocation=allocation))

    def _write_report(self, report: BrokerReport, flag: str) -> None:
        seq = self.outbox.add("AE", flag + broker_messages.trade_capture(report, self.settings.user_tags))
        self._awaited.add(Awaited(self._name, report.report_id, "report", seq, seq, report))

    def _read_other(self, message: Inbound) -> Sequence[Command]:
        kind, fields = message.kind, message.fields
        if kind == "AR" and self.settings.version == "4.4":
            report_id = broker_answers.read_id(broker_answers.checked_fields(message), "571", "TradeReportID(571)")
            return (self._answer(report_id, broker_answers.is_taken(fields), fields),)
        if kind == "P":
            instruction_id = broker_answers.read_id(broker_answers.checked_fields(message), "70", "AllocID(70)")
            taken = broker_answers.is_allocated(fields)
            return () if taken is None else (self._answer_instruction(instruction_id, taken, fields),)
        if kind == "8":
            execution, defect = broker_answers.read_execution(self._name, broker_answers.checked_fields(message))
            self._awaited.remove(fields.get("11", ""))
            if not defect:
                return (execution,)
            text = f"sent a report that the venue could take only in part: {defect}{self._reference(message)}"
            return (execution, *self.complaints.alert("message_untaken", text))
        if kind == "9":
            refusal = broker_answers.read_cancel_refusal(self._name, broker_answers.checked_fields(message))
            self._awaited.remove(fields.get("11", ""))
            return (refusal,)
        if kind in ("3", "j") and (row := self._rejected(fields)):
            return (self._rejection(row, fields),)
        return super()._read_other(message)

    def _answer(self, report_id: str, taken: bool, fields: Fields) -> BrokerAnswer:
        self._awaited.remove(report_id)
        return BrokerAnswer(self._name, report_id, taken, fields.get("58", "")[:MOST_TEXT_BYTES])

    def _answer_instruction(self, instruction_id: str, taken: bool, fields: Fields) -> AnswerInstruction:
        self._awaited.remove(instruction_id)
        return AnswerInstruction(self._name, instruction_id, taken, fields.get("58", "")[:MOST_TEXT_BYTES])

    def _rejected(self, fields: Fields) -> Awaited | None:
        rows, ref_id = self._awaited.rows, fields.get("379", "")
        named = rows.get(ref_id) or rows.get(broker_messages.report_id_of(ref_id))
        return named or self._awaited.numbered(whole_number(fields.get("45", "")))

    def _rejection(self, row: Awaited, fields: Fields) -> Command:
        if row.kind == "report":
            return self._answer(row.id, False, fields)
        if row.kind == "allocation":
            return self._answer_instruction(row.id, False, fields)
        self._awaited.remove(row.id)
        if row.kind == "order":
            return BrokerExecution(self._name, row.id, "", "rejected")
        return BrokerCancelRefused(self._name, row.id, done=False)


class Broker42(Broker):
    """FIX 4.2 has no acknowledgement, so a TestRequest, the probe, follows reports, and its answer confirms them."""

    def __init__(self, settings: FixSession, outbox: Outbox, table: Table[Awaited]) -> None:
        super().__init__(settings, outbox, table)
        outbox.before_finish = self._probe
        self._probes: dict[str, int] = {}  # the number of each that is out
        self._probe_due = False

    def logging_on(self, seq: int) -> None:
        self.resending()

    def resending(self) -> None:
        """It has missed messages, so the probes that are out prove nothing."""
        self._probes.clear()
        self._probe_due = True

    def greet(self, delivery: Delivery) -> None:
        self._probe_due = True

    def _write_report(self, report: BrokerReport, flag: str) -> None:
        bodies = broker_messages.executions(report, self.settings.user_tags)
        seqs = [self.outbox.add("8", flag + body) for body in bodies]
        self._awaited.add(Awaited(self._name, report.report_id, "report", seqs[0], seqs[-1], report))
        self._probe_due = True

    def _probe(self) -> None:
        outbox = self.outbox
        if self._probe_due and outbox.live and any(row.report for row in self._awaited.rows.values()):
            probe_id = f"confirm-{outbox.numbers.epoch}-{outbox.numbers.next_out}"
            self._probes[probe_id] = outbox.say(outbox.live, "1", f"112={probe_id}\x01")
            if len(self._probes) > MOST_PROBES:
                del self._probes[next(iter(self._probes))]
        self._probe_due = False

    def _read_other(self, message: Inbound) -> Sequence[Command]:
        fields = message.fields
        if message.kind == "Q":
            exec_id = broker_answers.read_id(broker_answers.checked_fields(message), "17", "ExecID(17)")
            return (self._answer(broker_messages.report_id_of(exec_id), False, fields),)
        if message.kind == "0" and (seq := self._probes.pop(fields.get("112", ""), 0)):
            return [self._answer(report_id, True, {}) for report_id in self._reports_before(seq)]
        return super()._read_other(message)

    def _reports_before(self, seq: int) -> list[str]:
        report_ids = []
        for row in self._awaited.rows.values():
            if row.last_seq > seq:
                break
            if row.report and not self.outbox.numbers.owes(row.last_seq):
                report_ids.append(row.id)
        return report_ids
