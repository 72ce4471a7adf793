// One of the firm's orders, trades or indications, of any day: its ID, its terms and its steps.
import { api, request, withQuery } from "../api.js";
import * as column from "../columns.js";
import { dialog } from "../dialog.js";
import { fill, h } from "../dom.js";
import * as format from "../format.js";
import { orderValue } from "./size.js";

const link = (what, id) =>
  h("button.link.mono", { onclick: () => openStory(what, id), title: `Open the ${what.toLowerCase()}` }, id);

/** A row's time, as the button that opens it. */
export const openingColumn = (title, field, open, more) =>
  column.time(title, field, {
    render: (row, latest) =>
      h(
        "button.link",
        { title: "Its ID and its steps", onclick: ({ detail }) => detail < 2 && open(latest()) },
        format.time(row[field]),
      ),
    ...more,
  });

/** `what` is the dialog's title. */
export function openStory(what, id) {
  const body = h(".story.stack", h("p.muted", "Reading the record…"));
  read(id).then(
    (story) => fill(body, draw(story)),
    (error) => fill(body, h("p.error", { role: "alert" }, error.message)),
  );
  return dialog({ title: what, wide: true, body });
}

export async function stepsOf(id) {
  let story = null;
  for (let after = ""; after !== null;) {
    const response = await request("GET", withQuery(`/history/${encodeURIComponent(id)}`, { after }));
    const page = await response.json();
    story = { ...page, steps: [...(story?.steps ?? []), ...page.steps] };
    after = response.headers.get("X-Next");
  }
  return story;
}

async function read(id) {
  const story = await stepsOf(id);
  const found = await api.get("/stocks", { q: story.symbol, limit: 1 });
  return { ...story, quote: found.find(({ named }) => named)?.quote ?? {} }; // it may have been delisted since
}

function draw({ id, symbol, side, order, fills, steps, quote }) {
  const facts = order ? [orderFacts(order, quote)] : fills.map(fillFacts);
  const step = ({ time, text, trade }) =>
    h("li", h("time.muted", format.dateTime(time)), h("span", text), trade && trade !== id && link("Trade", trade));
  return [
    h(
      ".row",
      h("p.asked.grow", h(`span.${side}`, format.words(side)), ` ${symbol} `, h("span.muted", quote.name)),
      h("span.muted", `${order ? "Order" : fills.length ? "Trade" : "Indication"} ID`),
      h("span.mono.whole", id),
    ),
    facts.map((pairs) =>
      h(
        "dl",
        pairs.map(([name, value]) => value && h("div", h("dt", name), h("dd", value))),
      ),
    ),
    h("h3", "Steps"),
    steps.length ? h("ol", { tabindex: 0, "aria-label": "Steps" }, steps.map(step)) : h("p.muted", "None yet."),
  ];
}

const orderFacts = (order, quote) => [
  ["State", format.words(order.state)],
  ["Quantity", format.quantity(order.quantity)],
  ["Filled", order.filled > 0 && `${format.quantity(order.filled)} at ${format.average(order.average)}`],
  ["Value", format.money(orderValue(order, quote), quote.currency)],
  ["Limit", order.limit && format.price(order.limit)],
  ["Book", format.words(order.book)],
  ["Time in force", format.words(order.time_in_force)],
  ["Until", order.expires && format.dateTime(order.expires)],
  ["Minimum quantity", order.min_quantity && format.quantity(order.min_quantity)],
  ["Peg", order.peg && `${format.words(order.peg)} ${order.offset ?? ""}`],
  [
    "Routing",
    `${format.words(order.routing)}${order.participation_pct ? `, ${order.participation_pct}% of volume` : ""}`,
  ],
  ["Sent by", order.trader || format.words(order.source)],
  ["Your order ID", order.source === "fix" && h("span.mono.whole", order.client_order_id)],
  ["Account", order.account],
  ["Client", order.client],
];

const fillFacts = (trade) => [
  ["State", format.words(trade.state)],
  ["Quantity", format.quantity(trade.quantity)],
  ["Price", format.price(trade.price)],
  ["Value", `${trade.currency} ${format.amount(trade.quantity * trade.price)}`],
  ["How", trade.elsewhere ? `On ${trade.elsewhere}` : format.words(trade.function)],
  ["Quote then", trade.bid && `${format.price(trade.bid)} / ${format.price(trade.ask)}`],
  ["Commission", `${trade.currency} ${format.amount(trade.commission)}`],
  ["Trader", trade.trader],
  ["Account", trade.account],
  ["Client", trade.client],
  ["Order", trade.order && link("Order", trade.order)],
  ["Indication", trade.indication && link("Indication", trade.indication)],
];
