// Stocks with their quotes, and the operator's acts on one stock.
import * as column from "../../shared/columns.js";
import { empty, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox } from "../../shared/forms.js";
import { givePrice } from "../day-price.js";
import { halt, haltOf, resume } from "../halting.js";
import { named } from "../names.js";
import { List, act, filterBox, reasonField, screenOf, segment, staffReasonField, stoppedFor } from "../parts.js";

function stateOf(stock) {
  const restricted = { operator: "Restricted", volume_cap: "Volume cap", configuration: "Restricted by list" }[stock.restricted];
  return [stock.halted && "Halted", stock.suspended && "Suspended", restricted].filter(Boolean);
}

const doubtBadge = ({ doubt, why }) => h(`span.badge.${doubt === "no_quote" ? "muted" : "warn"}`, { title: why }, format.words(doubt));

function restrict(stock, then) {
  const lifting = stock.restricted === "operator";
  return act({
    title: lifting ? `Lift the restriction of ${named(stock.symbol)}` : `Restrict ${named(stock.symbol)}`,
    text: lifting ? "It can trade again, unless the configuration restricts it too." : "Its orders and indications are cancelled, and new ones refused until you lift this.",
    fields: [lifting ? stoppedFor(stock.restricted_for) : staffReasonField()],
    action: lifting ? "Lift" : "Restrict",
    tone: lifting ? "primary" : "danger",
    path: `/ops/stocks/${segment(stock.symbol)}/${lifting ? "unrestrict" : "restrict"}`,
    done: lifting ? `Lifted the restriction of ${stock.symbol}.` : `Restricted ${stock.symbol}.`,
    then,
  });
}

const liftSuspension = ({ symbol }, then) =>
  act({
    title: `Lift the suspension of ${named(symbol)}`,
    text: "Do this only if the exchange is trading it again and the feed has not said so. Its orders may trade at once.",
    fields: [reasonField()],
    action: "Lift the suspension",
    path: `/ops/stocks/${segment(symbol)}/lift-suspension`,
    done: `Lifted the suspension of ${symbol}.`,
    then,
  });

const cancelAll = ({ symbol }) =>
  act({ title: `Cancel every order in ${named(symbol)}`, text: "New orders are still taken.", action: "Cancel the orders", path: "/ops/cancel", body: () => ({ symbol }), done: `Cancelled the orders in ${symbol}.` });

export function stocks(context) {
  const reload = () => list.load();
  const ownHalt = (stock) => stock.halted && haltOf(context.pulse?.halts ?? [], { symbol: stock.symbol });
  const offered = (stock) => [
    stock.suspended && ["Lift suspension", (row) => liftSuspension(row, reload)],
    ownHalt(stock) ? ["Resume", (row) => resume({ symbol: row.symbol, ...ownHalt(row) }, reload)] : ["Halt", ({ symbol }) => halt({ symbol }, reload), "danger"],
    ["Cancel orders", cancelAll],
    [stock.restricted === "operator" ? "Lift" : "Restrict", (row) => restrict(row, reload)],
    ["Give price", (row) => givePrice(row, reload)],
  ];
  const haltReasons = ({ symbol }) => (context.pulse?.halts ?? []).filter((one) => one.symbol === symbol).map((one) => one.reason);
  const reasons = (stock) => [...haltReasons(stock), stock.restricted_for].filter(Boolean).join("; ");
  const stateBadges = (row) => [stateOf(row).map((text) => h("span.badge.bad", { title: reasons(row) }, text)), row.doubt && doubtBadge(row)];
  const fromFeed = (title, name) => column.price(title, name, { width: 64, help: "As the feed last sent it, sound or not", tone: (row) => !row.sound && (row[name] ? "warn" : "faint") });
  const list = new List({
    title: "Stocks",
    path: "/ops/stocks",
    key: (row) => row.symbol,
    filters: [filterBox("search", "Stock"), filterBox("market", "Market"), checkbox("stopped", "Only those that are stopped")],
    query: (given) => ({ ...given, market: given.market.toUpperCase() }),
    empty: empty("No such stock"),
    columns: [
      column.symbol(),
      column.text("Name", "name", { tone: () => "muted" }),
      column.text("State", (row) => [...stateOf(row), row.doubt, row.why, reasons(row)].join(), { width: 60, render: stateBadges }),
      column.quantity("Lot", "lot", { width: 44 }),
      column.quantity("Minimum", "minimum", { width: 64 }),
      fromFeed("Bid", "bid"),
      fromFeed("Ask", "ask"),
      column.price("Last", "last", { width: 64 }),
      column.price("Prev. close", "prev_close"),
      column.price("Close", "close", { width: 56 }),
      column.price("VWAP", "vwap", { width: 56 }),
      column.time("Quoted", "quoted"),
      column.actions(offered, { width: 280 }),
    ],
  });
  return { ...screenOf(list), pulse: () => list.table.setRows(list.table.rows) };
}
