// Volumes as plots, by firm and month, and the ten largest users (RPT-9).
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { empty, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { values } from "../../shared/forms.js";
import { latest } from "../../shared/latest.js";
import { Plot } from "../../shared/plot.js";
import { Table } from "../../shared/table.js";
import { dayBoxes, panel, sized, spacer } from "../parts.js";

const DAY_MS = 86_400_000;
const DEFAULT_DAYS = 90;
const MOST_PLOTTED_DAYS = 120;
const sums = () => [column.quantity("Trades", "trades", { width: 70 }), column.quantity("Shares", "quantity", { width: 104 }), column.quantity("Value, US$", "value_usd", { width: 116 })];
const rank = () => column.quantity("Rank", "rank", { width: 48, tone: () => "muted" });

function points(totals, label) {
  return totals.map(({ period, trades, value_usd }) => ({
    value: value_usd,
    label: label(period),
    title: `${period}: US$${format.quantity(value_usd)} in ${format.count(trades, "trade")}`,
  }));
}

export function volumes(context) {
  const plots = Object.fromEntries(["day", "month", "book"].map((by) => [by, new Plot({ label: `Value by ${by}`, empty: "No trades" })]));
  const largest = new Table({
    label: "Ten largest users",
    key: (row) => row.firm,
    empty: empty("No trades"),
    columns: [rank(), column.text("Firm", "firm", { tone: () => "strong" }), ...sums(), column.amount("Share", "share_pct", { width: 64, text: (row) => `${row.share_pct}%` })],
  });
  const byFirm = new Table({
    label: "By firm and month",
    key: (row) => `${row.month} ${row.firm}`,
    empty: empty("No trades"),
    columns: [column.text("Month", "month", { width: 72, tone: () => "muted" }), rank(), column.text("Firm", "firm", { tone: () => "strong" }), ...sums()],
  });
  const total = h("span.muted", { role: "status" });
  const form = h("form", { onchange: () => form.checkValidity() && load(), onsubmit: (event) => event.preventDefault() }, dayBoxes(format.date(Date.parse(context.now) - DEFAULT_DAYS * DAY_MS)));
  const ask = latest({ ask: () => api.get("/ops/volumes", values(form)), show: draw, fail: (error) => wait("Not known", error.message) });

  /** What was shown is for other dates. */
  function wait(inViews, inTotal = inViews) {
    for (const plot of Object.values(plots)) plot.setPoints([]);
    for (const table of [largest, byFirm]) table.setRows([]);
    for (const view of [...Object.values(plots), largest, byFirm]) view.wait(inViews);
    setText(total, inTotal);
  }

  function load() {
    wait("Adding up…");
    ask();
  }

  function draw(summed) {
    plots.day.setPoints(points(summed.by_day.slice(-MOST_PLOTTED_DAYS), (day) => day.slice(5)));
    plots.month.setPoints(points(summed.by_month, String));
    plots.book.setPoints(points(summed.by_book, String));
    largest.setRows(summed.largest);
    byFirm.setRows(summed.by_firm.toSorted((a, b) => b.month.localeCompare(a.month)));
    const sum = (name) => summed.by_month.reduce((all, month) => all + month[name], 0);
    const unvalued = summed.unvalued.length ? `; no exchange rate for ${summed.unvalued.join(", ")}` : "";
    setText(total, `US$${format.quantity(sum("value_usd"))} in ${format.count(sum("trades"), "trade")}, at today's exchange rates${unvalued}`);
  }

  const element = h(
    ".screen",
    sized("fit", panel("Volumes", [form, spacer(), total, h("button.quiet", { onclick: load }, "Refresh")])),
    h(".across", sized("double", panel("US$ by day", [], plots.day.element)), panel("By month", [], plots.month.element), panel("By book", [], plots.book.element)),
    h(".across", panel("Ten largest users", [], largest.element), panel("By firm and month", [], byFirm.element)),
  );
  return { element, show: load };
}
