// Trades with their corrections (RPT-5), and the error account.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { insist } from "../../shared/dialog.js";
import { empty, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input, select } from "../../shared/forms.js";
import { named, stockColumn } from "../names.js";
import { List, act, dayBoxes, filterBox, idColumn, reasonField, screenOf, segment } from "../parts.js";
import { inCapitals } from "./orders.js";

const TONES = { final: "good", indicative: "accent", cancelled: "bad", error_account: "warn" };
const summary = (trade) => `${format.quantity(trade.quantity)} ${named(trade.symbol)} at ${format.price(trade.price)}, bought by ${trade.buyer ?? "the market"} from ${trade.seller ?? "the market"}.`;
const whereReported = (trade) => (trade.reported_by_hand ? "by hand" : (trade.broker ?? "–"));

function groundField(trade) {
  const grounds = [["", "Choose…"], ["error", "An error"], ["consent", "Both sides consent"]];
  return trade.book === "block" && field("Ground", select("ground", grounds, { required: true }));
}

/** Shows what a correction does to the trade's value. */
export async function checkValue(path, { price, quantity }, isStillWanted) {
  const { warnings } = await api.get(path, { price, quantity });
  const body = warnings.map((warning) => h("p", warning));
  const agreed = isStillWanted() && (await insist("Check the change in value", body, "Correct the trade"));
  if (!agreed) throw new Error("The trade was not corrected.");
}

function revisions(then) {
  const path = (trade, action) => `/ops/trades/${segment(trade.id)}/${action}`;
  const cancel = (trade) =>
    act({
      title: "Cancel a trade",
      text: `${summary(trade)} Both sides and the broker are told. This cannot be undone.`,
      fields: [groundField(trade), reasonField()],
      action: "Cancel the trade",
      path: path(trade, "cancel"),
      done: "Cancelled the trade.",
      then,
    });
  const correct = (trade, price = input("price")) =>
    act({
      title: "Correct a trade",
      text: `${summary(trade)} Both sides and the broker are told.`,
      fields: [h(".fields", field("New price", price, "Blank keeps it"), field("New quantity", input("quantity"), "It cannot rise")), groundField(trade), reasonField()],
      action: "Review…",
      tone: "primary",
      check: (body) => checkValue(path(trade, "correct"), body, () => price.isConnected),
      path: path(trade, "correct"),
      body: (given) => ({ ...given, price: format.parsePrice(given.price), quantity: format.parseQuantity(given.quantity) }),
      done: "Corrected the trade.",
      then,
    });
  const take = (trade) =>
    act({
      title: "Move a trade to the error account",
      text: `${summary(trade)} The clients are released, and the venue holds both sides. This cannot be undone.`,
      fields: [reasonField()],
      action: "Move the trade",
      path: path(trade, "error-account"),
      done: "Moved the trade to the error account.",
      then,
    });
  return (trade) => {
    const revisable = trade.book === "block" || !(trade.broker || trade.reported_by_hand);
    if (trade.state !== "final" && trade.state !== "indicative") return [];
    return [revisable && ["Correct", correct], revisable && ["Cancel", cancel], trade.state === "final" && ["To error", take]];
  };
}

export function trades({ acts }) {
  const list = new List({
    title: "Trades",
    path: "/ops/trades",
    topic: "trades",
    filters: [filterBox("firm", "Firm"), filterBox("symbol", "Symbol"), dayBoxes()],
    query: inCapitals,
    empty: empty("No such trades"),
    columns: [
      column.dateTime("Time", "time", { width: 146 }),
      idColumn("Trade"),
      stockColumn(),
      column.words("Book", "book", { width: 52 }),
      column.quantity("Quantity", "quantity", { width: 80 }),
      column.price("Price", "price"),
      column.text("Buyer", (row) => row.buyer ?? row.elsewhere, { width: 70 }),
      column.text("Seller", (row) => row.seller ?? row.elsewhere, { width: 70 }),
      column.status("State", "state", TONES, { width: 70 }),
      column.text("Sent to", whereReported, { width: 84, tone: () => "muted" }),
      acts && column.actions(revisions(() => list.load()), { width: 190 }),
    ].filter(Boolean),
  });
  return screenOf(list);
}

export function errorAccount() {
  return screenOf(
    new List({
      title: "Error account",
      path: "/ops/error-account",
      topic: "alerts",
      filters: dayBoxes(),
      empty: empty("The error account has taken nothing"),
      columns: [
        column.dateTime("Time", "time"),
        stockColumn(),
        column.side(),
        column.quantity("Quantity", "quantity"),
        column.price("Price", "price"),
        column.text("Trade or broker order", "source", { width: 170, tone: () => "mono" }),
        column.text("Reason", "reason"),
      ],
    }),
  );
}
