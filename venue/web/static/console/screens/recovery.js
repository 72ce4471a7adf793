// The last backup, and after a start from one, what the operator must reconcile before resuming (OPS-4).
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { empty, fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input, select } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";
import { attempt } from "../../shared/toast.js";
import { List, act, filterBox, historyLink, panel, reasonField, segment, sized, spacer } from "../parts.js";
import { age } from "./markets.js";
import { setNumbers } from "./sessions.js";
import { checkValue } from "./trades.js";

const STALE_BACKUP_S = 26 * 3600; // as in deploy/alerts.yaml
const KINDS = { order: "Order", indication: "Indication", report: "Trade to report", broker_order: "Order at a broker", unpriced: "Unpriced trade" };
const TONES = { open: "warn", live: "warn", out: "warn", exception: "bad", overdue: "bad", indicative: "warn", held: "accent", waiting: "accent", sent: "accent" };
const named = (row) => `${format.quantity(row.quantity)} ${row.symbol}, for ${row.firms.join(" and ")}.`;
const lasting = (seconds) => age(seconds).replace(" ago", "");
const fact = (title, ...value) => h("div", h("dt", title), h("dd", value));

export const isBackupStale = (backups) => (backups.backup_age ?? Infinity) > STALE_BACKUP_S;

function pricing(row) {
  const [path, price] = [`/ops/trades/${segment(row.id)}/correct`, input("price", { required: true })];
  return {
    title: "Give a trade its price",
    text: `${named(row)} It becomes final, and both sides are told.`,
    fields: [field("That day's close or VWAP", price), reasonField()],
    action: "Review…",
    tone: "primary",
    check: (body) => checkValue(path, body, () => price.isConnected),
    path,
    body: (given) => ({ ...given, price: format.parsePrice(given.price) }),
  };
}

/** By the name that the venue gives each remedy: its button, and its dialog for a row. */
const REMEDIES = {
  cancel: ["Cancel", (row) => ({ title: "Cancel an order", text: `${named(row)} Its client is told the fills that the backup has, and no others.`, action: "Cancel the order", path: "/ops/cancel", body: () => ({ order: row.id }) })],
  "end-indications": ["End", (row) => ({ title: "End an indication", text: named(row), action: "End it", path: "/ops/indications/end", body: () => ({ indication: row.id }) })],
  release: ["Release", (row) => ({ title: "Release an order to a broker", text: `${named(row)} Do this once ${row.session} has confirmed that it is done.`, fields: [reasonField("Who confirmed it, and when")], action: "Release", path: `/ops/broker-orders/${segment(row.id)}/release` })],
  retry: ["Send", (row) => ({ title: "Report a trade now", text: `${named(row)} Do this once you know that no broker has it.`, action: "Send the report", path: `/ops/exceptions/${segment(row.id)}/retry` })],
  resolve: ["Resolve", (row) => ({ title: "Resolve a report", text: `${named(row)} The venue will never send it. Do this once a broker has confirmed that it has it.`, fields: [reasonField("Which broker has it, and who said so")], action: "Resolve", path: `/ops/exceptions/${segment(row.id)}/resolve` })],
  "correct-trade": ["Price", pricing],
  "cancel-trade": ["Cancel", (row) => ({ title: "Cancel a trade", text: `${named(row)} Both sides are told. This cannot be undone.`, fields: [reasonField()], action: "Cancel the trade", path: `/ops/trades/${segment(row.id)}/cancel` })],
};

const WHOLESALE = [
  ["Cancel all orders", { title: "Cancel every open order", text: "Any of them may have filled in the lost time. The venue stays halted.", action: "Cancel every order", path: "/ops/halt", body: () => ({ orders: "cancel" }) }],
  ["End all indications", { title: "End every indication", text: "Any of them may have traded in the lost time. Firms can send them again.", action: "End them all", path: "/ops/indications/end", body: () => ({ all: true }) }],
  ["Resume the venue", { title: "Resume the whole venue", text: "Open orders may trade at once. Reports that are not resolved go to the brokers, and overdue trades that have no price are cancelled.", action: "Resume", tone: "primary", path: "/ops/resume" }],
];

function facts(state) {
  const backup = fact("Last backup", h(isBackupStale(state) ? "span.warn" : "span", state.last_backup ? `${format.dateTime(state.last_backup)}, ${age(state.backup_age)}` : "None of this data folder"), isBackupStale(state) && [". To make one, run ", h("span.mono", "venue backup"), " on the venue's machine."]);
  if (state.backup_entry === null) return [backup, fact("Started from a backup", "Never")];
  return [
    backup,
    fact("Started from the backup of", `${state.backup_made ? format.dateTime(state.backup_made) : "an unknown time"}, at entry ${format.quantity(state.backup_entry)}`),
    fact("Lost", `${format.dateTime(state.lost_from)} to ${format.dateTime(state.lost_until)} (${lasting(state.lost_seconds)})`),
    fact("Resumed", state.resumed ? `${format.dateTime(state.resumed)} by ${state.resumed_by}` : h("span.warn", "Not yet")),
  ];
}

export function recovery() {
  const ask = (asked) => act({ body: (given) => given, done: "Done.", then: show, ...asked });
  const remedy = (name) => [REMEDIES[name][0], (row) => ask(REMEDIES[name][1](row))];
  const looseEnds = new List({
    title: "Unfinished in the backup",
    path: "/ops/loose-ends",
    topic: "reports",
    key: (row) => `${row.kind} ${row.id}`,
    filters: [select("kind", [["", "Every kind"], ...Object.entries(KINDS)], { "aria-label": "Kind" }), filterBox("firm", "Firm")],
    note: h("span", "Instructions to brokers wait in ", h("a", { href: "#allocations" }, "Allocations")),
    empty: empty("Nothing to reconcile"),
    columns: [
      column.text("What", (row) => KINDS[row.kind], { width: 116, fits: true }),
      column.text("ID", "id", { width: 156, render: (row) => (row.kind === "broker_order" ? h("span.mono", row.id) : historyLink(row.id)) }),
      column.text("Firm", (row) => row.firms.join(" / ")),
      column.symbol(),
      column.side(),
      column.quantity("Quantity", "quantity", { width: 72 }),
      column.quantity("Filled", (row) => (row.side ? row.filled : null), { width: 60 }),
      column.price("Price", "price", { width: 64 }),
      column.text("Session", "session", { width: 84 }),
      column.text("Its ID for it", "reference", { width: 176 }),
      column.status("Now", "now", TONES, { width: 88 }),
      column.actions((row) => row.acts.map(remedy), { width: 130 }),
    ],
  });
  const sessions = new Table({
    label: "Sessions not yet back",
    key: (row) => row.name,
    empty: empty("Every session has logged on"),
    columns: [
      column.text("Session", "name", { width: 120, fits: true, tone: () => "strong" }),
      column.words("Role", "role", { width: 80 }),
      column.quantity("Next in", "next_in", { text: (row) => row.next_in }),
      column.quantity("Next out", "next_out", { text: (row) => row.next_out }),
      column.text("Latest incident", (row) => format.sentence(row.cause ?? "")),
      column.actions(() => [["Set numbers", setNumbers]], { width: 110 }),
    ],
  });
  const [summary, tools] = [h("dl.facts"), h("span.tools")];
  const advice = h("span.faint", "A client that went on after the backup must log on with ResetSeqNumFlag(141)=Y");
  const lists = [sized("double", looseEnds.element), panel("Sessions not yet back", advice, sessions.element)];
  let reconciling = null;

  async function show() {
    const state = await api.get("/ops/recovery");
    reconciling = state.reconciling;
    fill(summary, facts(state));
    fill(tools, reconciling && WHOLESALE.map(([label, asked]) => h(`button.${asked.tone ?? "danger"}`, { onclick: () => ask(asked) }, label)));
    for (const list of lists) list.hidden = state.backup_entry === null;
    if (state.backup_entry !== null) await looseEnds.load();
  }

  function pulse(beat) {
    sessions.setRows(beat.sessions.filter((one) => one.restored));
    looseEnds.pulse(beat);
    if (reconciling && !beat.backups.reconciling) attempt(show);
  }

  for (const list of lists) list.hidden = true;
  return { element: h(".screen", sized("fit", panel("Recovery", [spacer(), tools], summary)), lists), show: () => attempt(show), pulse };
}
