// One firm's scorecard (SUR-3), for the console and the desktop alike.
import { badge, fill, h } from "./dom.js";
import * as format from "./format.js";
import { Plot } from "./plot.js";

const MOST_PLOTTED_DAYS = 90;
const DAY_MS = 86_400_000;

export const percent = (value) => (value === null ? "–" : `${value}%`);
export const firstDay = (nowMs) => format.date(nowMs - 30 * DAY_MS);
export const alertCount = ({ alerts }) => alerts.reduce((sum, { count }) => sum + count, 0);

export function duration(seconds) {
  if (seconds === null) return "–";
  if (seconds < 60) return `${seconds} s`;
  return seconds < 7200 ? `${Number((seconds / 60).toFixed(1))} min` : `${Number((seconds / 3600).toFixed(1))} h`;
}

export const tile = (title, value, note, tone = "") => h("div", h("h3", title), h(`strong.${tone}`, value), h("span.muted", note));
const figure = (plot) => h("figure", h("h3", plot.label), plot.element);

export class Scorecard {
  constructor() {
    const rate = (label, empty) => new Plot({ label, empty, format: percent, span: [100] });
    this.firmUps = rate("Firm-up rate by day", "No requests");
    this.actions = rate("Action rate by day", "No matches on past days");
    this.resting = new Plot({ label: "Average minutes resting, by day", empty: "No orders" });
    this.marks = new Plot({ label: "Contras' mark-outs, bps", empty: "No mark-outs" });
    [this.tiles, this.alerts] = [h(".tiles"), h(".alerts")];
    const plots = h(".plots", [this.firmUps, this.actions, this.resting, this.marks].map(figure));
    this.element = h(".scorecard", { hidden: true }, this.tiles, this.alerts, plots);
  }

  /** Null hides it. */
  show(card) {
    this.element.hidden = !card;
    if (!card) return;
    fill(
      this.tiles,
      tile("Firm-up rate", percent(card.firm_up_pct), `${format.quantity(card.firmed_up)} of ${format.count(card.requests, "request")}`),
      tile("Action rate", percent(card.action_pct), card.matches === null ? "of past days' matches" : `of ${format.quantity(card.matches)} matched`),
      tile("Resting time", duration(card.resting_seconds), `over ${format.count(card.orders, "order")}`),
      tile("Traded", `US$${format.compact(card.value_usd)}`, `in ${format.count(card.trades, "trade")}`),
    );
    const kinds = card.alerts.map(({ kind, count }) => badge(`${format.words(kind)} × ${count}`, "warn"));
    fill(this.alerts, h("h3", "Alerts"), kinds.length ? kinds : h("span.muted", "None on past days"));
    const byDay = (name, show, scale = 1) =>
      card.days
        .filter((day) => day[name] !== null)
        .slice(-MOST_PLOTTED_DAYS)
        .map((day) => ({ value: day[name] / scale, label: day.day.slice(5), title: `${day.day}: ${show(day[name])}` }));
    this.firmUps.setPoints(byDay("firm_up_pct", percent));
    this.actions.setPoints(byDay("action_pct", percent));
    this.resting.setPoints(byDay("resting_seconds", duration, 60));
    this.marks.setPoints(card.contra_mark_outs.map(markPoint));
  }
}

function markPoint({ seconds, trades, bps }) {
  const title = `${duration(seconds)} after ${format.count(trades, "trade")}: ${bps} bps. Below zero, the mid moved against the contras.`;
  return { value: Number(bps), label: duration(seconds), title, tone: Number(bps) < 0 ? "bad" : "good" };
}
