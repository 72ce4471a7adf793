// The desk's orders for its customers (WHO-6). They arrive on the stream, so they are always current.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { dialog } from "../../shared/dialog.js";
import { empty, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input, select } from "../../shared/forms.js";
import { applyProgress, hasSchedule, paceOf, progressOf, progressText } from "../../shared/progress.js";
import { Table } from "../../shared/table.js";
import { orderValue, valueColumn } from "../../shared/tickets/size.js";
import { StockPicker } from "../../shared/tickets/stock-picker.js";
import { openingColumn, openStory } from "../../shared/tickets/story.js";
import { ticket, typedTerms } from "../../shared/tickets/ticket.js";
import { toast } from "../../shared/toast.js";
import { panel, segment, spacer } from "../parts.js";
import { ORDER_TONES } from "./orders.js";

const inWords = (...codes) => codes.map((code) => [code, format.words(code)]);
const summary = (order) => `${order.side} ${format.quantity(order.quantity)} ${order.symbol} for ${order.firm}`;

/** Offers only what the stock has. */
function adapt(body, stock) {
  const control = (name) => body.querySelector(`[name=${name}]`);
  const routes = (name) => ["", "here"].includes(name) || (name === "worked" ? stock.worked : stock.routing);
  for (const option of control("book").options) option.disabled = Boolean(stock) && !stock.books.some(({ book }) => book === option.value);
  for (const option of control("routing").options) option.disabled = Boolean(stock) && !routes(option.value);
  control("participation_pct").disabled = stock?.most_participation_pct === null;
}

async function place(customers) {
  const picker = new StockPicker("", { live: false });
  const body = h(
    ".fields",
    { onstock: () => adapt(body, picker.stock) },
    field("Customer", select("firm", [["", "Choose…"], ...customers], { required: true })),
    field("Side", select("side", [["", "Choose…"], ...inWords("buy", "sell")], { required: true })),
    field("Symbol", picker.input),
    field("Quantity", input("quantity", { required: true, placeholder: "250,000 or 250k" })),
    picker.element,
    field("Limit", input("limit", { placeholder: "None" })),
    field("Minimum quantity", input("min_quantity")),
    field("Book", select("book", [...inWords("block", "limit", "close"), ["vwap", "VWAP"]])),
    field("Time in force", select("time_in_force", inWords("day", "immediate_or_cancel", "fill_or_kill", "good_till_cancel"))),
    field("Routing", select("routing", [["", "The firm's standing one"], ...inWords("here", "worked", "away", "follow_on")])),
    field("Until", input("expires", { type: "datetime-local" }), "For a worked or timed order"),
    field("Share of volume, %", input("participation_pct", { placeholder: "Blank works it by time" })),
    field("Account", input("account")),
    field("Named client", input("client", { placeholder: "For an outsourced desk" })),
  );
  async function submit(given, symbol) {
    const terms = { ...given, symbol, quantity: format.parseQuantity(given.quantity), limit: format.parsePrice(given.limit, "The limit") };
    terms.min_quantity = format.parseQuantity(given.min_quantity, "The minimum quantity");
    terms.participation_pct = format.parsePercent(given.participation_pct ?? "");
    if (given.expires) terms.expires = new Date(given.expires).toISOString();
    if (given.time_in_force === "day") delete terms.time_in_force;
    const order = await api.post("/orders", Object.fromEntries(Object.entries(terms).filter(([, value]) => value !== "")));
    toast(`Placed: ${summary(order)}.`, "good");
  }
  await ticket({ picker, title: "New order for a customer", body, submit, action: "Place the order" });
}

function amend(order) {
  const picker = new StockPicker(order.symbol, { live: false });
  const body = h(
    ".fields",
    picker.element,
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
  const stands = { quantity: (size) => size <= order.quantity, price: order.limit };
  const terms = (given) => typedTerms({ ...given, side: order.side });
  return ticket({ picker, terms, stands, title: `Amend: ${summary(order)}`, body, submit, action: "Amend" });
}

const cancel = (order) =>
  dialog({ title: "Cancel an order", body: h("p", `${format.sentence(summary(order))}.`), action: "Cancel the order", tone: "danger", submit: () => api.delete(`/orders/${segment(order.id)}`) });

const termsOf = (order) =>
  [hasSchedule(order) && `${progressText(order)}, of ${format.quantity(order.quantity)}`, order.routing === "worked" && paceOf(order), format.words(order.time_in_force)].filter(Boolean).join(" · ");

export function desk({ me }) {
  const [orders, quotes] = [new Map(), new Map()];
  const quoteOf = (symbol) => quotes.get(symbol) ?? {};
  const onOpen = ({ id }) => openStory("Order", id);
  const table = new Table({
    label: "Desk orders",
    rank: (row) => (row.state === "open" ? 0 : 1),
    empty: empty("No orders have been placed with the desk today"),
    onOpen,
    columns: [
      openingColumn("Entered", "entered", onOpen),
      column.text("Customer", (row) => (row.client ? `${row.client} via ${row.firm}` : row.firm), { tone: () => "strong" }),
      column.symbol(),
      column.side(),
      column.words("Book", "book", { width: 60 }),
      column.quantity("Quantity", "quantity", { width: 76 }),
      column.quantity("Filled", "filled", { width: 76 }),
      valueColumn((row) => orderValue(row, quoteOf(row.symbol)), quoteOf),
      column.price("Limit", "limit"),
      column.price("Average", "average", { width: 88, text: (row) => format.average(row.average) }),
      column.status("State", "state", ORDER_TONES, { width: 72 }),
      column.text("Terms", termsOf, {
        tone: () => "muted",
        render: (row) => h("span.wraps", { title: termsOf(row) }, hasSchedule(row) ? [progressOf(row), ` · ${paceOf(row)}`] : termsOf(row)),
      }),
      column.actions((row) => (row.state === "open" ? [["Amend", amend], ["Cancel", cancel]] : []), { width: 134 }),
    ],
  });
  function event(name, data) {
    if (name === "notice") toast(`${data.symbol}: ${data.text}`, "warn");
    if (name === "snapshot") orders.clear();
    for (const quote of name === "quotes" ? data : (data.quotes ?? [])) quotes.set(quote.symbol, quote);
    if (name === "progress") applyProgress(orders, data);
    else if (name === "order") orders.set(data.id, data);
    else if (name === "snapshot") for (const order of data.orders) orders.set(order.id, order);
    else if (name !== "quotes") return;
    table.setRows([...orders.values()].sort((a, b) => Date.parse(b.entered) - Date.parse(a.entered)));
  }
  const add = h("button.primary", { onclick: () => place(me.customers) }, "New order");
  return { element: h(".screen", panel("Desk orders", [spacer(), add], table.element)), event };
}
