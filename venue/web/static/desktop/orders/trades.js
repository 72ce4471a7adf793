// The firm's trades of today, and what they saved against the far side of the quote (RPT-7).
import * as column from "../../shared/columns.js";
import { empty, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { Plot } from "../../shared/plot.js";
import { Table } from "../../shared/table.js";
import { openingColumn } from "../../shared/tickets/story.js";
import { nowMs } from "../clock.js";
import { moneyColumn, stockColumn } from "../columns.js";
import { functionName, toneOf } from "../quality/measures.js";
import { openQuality } from "../quality/quality.js";
import { store, watch } from "../store.js";
import { openTrade } from "./details.js";
import { exportActivity } from "./export.js";

const MOST_BARS = 60;
// The close and the VWAP are set later in the day, so they cannot be held against the quote at the match.
const withoutForwardSaving = (trade) =>
  ["close", "vwap"].includes(trade.book) ? { ...trade, saved: null, saved_bps: null } : trade;

function how(trade) {
  if (trade.state !== "final") return format.words(trade.state);
  return trade.elsewhere ? `On ${trade.elsewhere}` : functionName(trade.function);
}

/** As in the quality report (RPT-12): weighted by value, and after commission. */
function meanBps(trades) {
  const inOneCurrency = trades.every(({ currency }) => currency === trades[0].currency);
  let [gain, weights] = [0, 0];
  for (const { quantity, price, saved, commission, value_usd } of trades) {
    const weight = inOneCurrency ? quantity * price : Number(value_usd);
    gain += (weight * (saved - commission)) / (quantity * price);
    weights += weight;
  }
  return weights ? (10_000 * gain) / weights : null;
}

const COLUMNS = [
  openingColumn("Time", "time", openTrade),
  stockColumn({ width: 96 }),
  column.side({ width: 44 }),
  column.quantity("Quantity", "quantity", { width: 74 }),
  column.price("Price", "price", { width: 64 }),
  moneyColumn((trade) => trade.quantity * trade.price),
  column.text("How", how, {
    width: 80,
    tone: (trade) => ({ cancelled: "bad", indicative: "warn" })[trade.state] ?? "muted",
  }),
  column.amount("Saved", "saved", {
    width: 60,
    text: (trade) => format.amount(trade.saved, 0),
    help: "Against the far side of the quote, in the stock's currency",
  }),
  column.amount("bps", "saved_bps", {
    width: 44,
    text: (trade) => format.amount(trade.saved_bps, 1),
    tone: (trade) => toneOf(trade.saved_bps),
  }),
  column.amount("Commission", "commission", {
    width: 80,
    text: (trade) => format.amount(trade.commission, 0),
    tone: () => "muted",
  }),
];

export class Trades {
  constructor(onCount) {
    const nothing = empty("No trades today", "Earlier ones are under Earlier days…");
    this.table = new Table({
      label: "Trades",
      columns: COLUMNS,
      key: (trade) => trade.key,
      empty: nothing,
      onOpen: openTrade,
      rowClass: (trade) => trade.state === "cancelled" && "struck",
    });
    this.plot = new Plot({
      label: "Basis points saved by each trade",
      format: (bps) => format.compact(bps),
      empty: "Each trade's saving is plotted here.",
    });
    [this.total, this.average] = [h("strong"), h("span.muted.average")];
    const header = h("header", h("h3", "Saved against the far side"), h("p", this.total, this.average));
    this.element = h(".trades", this.table.element, h("aside.savings", header, this.plot.element));
    const today = h("button", { onclick: () => openQuality(format.date(nowMs())) }, "How did we do today?");
    this.tools = h(".row", today, h("button", { onclick: exportActivity }, "Export activity…"));
    watch(["trades"], () => {
      const trades = [...store.trades.values()]
        .map(withoutForwardSaving)
        .sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
      const standing = trades.filter((trade) => trade.state !== "cancelled");
      this.table.setRows(trades.toReversed());
      this.#drawSavings(standing.filter((trade) => trade.saved !== null));
      onCount(standing.length);
    });
  }

  #drawSavings(trades) {
    const totals = new Map();
    for (const { currency, saved } of trades) totals.set(currency, (totals.get(currency) ?? 0) + Number(saved));
    setText(
      this.total,
      trades.length ? [...totals].map(([currency, saved]) => `${currency} ${format.compact(saved)}`).join(" · ") : "",
    );
    const bps = meanBps(trades);
    setText(this.average, bps === null ? "" : `${format.amount(bps, 1)} bps by value, after commission`);
    this.plot.setPoints(trades.slice(-MOST_BARS).map(point));
  }
}

function point({ time, side, quantity, symbol, price, saved, saved_bps: bps, currency }) {
  const title = `${format.words(side)} ${format.quantity(quantity)} ${symbol} at ${format.price(price)}: ${format.amount(bps, 1)} bps, ${currency} ${format.amount(saved, 0)}`;
  return { value: Number(bps), label: format.time(time).slice(0, 5), title, tone: toneOf(bps) };
}
