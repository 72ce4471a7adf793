// Markets and halts. Both come with the pulse, so watching them makes no calls.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { badge, empty, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";
import { attempt } from "../../shared/toast.js";
import { halt, haltOf, resume, scopeOf } from "../halting.js";
import { act, panel, segment, sized, spacer } from "../parts.js";
import { causeTable } from "./feeds.js";

const STATE_TONES = { open: "good", halted: "bad", pre_open: "accent" };
const QUIET_FEED_S = 60;
const minutes = (moment) => format.time(moment).slice(0, 5);
export const secondsSince = (moment, now) => (moment ? Math.max(0, Math.round((Date.parse(now) - Date.parse(moment)) / 1000)) : null);

export function age(seconds) {
  if (seconds === null) return "never";
  if (seconds < 120) return `${seconds} s ago`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min ago` : `${Math.floor(seconds / 3600)} h ago`;
}

const brokersOf = (market) => [...market.brokers, ...(market.routing_broker ? [market.routing_broker] : [])];

/** "Open" alone only while the block book is, as that is what anyone takes it to mean. */
function stateOf({ state, books }) {
  const open = books.filter((one) => one.open).map((one) => one.book);
  return state === "open" && !open.includes("block") ? format.sentence(`${open.join(", ")} book${open.length > 1 ? "s" : ""} only`) : format.words(state);
}

function hoursOf({ books, closed_early, half_day }) {
  const hours = books.map(({ book, opens, closes }) => `${book} ${minutes(opens)}–${minutes(closes)}`);
  return [closed_early && `Early close ${minutes(closed_early)}`, half_day && "Half day", ...hours].filter(Boolean).join(", ") || "–";
}

function marketColumns(context, halts) {
  const quiet = (row) => secondsSince(row.last_quote, context.now);
  const trading = (row) => row.books.some((book) => book.open);
  const offered = (row) => [
    haltOf(halts(), { market: row.market }) ? ["Resume", ({ market }) => resume({ market, ...haltOf(halts(), { market }) })] : ["Halt", ({ market }) => halt({ market }), "danger"],
    row.books.some((book) => Date.parse(book.closes) > Date.parse(context.now)) && ["Close early", closeEarly],
  ];
  return [
    column.text("Market", "market", { width: 54, tone: () => "strong" }),
    column.text("State", stateOf, { width: 78, render: (row) => badge(stateOf(row), STATE_TONES[row.state]) }),
    column.text("Day", "day", { width: 90, tone: () => "muted" }),
    column.text("Hours", hoursOf, { tone: (row) => row.closed_early && "warn", sort: false }),
    column.text("Sound quotes", (row) => `${format.quantity(row.quoted)} of ${format.quantity(row.stocks)}`, {
      width: 92, right: true, tone: (row) => trading(row) && !row.quoted && "bad",
    }),
    column.text("Last quote", (row) => age(quiet(row)), {
      width: 78, right: true, sort: quiet, tone: (row) => (trading(row) && (quiet(row) ?? Infinity) > QUIET_FEED_S ? "warn" : "muted"),
    }),
    column.text("Brokers", (row) => brokersOf(row).map((broker) => `${broker.session} ${broker.connected}`).join(), {
      width: 120, sort: false,
      render: (row) => brokersOf(row).map(({ session, connected }) => badge(connected ? session : `${session} down`, connected ? "good" : "bad")),
    }),
    context.acts && column.actions(offered, { width: 140 }),
  ].filter(Boolean);
}

function closeEarly({ market, books }) {
  const at = field("At", input("at", { type: "datetime-local", value: "" }), `In this computer's time (${format.zone()}). Blank closes it now.`);
  return act({
    title: `Close ${market} early`,
    text: `Its ${books.length > 1 ? "books end" : "book ends"} and open orders are cancelled. Once closed, it cannot open again today.`,
    fields: [at],
    action: "Close the market",
    path: `/ops/markets/${segment(market)}/close`,
    body: (given) => (given.at ? { at: new Date(given.at).toISOString() } : {}),
    done: `${market} closes early today.`,
  });
}

export function markets(context) {
  let standing = [];
  const list = new Table({ label: "Markets", key: (row) => row.market, columns: marketColumns(context, () => standing) });
  const halts = new Table({
    label: "Halts",
    key: scopeOf,
    empty: empty("Nothing is halted"),
    columns: [
      column.text("Halted", (row) => format.sentence(scopeOf(row)), { width: 140, tone: () => "strong" }),
      column.dateTime("Since", "since"),
      column.text("By", "by", { width: 60 }),
      column.text("Reason", "reason"),
      column.actions(() => [context.acts && ["Resume", (row) => resume(row)]], { width: 90 }),
    ],
  });
  const causes = causeTable(context.acts);
  const haltAll = context.acts && h("button.danger", { onclick: () => halt({}) }, "Halt the venue");
  const open = h("span.faint");
  function pulse(state) {
    standing = state.halts;
    list.setRows(state.markets);
    halts.setRows(standing);
    causes.draw(state.markets);
    if (haltAll) haltAll.disabled = Boolean(haltOf(standing, {}));
    if (state.counts?.open_orders !== undefined) setText(open, format.count(state.counts.open_orders, "open order"));
  }
  async function show() {
    if (context.pulse) return pulse(context.pulse);
    await attempt(async () => pulse({ markets: await api.get("/ops/markets"), halts: await api.get("/ops/halts") }));
  }
  const below = h(".across", sized("double", panel("Halts", [], halts.element)), causes.element);
  const element = h(".screen", sized("double", panel("Markets", [spacer(), open, haltAll], list.element)), below);
  return { element, show, pulse };
}
