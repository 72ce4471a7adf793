// The firm's orders, open ones first.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { confirm } from "../../shared/dialog.js";
import { empty, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox } from "../../shared/forms.js";
import { hasSchedule, paceOf, progressOf, progressText } from "../../shared/progress.js";
import { Table } from "../../shared/table.js";
import { orderValue } from "../../shared/tickets/size.js";
import { openingColumn } from "../../shared/tickets/story.js";
import { forEachRow } from "../bulk.js";
import { moneyColumn, stockColumn } from "../columns.js";
import { describeKey } from "../keys.js";
import { quoteOf, store, watch } from "../store.js";
import { openOrder } from "./details.js";
import { BOOKS, PEGS, REASONS, TIMES_IN_FORCE } from "./terms.js";
import { amendOrder } from "./ticket.js";

const isOpen = (order) => order.state === "open";
const canChange = (order) => isOpen(order) && !order.locked;
const cancel = (orders) => forEachRow(orders, ({ id }) => api.delete(`/orders/${id}`), "cancelled");

function termsOf(order) {
  const terms = [
    order.routing !== "worked" && BOOKS[order.book].title,
    order.routing === "worked" && (hasSchedule(order) ? paceOf(order) : `Worked · ${paceOf(order)}`),
    order.short && "Short",
    order.conditional && order.routing === "here" && "Conditional",
    order.book === "limit" &&
      order.peg &&
      `${PEGS[order.peg]}${Number(order.offset) ? ` ${order.offset > 0 ? "+" : ""}${order.offset}` : ""}`,
    TIMES_IN_FORCE[order.time_in_force][1] + (order.expires ? ` until ${format.time(order.expires)}` : ""),
    order.min_quantity && `min ${format.compact(order.min_quantity)}`,
    order.slice && `slice ${format.compact(order.slice)}`,
    !["here", "worked"].includes(order.routing) && format.words(order.routing),
    order.client,
    `by ${order.trader || format.words(order.source)}`,
  ];
  return terms.filter(Boolean).join(" · ");
}

// The list has no room for a column that few orders use, so a worked order's progress leads its terms.
const progressAndTerms = (order) =>
  (hasSchedule(order) ? `${progressText(order)}, of ${format.quantity(order.quantity)} · ` : "") + termsOf(order);
const TERMS = column.text("Terms", progressAndTerms, {
  tone: () => "muted",
  render: (order) =>
    h(
      "span.wraps",
      { title: progressAndTerms(order) },
      hasSchedule(order) && [progressOf(order), " · "],
      termsOf(order),
    ),
});

const reasonOf = ({ reason }) => (reason ? (REASONS[reason] ?? format.words(reason)) : "");
const BUTTONS = column.actions((order) =>
  canChange(order)
    ? [
        ["Amend", amendOrder],
        ["Cancel", (each) => cancel([each]), "danger"],
      ]
    : [],
);

const COLUMNS = [
  openingColumn("Time", "entered", openOrder),
  stockColumn({ width: 96 }),
  column.side({ width: 44 }),
  column.status("State", "state", { open: "accent", filled: "good" }, { width: 86 }),
  column.quantity("Quantity", "quantity", { width: 74 }),
  moneyColumn((order) => orderValue(order, quoteOf(order.symbol)), {
    help: "What has traded, and any open rest at the market",
  }),
  column.quantity("Filled", (order) => order.filled || null, {
    width: 74,
    help: "And the average price",
    text: (order) => `${order.filled} ${order.average}`,
    render: ({ filled, average }) =>
      filled ? [format.quantity(filled), h("br"), h("small", `at ${format.average(average)}`)] : "–",
  }),
  column.price("Limit", "limit", { width: 62 }),
  TERMS,
  // An order has a reason only once it has no buttons, so the two share a column.
  {
    ...BUTTONS,
    width: 124,
    text: (order) => reasonOf(order) || BUTTONS.text(order),
    render: (order, latest) => (order.reason ? h("span.muted", reasonOf(order)) : BUTTONS.render(order, latest)),
  },
];

// A desk customer has no blotter to read the quote from.
const QUOTE_COLUMNS = ["bid", "ask", "last"].map((name) =>
  column.price(format.words(name), (order) => quoteOf(order.symbol)[name]),
);

export class Orders {
  #shown = [];

  /** `onCount` is told how many are open. */
  constructor(onCount) {
    const nothing = empty(
      "No orders",
      "Your firm's orders appear here, whether they come over FIX or from the ticket. Press O for a new one.",
    );
    const quoted = store.me.role !== "member";
    const columns = quoted ? COLUMNS.toSpliced(-2, 0, ...QUOTE_COLUMNS) : COLUMNS;
    this.table = new Table({
      label: "Orders",
      columns,
      empty: nothing,
      rank: (order) => !isOpen(order),
      onOpen: openOrder,
    });
    this.element = this.table.element;
    this.element.addEventListener("keydown", (event) => this.#onKey(event));
    describeKey("Elsewhere", "Enter", "On an order or a trade: its steps");
    describeKey("Elsewhere", "E", "On an order: amend it");
    describeKey("Elsewhere", "Delete", "On an order: cancel it");
    const openOnly = checkbox("open", "Open only", { onchange: () => redraw() });
    this.cancelAll = h("button.danger", { onclick: () => this.#confirmCancel(this.table.rows) }, "Cancel all…");
    this.tools = h(".row", openOnly, this.cancelAll);
    const redraw = watch(["orders"], () => {
      const orders = [...store.orders.values()].reverse().sort((a, b) => Date.parse(b.entered) - Date.parse(a.entered));
      this.#shown = openOnly.control.checked ? orders.filter(isOpen) : orders;
      this.table.setRows(this.#shown);
      this.cancelAll.disabled = !orders.some(canChange);
      onCount(orders.filter(isOpen).length);
    });
    watch(["quotes"], () => this.table.setRows(this.#shown));
  }

  #onKey(event) {
    const { current } = this.table;
    const key = event.key.toUpperCase();
    if (!["E", "DELETE"].includes(key) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault(); // or it would act on the blotter's line
    if (!current || !canChange(current) || event.repeat) return;
    if (key === "E") amendOrder(current);
    else this.#confirmCancel([current]);
  }

  async #confirmCancel(rows) {
    const orders = rows.filter(canChange);
    if (!orders.length) return;
    const [{ side, left, symbol }] = orders;
    const text =
      orders.length === 1
        ? `${format.words(side)} ${format.quantity(left)} ${symbol}.`
        : "This includes your colleagues' orders, and those sent over FIX.";
    if (
      await confirm(
        `Cancel ${format.count(orders.length, "order")}?`,
        text,
        orders.length === 1 ? "Cancel the order" : "Cancel them all",
      )
    )
      await cancel(orders);
  }
}
