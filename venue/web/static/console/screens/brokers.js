// What waits on a broker: the exception queue, unanswered reports, and orders that are out.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { empty } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { attempt } from "../../shared/toast.js";
import { stockColumn } from "../names.js";
import { List, act, idColumn, reasonField, screenOf, segment } from "../parts.js";

const REPORTS = { new: "Trade", cancel: "Cancellation", replace: "Correction" };
const tradeColumns = () => [
  column.dateTime("Traded", "time", { width: 146 }),
  idColumn("Trade", "trade"),
  column.text("Report of", (row) => REPORTS[row.action], { width: 88 }),
  stockColumn(),
  column.quantity("Quantity", "quantity"),
  column.price("Price", "price"),
];
const whyExcepted = ({ reason, rejected_by }) => format.sentence(reason ?? "") + (rejected_by.length ? `: ${rejected_by.join(", ")}` : "");

function brokerOrders(then) {
  const release = (order) =>
    act({
      title: "Release an order to a broker",
      text: `Do this only once ${order.broker} has confirmed that the order is done. Its shares can then trade again, and a later fill may go to the error account.`,
      fields: [reasonField("Who confirmed it, and when")],
      action: "Release",
      path: `/ops/broker-orders/${segment(order.id)}/release`,
      done: "Released the order.",
      then,
    });
  return new List({
    title: "Orders out with brokers",
    path: "/ops/broker-orders",
    paged: false,
    topic: "reports",
    empty: empty("No order is out with a broker"),
    columns: [
      column.dateTime("Sent", "sent", { width: 146 }),
      idColumn("Client's order", "order"),
      column.words("Kind", "kind", { width: 88 }),
      stockColumn(),
      column.quantity("Quantity", "quantity"),
      column.price("Limit", "limit"),
      column.side(),
      column.quantity("Filled", "filled"),
      column.status("State", (row) => (row.overdue ? "unanswered" : row.cancelling ? "cancelling" : "working"), { unanswered: "bad" }, { width: 110 }),
      column.text("Broker", "broker"),
      column.actions(() => [["Release", release]], { width: 90 }),
    ],
  });
}

export function brokers({ acts }) {
  const then = () => screen.show();
  const path = (report, action) => `/ops/exceptions/${segment(report.trade)}/${action}`;
  const retry = (report) => attempt(() => api.post(path(report, "retry")), "Offered to the brokers again.").then(then);
  const resolve = (report) =>
    act({
      title: "Resolve a report",
      text: `${format.quantity(report.quantity)} ${report.symbol} at ${format.price(report.price)}. The venue stops trying to report it, so do this only once it has been reported by other means.`,
      fields: [reasonField("How it was reported, and to whom")],
      action: "Resolve",
      path: path(report, "resolve"),
      done: "Resolved.",
      then,
    });
  const exceptions = new List({
    title: "Exception queue",
    path: "/ops/exceptions",
    paged: false,
    empty: empty("No exceptions"),
    columns: [...tradeColumns(), column.text("Why", whyExcepted, { tone: () => "warn" }), column.actions(() => (acts ? [["Retry", retry], ["Resolve", resolve]] : []), { width: 130 })],
  });
  const unreported = new List({
    title: "Reports not yet taken",
    path: "/ops/unreported",
    paged: false,
    topic: "reports",
    empty: empty("No report is waiting"),
    columns: [
      ...tradeColumns(),
      column.status("State", (row) => (row.overdue && row.state === "sent" ? "unanswered" : row.state), { unanswered: "bad", waiting: "warn", sent: "accent" }, { width: 110 }),
      column.dateTime("Due", "due"),
      column.text("Broker", "broker"),
      column.actions((row) => [acts && row.state === "sent" && row.overdue && ["Resolve", resolve]], { width: 90 }),
    ],
  });
  const screen = screenOf(exceptions, unreported, acts && brokerOrders(then));
  let seen = null;
  function pulse(beat) {
    const { exceptions: excepted, unanswered_reports, unanswered_orders } = beat.counts;
    const counts = [excepted, unanswered_reports, unanswered_orders].join();
    const moved = seen === null ? excepted !== exceptions.table.rows.length : counts !== seen;
    // A report that is retried and rejected within one beat leaves the counts as they were.
    if (moved || beat.changed.includes("exceptions")) screen.show();
    else screen.pulse(beat);
    seen = counts;
  }
  return { ...screen, pulse };
}
