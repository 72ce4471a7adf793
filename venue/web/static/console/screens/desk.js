// The desk's orders for its customers (WHO-6). They arrive on the stream, so they are always current.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { dialog } from "../../shared/dialog.js";
import { empty, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input, select } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";
import { toast } from "../../shared/toast.js";
import { panel, segment, spacer } from "../parts.js";
import { ORDER_TONES } from "./orders.js";

const inWords = (...codes) => codes.map((code) => [code, format.words(code)]);
const summary = (order) => `${order.side} ${format.quantity(order.quantity)} ${order.symbol} for ${order.firm}`;

async function place(customers) {
  const body = h(
    ".fields",
    field("Customer", select("firm", [["", "Choose…"], ...customers], { required: true })),
    field("Side", select("side", [["", "Choose…"], ...inWords("buy", "sell")], { required: true })),
    field("Symbol", input("symbol", { required: true })),
    field("Quantity", input("quantity", { required: true }), "250,000 or 250k"),
    field("Limit", input("limit"), "Blank for none"),
    field("Minimum quantity", input("min_quantity")),
    field("Book", select("book", [...inWords("block", "limit", "close"), ["vwap", "VWAP"]])),
    field("Time in force", select("time_in_force", inWords("day", "immediate_or_cancel", "fill_or_kill", "good_till_cancel"))),
    field("Routing", select("routing", [["", "The firm's standing one"], ...inWords("here", "worked", "away", "follow_on")])),
    field("Until", input("expires", { type: "datetime-local" }), "For a worked or timed order"),
    field("Account", input("account")),
    field("Named client", input("client"), "For an outsourced desk"),
  );
  async function submit(given) {
    const terms = { ...given, quantity: format.parseQuantity(given.quantity), limit: format.parsePrice(given.limit, "The limit") };
    terms.min_quantity = format.parseQuantity(given.min_quantity, "The minimum quantity");
    if (given.expires) terms.expires = new Date(given.expires).toISOString();
    if (given.time_in_force === "day") delete terms.time_in_force;
    const order = await api.post("/orders", Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== "")));
    toast(`Placed: ${summary(order)}.`, "good");
  }
  await dialog({ title: "New order for a customer", body, submit, action: "Place the order" });
}

function amend(order) {
  const body = h(
    ".fields",
    field("Quantity", input("quantity", { required: true, value: format.quantity(order.quantity) }), `Including the ${format.quantity(order.filled)} filled`),
    field("Limit", input("limit", { value: order.limit ?? "" }), "Blank for none"),
    field("Minimum quantity", input("min_quantity", { value: order.min_quantity ?? "" })),
  );
  const submit = (given) =>
    api.patch(`/orders/${segment(order.id)}`, {
      quantity: format.parseQuantity(given.quantity),
      limit: format.parsePrice(given.limit, "The limit") ?? null,
      min_quantity: format.parseQuantity(given.min_quantity, "The minimum quantity") ?? null,
    });
  return dialog({ title: `Amend: ${summary(order)}`, body, submit, action: "Amend" });
}

const cancel = (order) =>
  dialog({ title: "Cancel an order", body: h("p", `${format.sentence(summary(order))}.`), action: "Cancel the order", tone: "danger", submit: () => api.delete(`/orders/${segment(order.id)}`) });

export function desk({ me }) {
  const orders = new Map();
  const table = new Table({
    label: "Desk orders",
    rank: (row) => (row.state === "open" ? 0 : 1),
    empty: empty("No orders have been placed with the desk today"),
    columns: [
      column.time("Entered", "entered"),
      column.text("Customer", (row) => (row.client ? `${row.client} via ${row.firm}` : row.firm), { tone: () => "strong" }),
      column.symbol(),
      column.side(),
      column.words("Book", "book", { width: 60 }),
      column.quantity("Quantity", "quantity"),
      column.quantity("Filled", "filled"),
      column.quantity("Left", "left"),
      column.price("Limit", "limit"),
      column.price("Average", "average", { width: 88, text: (row) => format.average(row.average) }),
      column.status("State", "state", ORDER_TONES, { width: 92 }),
      column.words("Time in force", "time_in_force", { width: 130, tone: () => "muted" }),
      column.actions((row) => (row.state === "open" ? [["Amend", amend], ["Cancel", cancel]] : []), { width: 134 }),
    ],
  });
  function event(name, data) {
    if (name === "notice") toast(`${data.symbol}: ${data.text}`, "warn");
    if (name === "snapshot") orders.clear();
    else if (name !== "order") return;
    for (const order of name === "order" ? [data] : data.orders) orders.set(order.id, order);
    table.setRows([...orders.values()].sort((a, b) => Date.parse(b.entered) - Date.parse(a.entered)));
  }
  const add = h("button.primary", { onclick: () => place(me.customers) }, "New order");
  return { element: h(".screen", panel("Desk orders", [spacer(), add], table.element)), event };
}
