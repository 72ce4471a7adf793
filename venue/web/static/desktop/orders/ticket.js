// The order ticket. It shows only the terms that the chosen book takes.
import { api } from "../../shared/api.js";
import { h, setClass, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox, field, input, select } from "../../shared/forms.js";
import { referenceOf } from "../../shared/tickets/size.js";
import { StockPicker } from "../../shared/tickets/stock-picker.js";
import { ticket, typedTerms } from "../../shared/tickets/ticket.js";
import { toast } from "../../shared/toast.js";
import { nowMs } from "../clock.js";
import { store } from "../store.js";
import { BOOKS, PEGS, ROUTING_HELP, ROUTINGS, TIMES_IN_FORCE } from "./terms.js";

const SIDES = [
  ["buy", "Buy"],
  ["sell", "Sell"],
  ["short", "Sell short"],
];
const USUAL_LIFE_MS = 3_600_000;
const priced = ({ book }) => book === "block" || book === "limit";
const isWorked = ({ routing }) => routing === "worked" || routing === "by_volume";
// When each optional control is shown, given what the others hold and the stock.
const SHOWN = {
  type: ({ book }) => book === "limit",
  limit: (terms) => priced(terms) && !(terms.book === "limit" && terms.type === "none"),
  offset: ({ book, type }) => book === "limit" && type in PEGS,
  min_quantity: priced,
  slice: ({ book }) => book === "limit",
  time_in_force: priced,
  routing: ({ book }, stock) => book === "block" && Boolean(stock?.routing),
  participation_pct: (terms, stock) => SHOWN.routing(terms, stock) && terms.routing === "by_volume",
  expires: (terms, stock) =>
    priced(terms) && (terms.time_in_force === "good_till_time" || (SHOWN.routing(terms, stock) && isWorked(terms))),
  client: () => store.me.clients.length > 0,
  covered: ({ side }) => side === "short",
  no_invitations: ({ book }) => book === "block" && Boolean(store.elections.algo_invitations),
};

export function openOrderTicket({ symbol, side = "buy" } = {}) {
  const picker = new StockPicker(symbol);
  const about = h("p.wide.muted");
  let bookChosen = false;
  const oninput = ({ target }) => {
    bookChosen ||= target.name === "book";
    adapt();
  };
  const body = h(".fields", { oninput, onstock: adapt }, controls(picker, side), about);
  const control = (name) => body.querySelector(`[name=${name}]`);

  function adapt() {
    const { stock } = picker;
    offer(control("book"), (name) => !stock || stock.books.some(({ book }) => book === name));
    offer(control("routing"), (name) => !stock || hasRouting(stock, name));
    // A book that the trader chose is never changed, so that the order is refused rather than sent to another.
    if (!bookChosen)
      control("book").value = [...control("book").options].find((one) => !one.disabled)?.value ?? "block";
    control("participation_pct").placeholder = `Up to ${stock?.most_participation_pct ?? 0}`;
    const terms = Object.fromEntries([...body.querySelectorAll("select")].map(({ name, value }) => [name, value]));
    for (const [name, isShown] of Object.entries(SHOWN)) control(name).closest("label").hidden = !isShown(terms, stock);
    control("limit").placeholder = terms.book === "limit" && terms.type === "limit" ? "" : "None";
    const routed = SHOWN.routing(terms, stock) && ROUTING_HELP[terms.routing];
    setText(about, `${routed || BOOKS[terms.book].about} ${hours(stock, terms.book)}`);
    const send = body.closest("form").querySelector("[type=submit]");
    setText(send, `${new Map(SIDES).get(terms.side)} ${stock?.symbol ?? ""}`);
    setClass(send, "primary", terms.side === "buy" ? "buy" : "sell");
  }

  async function submit(typed, chosen) {
    const order = await api.post("/orders", { symbol: chosen, ...toOrder(typed) });
    const outcome = order.state === "open" ? "is open" : `is ${order.state}`;
    toast(
      `${format.words(order.side)} ${format.quantity(order.quantity)} ${order.symbol} ${outcome}${order.filled ? `; ${format.quantity(order.filled)} traded` : ""}.`,
    );
  }

  const closed = ticket({ picker, terms: (typed) => termsOf(typed, picker), title: "New order", body, submit });
  adapt();
  if (symbol) control("quantity").focus();
  return closed;
}

/** A peg with no limit is priced by its offset, which can be as far from the market as a limit can. */
function termsOf(typed, { stock }) {
  const terms = typedTerms(typed);
  const offset = Number(format.parseDecimal(typed.offset ?? "", "The offset") ?? 0);
  const reference = stock && referenceOf(stock.quote);
  if (offset && reference) terms.price ??= (Number(reference) + offset).toFixed(4);
  return terms;
}

function offer({ options }, isOffered) {
  for (const option of options) option.disabled = !isOffered(option.value);
}

function hasRouting(stock, name) {
  return name === "by_volume" ? stock.most_participation_pct !== null : name !== "worked" || stock.worked;
}

function controls(picker, side) {
  const later = nowMs() + USUAL_LIFE_MS;
  const optional = (name) => input(name, { placeholder: "None" });
  return [
    field("Symbol", picker.input),
    field(
      "Book",
      select(
        "book",
        Object.entries(BOOKS).map(([book, { title }]) => [book, title]),
      ),
    ),
    picker.element,
    field("Side", select("side", SIDES, { value: side })),
    field("Quantity", input("quantity", { required: true, placeholder: "Shares" })),
    field("Type", select("type", [["limit", "Limit"], ...Object.entries(PEGS), ["none", "Market"]])),
    field("Limit", optional("limit")),
    field("Offset", optional("offset")),
    field("Minimum quantity", optional("min_quantity")),
    field("Iceberg slice", optional("slice")),
    field(
      "Time in force",
      select(
        "time_in_force",
        Object.entries(TIMES_IN_FORCE).map(([name, [title]]) => [name, title]),
      ),
    ),
    field("Routing", select("routing", [["", "The firm's instruction"], ...Object.entries(ROUTINGS)])),
    field("Share of volume, %", input("participation_pct")),
    field(
      "Until, in your time zone",
      input("expires", { type: "datetime-local", value: `${format.date(later)}T${format.time(later).slice(0, 5)}` }),
    ),
    field("Client", select("client", [["", "Choose…"], ...store.me.clients])),
    field("Account", input("account", { placeholder: "Optional", maxlength: 64 })),
    checkbox("covered", "The short sale is covered"),
    checkbox("no_invitations", "No invitations for it"),
  ];
}

function hours(stock, name) {
  if (!stock) return "";
  const book = stock.books.find((each) => each.book === name);
  if (!book) return "This stock does not trade in this book.";
  return book.opens
    ? `Hours ${format.time(book.opens).slice(0, 5)}–${format.time(book.closes).slice(0, 5)}.`
    : "Closed today.";
}

function toOrder({ book, side, type, routing, ...typed }) {
  const limit = format.parsePrice(typed.limit ?? "", "The limit");
  if (type === "limit" && limit === undefined) throw new Error("Give a limit, or choose another type.");
  const rate = format.parsePercent(typed.participation_pct ?? "");
  if (routing === "by_volume" && rate === undefined) throw new Error("Give a share of the volume, such as 10.");
  return {
    book,
    routing: routing === "by_volume" ? "worked" : routing || undefined,
    participation_pct: rate,
    side: side === "buy" ? "buy" : "sell",
    short: side === "short",
    quantity: format.parseQuantity(typed.quantity),
    limit,
    peg: type in PEGS ? type : undefined,
    offset: format.parseDecimal(typed.offset ?? "", "The offset"),
    min_quantity: format.parseQuantity(typed.min_quantity ?? "", "The minimum quantity"),
    slice: format.parseQuantity(typed.slice ?? "", "The slice"),
    expires: typed.expires ? new Date(typed.expires).toISOString() : undefined,
    ...Object.fromEntries(
      ["time_in_force", "client", "account", "covered", "no_invitations"].map((name) => [
        name,
        typed[name] || undefined,
      ]),
    ),
  };
}

/** ORD-5 */
export function amendOrder(order) {
  const box = (name, value) => input(name, { value: value ?? "", placeholder: "None" });
  const picker = new StockPicker(order.symbol);
  const body = h(
    ".fields",
    picker.element,
    field(
      "Quantity",
      input("quantity", { required: true, value: format.quantity(order.quantity) }),
      order.filled > 0 && `Including the ${format.quantity(order.filled)} filled`,
    ),
    priced(order) && [
      field("Limit", box("limit", order.limit)),
      field("Minimum quantity", box("min_quantity", order.min_quantity ? format.quantity(order.min_quantity) : "")),
    ],
    order.book === "limit" && order.peg && field("Offset", box("offset", order.offset)),
    h("p.wide.muted", "Lowering the quantity keeps the order's place. Any other change loses it."),
  );
  function submit(typed) {
    const parsers = { limit: format.parsePrice, offset: format.parseDecimal };
    const read = (name) =>
      (parsers[name] ?? format.parseQuantity)(typed[name], `The ${name.replace("min_", "minimum ")}`) ?? null;
    return api.patch(`/orders/${order.id}`, Object.fromEntries(Object.keys(typed).map((name) => [name, read(name)])));
  }
  return ticket({
    picker,
    terms: (typed) => termsOf({ ...typed, side: order.side }, picker),
    stands: { quantity: (size) => size <= order.quantity, price: order.limit },
    title: `Amend ${order.side} ${order.symbol}`,
    body,
    submit,
    action: "Amend",
  });
}
