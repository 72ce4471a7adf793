// Every firm's scorecard for past days, and one firm's with its plots (SUR-3).
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { empty, h, setText } from "../../shared/dom.js";
import { values } from "../../shared/forms.js";
import { latest } from "../../shared/latest.js";
import { alertCount, duration, firstDay, percent, Scorecard } from "../../shared/scorecard.js";
import { List, dayBoxes, panel, segment, sized } from "../parts.js";

const shown = (title, name, show) => column.quantity(title, name, { text: (row) => show(row[name]) });
const lastMark = (row) => row.contra_mark_outs.at(-1);

export function scorecards(context) {
  const [card, status] = [new Scorecard(), h("span.muted", { role: "status" })];
  const list = new List({
    title: "Scorecards",
    path: "/ops/scorecards",
    paged: false,
    filters: dayBoxes(firstDay(Date.parse(context.now))),
    note: "Past days only",
    key: (row) => row.firm,
    empty: empty("Nothing on those days", "A day is scored at its market's midnight."),
    onCurrent: (row) => row && load(row.firm),
    onLoad(rows) {
      const worst = rows.toSorted((a, b) => alertCount(b) - alertCount(a))[0];
      const wanted = rows.find((row) => row.firm === list.table.currentKey) ?? worst;
      if (wanted) list.table.setCurrent(wanted.firm);
      else load(null);
    },
    columns: [
      column.text("Firm", "firm", { tone: () => "strong" }),
      column.quantity("Alerts", alertCount, { tone: (row) => (alertCount(row) ? "warn" : "faint") }),
      column.quantity("Requests", "requests"),
      shown("Firm-up rate", "firm_up_pct", percent),
      column.quantity("Matches", "matches"),
      shown("Action rate", "action_pct", percent),
      column.quantity("Orders", "orders"),
      shown("Resting", "resting_seconds", duration),
      column.quantity("Trades", "trades"),
      column.amount("Contras' mark-out", (row) => lastMark(row)?.bps, {
        width: 190,
        text: (row) => (lastMark(row) ? `${lastMark(row).bps} bps after ${duration(lastMark(row).seconds)}` : "–"),
        tone: (row) => Number(lastMark(row)?.bps) < 0 && "bad",
        help: "Below zero, the mid moved against those who traded with the firm",
      }),
    ],
  });

  const ask = latest({
    ask: async (firm) => firm && api.get(`/ops/scorecards/${segment(firm)}`, values(list.form)),
    show: (found) => (card.show(found), setText(status, found?.firm)),
    fail: (error) => setText(status, error.message),
  });

  function load(firm) {
    card.show(null);
    setText(status, firm && `Adding up ${firm}…`);
    ask(firm);
  }

  return { element: h(".screen", list.element, sized("scored", panel("Scorecard", status, card.element))), show: () => list.load() };
}
