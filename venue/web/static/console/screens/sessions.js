// FIX sessions, what has gone wrong on them, and their messages. The sessions come with the pulse; the rest are looks.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { badge, empty, fill, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox, field, input } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";
import { attempt } from "../../shared/toast.js";
import { List, act, filterBox, panel, segment, sized, spacer } from "../parts.js";
import { age, secondsSince } from "./markets.js";

const KIND_TONES = { refused: "bad", logon_failed: "bad", dial_failed: "bad", reject: "warn", garbled: "warn" };
const ENVELOPE = new Set([8, 9, 10, 34, 35, 49, 52, 56]);
const MOST_MESSAGES = 1000;
const vital = (row) => ["broker", "feed"].includes(row.role);
const heard = (row) => secondsSince(row.last_heard, new Date().toISOString());
const open = ({ name }) => (location.hash = `#sessions/${segment(name)}`);
const exactTime = (time) => `${format.time(time)}.${String(new Date(time).getMilliseconds()).padStart(3, "0")}`;

const disconnect = ({ name }) =>
  act({
    title: `Disconnect ${name}`,
    text: "Its orders are cancelled and its indications withdrawn, unless it is set to keep them. It may log on again.",
    action: "Disconnect",
    path: `/ops/sessions/${segment(name)}/disconnect`,
    done: `Disconnected ${name}.`,
  });

export const setNumbers = ({ name, next_in, next_out }) =>
  act({
    title: `Set the sequence numbers of ${name}`,
    text: "They apply from its next Logon. Agree them with the other side first.",
    fields: [h(".fields", field("Next in", input("next_in", { placeholder: next_in }), "Blank keeps it"), field("Next out", input("next_out", { placeholder: next_out }), "Blank keeps it"))],
    action: "Set the numbers",
    path: `/ops/sessions/${segment(name)}/numbers`,
    body: (given) => ({ next_in: format.parseQuantity(given.next_in, "Next in"), next_out: format.parseQuantity(given.next_out, "Next out") }),
    done: `Set the numbers of ${name}.`,
  });

function incidentList(session) {
  return new List({
    title: "Incidents",
    path: "/ops/incidents",
    topic: "incidents",
    paged: false,
    query: () => ({ session }),
    shape: (rows) => rows.map((row, id) => ({ ...row, id })),
    note: "Failed logons, Logouts and Rejects since the venue started",
    empty: empty("Nothing has happened"),
    columns: [
      column.dateTime("Time", "time"),
      !session && column.text("Session", (row) => row.session ?? "unknown", { width: 96, tone: (row) => (row.session ? "strong" : "faint") }),
      column.status("What", "kind", KIND_TONES, { width: 112 }),
      column.text("Cause", (row) => format.sentence(row.cause)),
      column.quantity("Times", "count", { width: 52, tone: (row) => row.count === 1 && "faint" }),
      column.text("Address", "peer", { width: 100, tone: () => "muted" }),
    ].filter(Boolean),
  });
}

function overview(context) {
  const table = new Table({
    label: "Sessions",
    key: (row) => row.name,
    rank: (row) => (vital(row) ? 0 : 1),
    onOpen: open,
    columns: [
      column.text("Session", "name", { width: 96, tone: () => "strong" }),
      column.text("State", (row) => (row.connected ? "Connected" : "Down"), {
        width: 100, render: (row) => (row.connected ? badge("Connected", "good") : badge("Down", vital(row) ? "bad" : "muted")),
      }),
      column.text("Firm", "firm", { width: 90 }),
      column.words("Role", "role", { width: 66 }),
      column.text("FIX", "version", { width: 40, tone: () => "muted" }),
      column.quantity("Next in", "next_in", { width: 60, text: (row) => row.next_in, help: "The sequence number that the venue expects next" }),
      column.quantity("Next out", "next_out", { width: 66, text: (row) => row.next_out, help: "The sequence number that the venue sends next" }),
      column.text("Last heard", (row) => age(heard(row)), { width: 80, right: true, sort: heard, tone: () => "muted" }),
      column.quantity("Unread", "unread_bytes", { width: 60, tone: (row) => (row.unread_bytes ? "warn" : "faint"), help: "Bytes that the peer has yet to read" }),
      column.text("Address", "peer", { width: 120, tone: () => "muted" }),
      column.text("Latest incident", (row) => format.sentence(row.cause ?? ""), { tone: (row) => row.connected && "faint" }),
      column.actions((row) => [["Messages", open], row.connected ? ["Disconnect", disconnect] : ["Set numbers", setNumbers]], { width: 176 }),
    ],
  });
  const search = filterBox("search", "Session or firm");
  const count = h("span.faint");
  const incidents = incidentList();
  let all = [];
  function draw(rows = all) {
    all = rows;
    table.setRows(all.filter((row) => `${row.name} ${row.firm}`.toLowerCase().includes(search.value.trim().toLowerCase())));
    setText(count, `${all.filter((row) => row.connected).length} of ${all.length} connected`);
  }
  search.addEventListener("input", () => draw());
  return {
    parts: [sized("double", panel("Sessions", [search, spacer(), count], table.element)), incidents.element],
    show: () => Promise.all([incidents.load(), attempt(async () => draw(context.pulse?.sessions ?? (await api.get("/ops/sessions"))))]),
    pulse: (pulse) => (draw(pulse.sessions), incidents.pulse(pulse)),
  };
}

function summary({ fields }) {
  const told = fields.filter(({ tag }) => !ENVELOPE.has(tag));
  return told.map(({ tag, name, value, meaning }) => `${name ?? tag}=${meaning ?? value}`).join("  ·  ");
}

function fieldsOf(message) {
  const row = ({ tag, name, value, meaning }) => h("tr", h("td.right.faint", tag), h("td.muted", name), h("td", value, " ", meaning && h("span.muted", meaning)));
  return message ? h("table", { "aria-label": "Fields" }, h("tbody", message.fields.map(row))) : empty("Click a message to see its fields");
}

function oneSession(name) {
  const fields = h(".fix-fields", fieldsOf(null));
  const reset = h("span.faint");
  // The search stays in the browser, as one in the staff log would hint at a live order.
  const search = filterBox("", "Find");
  const found = (row) => `${row.name} ${summary(row)}`.toLowerCase().includes(search.value.trim().toLowerCase());
  let all = [];
  const messages = new List({
    title: `Messages of ${name}`,
    path: `/ops/sessions/${segment(name)}/messages`,
    paged: false,
    filters: [checkbox("heartbeats", "Heartbeats")],
    tools: [search, h("button.quiet", { onclick: () => (location.hash = "#sessions") }, "All sessions")],
    note: reset,
    query: (given) => ({ ...given, limit: MOST_MESSAGES }),
    shape: (rows) => (all = rows).filter(found),
    key: (row) => row.place,
    onCurrent: (row) => fill(fields, fieldsOf(row)),
    empty: empty("No messages since the venue started"),
    columns: [
      column.time("Time", "time", { width: 92, text: (row) => exactTime(row.time) }),
      column.status("Way", "direction", { in: "accent" }, { width: 56 }),
      column.quantity("Number", "seq", { width: 62, text: (row) => row.seq }),
      column.text("Type", "name", { width: 130, tone: (row) => (["3", "j", "9"].includes(row.type) ? "strong warn" : "strong") }),
      column.text("Content", summary, { sort: false, tone: () => "muted" }),
    ],
  });
  search.addEventListener("input", () => messages.table.setRows(all.filter(found)));
  const incidents = incidentList(name);
  function pulse(state) {
    const due = state.sessions.find((row) => row.name === name)?.next_reset;
    setText(reset, due ? `Resets ${format.dateTime(due)}` : "");
    incidents.pulse(state);
  }
  return {
    parts: [h(".across.double", sized("double", messages.element), panel("Fields", [], fields)), incidents.element],
    show: () => Promise.all([messages.load(), incidents.load()]),
    pulse,
  };
}

export function sessions(context) {
  const element = h(".screen");
  const all = overview(context);
  let shown = all;
  function show(name) {
    shown = name ? oneSession(name) : all;
    fill(element, shown.parts);
    return shown.show();
  }
  return { element, show, pulse: (pulse) => shown.pulse(pulse) };
}
