// Alerts, the record of staff's looks and acts, and changes of configuration.
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { dialog } from "../../shared/dialog.js";
import { empty, fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { List, dayBoxes, filterBox, historyLink, panel, screenOf, segment, sized, spacer } from "../parts.js";

const ID = /^[a-z]{20}$/;
const numbered = (rows) => rows.map((row, id) => ({ ...row, id }));
// An order to a broker has an ID, but no history of its own.
const hasHistory = ({ subject, kind = "", action = "" }) => ID.test(subject) && !`${kind}${action}`.includes("broker");
const alertLink = (id, text) => h("a", { href: `#surveillance/${segment(id)}`, title: "Open it in Surveillance" }, text);
const subjectOf = (row) => (row.action === "review_alert" ? alertLink(row.subject, row.subject) : hasHistory(row) ? historyLink(row.subject) : row.subject);
const subjectColumn = () => column.text("About", "subject", { width: 160, render: subjectOf });

export function alerts() {
  return screenOf(
    new List({
      title: "Alerts",
      path: "/ops/alerts",
      topic: "alerts",
      live: true,
      filters: dayBoxes(),
      empty: empty("No alerts"),
      columns: [column.dateTime("Time", "time"), column.words("Kind", "kind", { width: 150, tone: () => "warn" }), subjectColumn(), column.text("What happened", "text"), column.text("State", "state", { width: 70, render: (row) => alertLink(row.id, row.state) })],
    }),
  );
}

export function audit() {
  const acts = new List({
    title: "Acts",
    path: "/ops/acts",
    filters: [filterBox("user", "User"), dayBoxes()],
    shape: numbered,
    empty: empty("No such acts"),
    columns: [
      column.dateTime("Time", "time"),
      column.text("User", "user", { width: 100, tone: () => "strong" }),
      column.text("What", "text"),
      column.text("Outcome", (row) => (row.refused ? `Refused: ${row.refused}` : ""), { width: 180, tone: () => "bad" }),
      subjectColumn(),
    ],
  });
  const looks = new List({
    title: "Access log",
    path: "/ops/access-log",
    filters: [filterBox("user", "User"), dayBoxes()],
    shape: numbered,
    empty: empty("No such calls"),
    columns: [
      column.dateTime("Time", "time"),
      column.text("User", "user", { width: 100, tone: () => "strong" }),
      column.words("Role", "role", { width: 100 }),
      column.text("Call", (row) => `${row.method} ${row.path.replace("/api/v1", "")}`, { tone: () => "mono" }),
      column.text("Status", "status", { width: 64, right: true, tone: (row) => (row.status === 200 ? "faint" : "bad") }),
    ],
  });
  return screenOf(acts, looks);
}

export function configuration({ acts }) {
  const oneEach = (row) => (row.changes.length ? row.changes : [row.user ? "Nothing had changed" : "The venue started"]).map((change) => ({ ...row, change }));
  const changes = new List({
    title: "Changes",
    path: "/ops/changes",
    topic: "configuration",
    live: true,
    filters: dayBoxes(),
    shape: (rows) => numbered(rows.flatMap(oneEach)),
    columns: [column.dateTime("Time", "time"), column.text("By", (row) => row.user ?? "–", { width: 120, tone: () => "strong" }), column.text("Change", "change")],
  });
  const screen = screenOf(changes);
  if (!acts) return screen;
  const outcome = h("div", { role: "status" }, h("p.pad.muted", "Edit the files, then reload. All of the change is applied, or none of it. Other sessions are not disturbed."));
  const tell = (tone, title, lines) => fill(outcome, h(`.banner.${tone}`, title), lines.length > 0 && h("ul.lines.mono", lines.slice(0, 15).map((line) => h("li", line)), lines.length > 15 && h("li", `and ${lines.length - 15} more`)));
  async function submit() {
    try {
      const { changes: made, warnings } = await api.post("/ops/reload");
      tell(warnings.length ? "warn" : "good", made.length ? `Applied ${format.count(made.length, "change")}.` : "Nothing had changed.", warnings);
      await changes.load();
    } catch (error) {
      if (!error.body?.faults) throw error;
      tell("bad", `Refused for ${format.count(error.body.faults.length, "fault")}. Nothing was changed.`, error.body.faults);
    }
  }
  const text = "Whatever the files now say takes effect at once. Orders that it no longer allows are cancelled.";
  const reload = () => dialog({ title: "Reload the configuration", body: h("p", text), action: "Reload", submit });
  screen.element.prepend(sized("fit", panel("Configuration", [spacer(), h("button.primary", { onclick: reload }, "Reload the configuration")], outcome)));
  return screen;
}
