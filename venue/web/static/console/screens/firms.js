// Firms: their standing, their measures, and for coverage staff their matches.
import * as column from "../../shared/columns.js";
import { badge, empty } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { List, act, screenOf, segment, staffReasonField, stoppedFor } from "../parts.js";

const NEAR_LIMIT = 0.8;
const ACTS = {
  suspend: ["Suspend", "Its orders and indications are cancelled now, and it can send no more until it is reinstated.", "is suspended"],
  reinstate: ["Reinstate", "It can trade again. Its cancelled orders do not come back.", "is reinstated"],
  bar: ["Bar conditionals", "It can send no more conditional orders. Its firm orders are not affected.", "is barred from conditional orders"],
  unbar: ["Allow conditionals", "It can send conditional orders again.", "is no longer barred"],
};
const percent = (value) => (value === null ? "–" : `${value}%`);
const firmColumn = (name = "firm") => column.text("Firm", name, { tone: () => "strong" });
const elections = (firm) => Object.entries(firm.elections).map(([name, on]) => `${on ? "" : "no "}${name.replaceAll("_", " ")}`).join(", ");
const notes = (firm) => [firm.suspended_for, firm.barred_for, elections(firm)].filter(Boolean).join("; ");
const standing = (firm) => [firm.suspended && "Suspended", firm.barred && "No conditionals", !firm.qualified && "Not qualified"].filter(Boolean);

export function firms() {
  const then = () => list.load();
  function offer(name, style) {
    const [action, text, done] = ACTS[name];
    const stops = name === "suspend" || name === "bar";
    const tone = stops ? "danger" : "primary";
    const run = (firm) => act({ title: `${action}: ${firm.name}`, text, fields: [stops ? staffReasonField() : stoppedFor(name === "unbar" ? firm.barred_for : firm.suspended_for)], action, tone, path: `/ops/firms/${segment(firm.name)}/${name}`, done: `${firm.name} ${done}.`, then });
    return [action, run, style];
  }
  const cancelAll = ({ name }) =>
    act({ title: `Cancel every order of ${name}`, text: "It can still send new ones.", action: "Cancel the orders", path: "/ops/cancel", body: () => ({ firm: name }), done: `Cancelled the orders of ${name}.`, then });
  const list = new List({
    title: "Firms",
    path: "/ops/firms",
    paged: false,
    topic: "firms",
    key: (row) => row.name,
    columns: [
      { ...firmColumn("name"), width: 110 },
      column.words("Role", "role", { width: 72 }),
      column.text("Standing", (row) => standing(row).join(), { width: 120, render: (row) => (standing(row).length ? standing(row).map((text) => badge(text, "bad")) : badge("Trading", "good")) }),
      column.text("Sessions up", (row) => `${row.connected} of ${row.sessions}`, { width: 84, right: true, tone: (row) => !row.connected && "faint" }),
      column.quantity("Firm-up rate", "firm_up_pct", { width: 120, text: (row) => (row.firm_up_requests ? `${percent(row.firm_up_pct)} (${row.firmed_up} of ${row.firm_up_requests})` : "–") }),
      column.quantity("Used today, US$", "day_used_usd", { width: 116, help: "Traded plus open value", tone: (row) => row.day_limit_usd && row.day_used_usd > NEAR_LIMIT * row.day_limit_usd && "warn" }),
      column.quantity("Day's limit, US$", "day_limit_usd", { width: 116, text: (row) => (row.day_limit_usd === null ? "unlimited" : format.quantity(row.day_limit_usd)), tone: () => "muted" }),
      column.text("Notes", notes, { tone: () => "muted", help: "Why it was stopped, and the elections that differ from their defaults" }),
      column.actions((row) => [["Cancel orders", cancelAll], offer(row.barred ? "unbar" : "bar"), row.suspended ? offer("reinstate") : offer("suspend", "danger")], { width: 310 }),
    ],
  });
  return screenOf(list);
}

export function measures() {
  const short = (name) => (row) => row.short_of.includes(name) && "warn strong";
  const guidelines = new List({
    title: "Against the guidelines",
    note: "Today so far, and the last trading day",
    path: "/ops/measures",
    paged: false,
    key: (row) => `${row.firm} ${row.market} ${row.day}`,
    empty: empty("No member or partner has sent anything yet"),
    columns: [
      firmColumn(),
      column.words("Role", "role", { width: 80 }),
      column.text("Market", "market", { width: 64 }),
      column.text("Day", "day", { width: 96, tone: () => "muted" }),
      column.quantity("Supplied, US$", "supplied_usd", { width: 120, tone: short("value") }),
      column.quantity("Orders", "orders"),
      column.quantity("Mean rest, s", "resting_seconds", { width: 96, tone: short("resting") }),
      column.quantity("Matches", "matches"),
      column.quantity("Acted on", "acted"),
      column.quantity("Action rate", "action_pct", { text: (row) => percent(row.action_pct), tone: short("action") }),
      column.text("Short on", (row) => row.short_of.join(), { width: 170, render: (row) => row.short_of.map((name) => badge(format.words(name), "warn")) }),
    ],
  });
  const quarter = (title, index) =>
    column.text(title, ({ quarters: { [index]: one } }) => `US$${format.compact(one.daily_usd)} a day, acted on ${one.acted} of ${one.matches}`, { width: 260, sort: (row) => row.quarters[index].daily_usd, tone: () => "muted" });
  const qualified = new List({
    title: "Qualification for targeted invitations",
    path: "/ops/qualifications",
    paged: false,
    key: (row) => row.firm,
    empty: empty("No market has targeted invitations"),
    columns: [
      firmColumn(),
      column.status("Qualifies", (row) => (row.exception ? "by_exception" : row.qualifies ? "yes" : "no"), { yes: "good", by_exception: "accent" }, { width: 110 }),
      ...["Two quarters ago", "Last quarter", "This quarter so far"].map(quarter),
    ],
  });
  return screenOf(guidelines, qualified);
}

export function matches({ me }) {
  return screenOf(
    new List({
      title: "Matches",
      note: `Covering ${me.covers.join(", ") || "no firm"}`,
      path: "/ops/matches",
      paged: false,
      topic: "matches",
      live: true,
      shape: (rows) => rows.map((row, id) => ({ ...row, id })),
      empty: empty("None of your firms has a match"),
      columns: [
        column.time("Since", "since"),
        { ...firmColumn(), width: 160 },
        column.text("Trader", "trader", { width: 140 }),
        column.symbol({ width: 110 }),
        column.side({ width: 70 }),
        column.status("Trader is", "state", { active: "good" }, { width: 100 }),
        column.quantity("Contras", "contras"),
        column.status("", (row) => (row.negotiating ? "negotiating" : null), { negotiating: "accent" }),
      ],
    }),
  );
}
