// Orders and indications: all of them for the operator, and finished ones for compliance and settlement.
import * as column from "../../shared/columns.js";
import { empty } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { select } from "../../shared/forms.js";
import { named, stockColumn } from "../names.js";
import { List, act, dayBoxes, filterBox, idColumn, screenOf, sized } from "../parts.js";

export const ORDER_TONES = { open: "accent", filled: "good", refused: "bad" };
export const inCapitals = (given) => ({ ...given, symbol: given.symbol.toUpperCase() });
const client = (row) => (row.sender === row.firm ? row.firm : `${row.firm} via ${row.sender}`);

function terms(order) {
  const notes = [
    order.conditional && "conditional",
    order.time_in_force !== "day" && order.time_in_force,
    order.book === "limit" && order.peg && `${order.peg} peg`,
    order.min_quantity && `min ${format.quantity(order.min_quantity)}`,
    order.routing !== "here" && order.routing,
    order.indication && "from an indication",
  ];
  return [!order.indication && order.client_id, order.staff && `desk: ${order.staff}`, ...notes.map((note) => note && note.replaceAll("_", " "))].filter(Boolean).join(", ");
}

export function orders({ acts }) {
  const states = [["open", "Open"], ["finished", "Finished"], ["", "All"]];
  const filters = () => [acts && select("state", states, { "aria-label": "State" }), filterBox("firm", "Firm"), filterBox("symbol", "Symbol"), dayBoxes()];
  const cancel = (order) =>
    act({
      title: "Cancel an order",
      text: `${order.firm}: ${order.side} ${format.quantity(order.left)} ${named(order.symbol)}. The client is told that the operator cancelled it.`,
      action: "Cancel the order",
      path: "/ops/cancel",
      body: () => ({ order: order.id }),
      done: "Cancelled the order.",
      then: () => orderList.load(),
    });
  const orderList = new List({
    title: acts ? "Orders" : "Finished orders",
    path: "/ops/orders",
    topic: "orders",
    filters: [filters(), filterBox("client_id", "Client's ID")],
    query: inCapitals,
    empty: empty("No such orders", ...(acts ? ["Choose All to look among both open and finished ones."] : [])),
    columns: [
      column.dateTime("Entered", "time", { width: 146 }),
      idColumn("Order"),
      column.text("Firm", client, { width: 110 }),
      stockColumn(),
      column.side(),
      column.words("Book", "book", { width: 56 }),
      column.quantity("Quantity", "quantity"),
      column.quantity("Filled", "filled"),
      column.price("Limit", "limit"),
      column.status("State", "state", ORDER_TONES, { width: 88 }),
      column.text("Client's ID and terms", terms, { tone: () => "muted" }),
      acts && column.actions((row) => [row.state === "open" && ["Cancel", cancel]], { width: 72 }),
    ].filter(Boolean),
  });
  const indicationList = new List({
    title: acts ? "Indications" : "Ended indications",
    path: "/ops/indications",
    topic: "indications",
    filters: filters(),
    query: inCapitals,
    empty: empty("No such indications"),
    columns: [
      column.dateTime("Entered", "time", { width: 146 }),
      idColumn("Indication"),
      column.text("Firm", "firm", { width: 110 }),
      stockColumn(),
      column.side(),
      column.text("Trader", "trader", { width: 56 }),
      column.quantity("Quantity", "quantity"),
      column.quantity("Filled", "filled"),
      column.price("Limit", "limit"),
      column.status("State", "state", { active: "good", passive: "accent" }, { width: 88 }),
      column.text("Why it ended", (row) => row.end_code?.replaceAll("_", " "), { tone: () => "muted" }),
    ],
  });
  sized("double", orderList.element);
  return screenOf(orderList, indicationList);
}
