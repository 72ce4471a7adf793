// The queue of alerts, and the evidence of one of them (SUR-2).
import { api } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { badge, empty, fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox, field, select } from "../../shared/forms.js";
import { Plot } from "../../shared/plot.js";
import { attempt } from "../../shared/toast.js";
import { List, act, dayBoxes, exactTime, filterBox, historyLink, panel, quoteText, segment, sized, spacer } from "../parts.js";

const STATES = [["unclosed", "Not closed"], ["open", "Open"], ["taken", "Taken up"], ["closed", "Closed"], ["", "Any state"]];
const KINDS = ["probing", "pinging", "both_sides", "splitting", "self_cross", "off_market", "harvesting", "firm_up_rate", "action_rate", "partner_guideline", "invitation_cancels"];
const MOST_FINDING = 4000;
const TONES = { open: "warn", taken: "accent", closed: "muted" };
const NO_STEPS = {
  withheld: ["The evidence is withheld for now", "Something in it is still live. It is shown once all of it has finished."],
  none: ["This kind of alert has no evidence", "Its text is all that there is."],
};
const stateText = ({ state, by }) => ({ open: "Open", taken: `Taken up by ${by}`, closed: `Closed by ${by}` })[state];

/** Refused, where `maxlength` would cut a pasted one short in silence. */
function wholeFinding({ finding }) {
  const { length } = [...finding];
  if (length > MOST_FINDING) throw new Error(`The finding has ${format.count(length, "character")}, and may have ${format.quantity(MOST_FINDING)}.`);
  return { finding };
}

function stepItem(step, index) {
  const links = [historyLink(step.see), step.others.length > 0 && [h("span.faint", " with"), step.others.map((id) => [" ", historyLink(id)])]];
  return h("li", h("span.faint", index + 1), h("span.muted", exactTime(step.time)), h("span", step.text, h("br"), links), quoteText(step));
}

/** A bar for each step, by its number. */
function plots(steps) {
  const figure = (label, points, more) => {
    const plot = new Plot({ label, ...more });
    plot.setPoints(points);
    return h("figure", h("h3", label), plot.element);
  };
  const numbered = steps.map((step, index) => ({ ...step, label: index + 1, title: step.text }));
  const sizes = numbered.map((step) => ({ ...step, value: step.quantity, mark: step.least || undefined }));
  const quotes = numbered.filter((step) => step.bid).map((step) => ({ ...step, base: Number(step.bid), value: Number(step.ask), mark: step.price ? Number(step.price) : undefined }));
  const oneStock = new Set(steps.map((step) => step.symbol)).size === 1;
  return h(
    "aside",
    figure("Size, and least size (dot)", sizes),
    oneStock && figure("Bid to ask, and price (dot)", quotes, { format: (level) => String(Number(level.toPrecision(8))), empty: "No sound quote" }),
  );
}

function caseView({ alert, reviews, evidence, steps }) {
  const worked = reviews.map(({ time, action, by }) => `${action === "take" ? "Taken up" : "Closed"} by ${by}, ${format.dateTime(time)}`);
  const heading = h("li.heading", ["", "Time", "What the firm did", "Bid / ask"].map((title) => h("span", title)));
  return [
    h(
      ".summary",
      h("p", badge(format.words(alert.kind), "warn"), " ", alert.text),
      worked.length > 0 && h("p.muted", worked.join(" · ")),
      alert.finding && h("p.finding", h("b", "Finding: "), alert.finding),
    ),
    evidence === "shown" ? h(".evidence", h("ol.steps.grow", { "aria-label": "Timeline" }, heading, steps.map(stepItem)), plots(steps)) : empty(...NO_STEPS[evidence]),
  ];
}

export function surveillance({ me }) {
  const [tools, content] = [h(".row"), h(".case")];
  let asked = 0;
  const queue = new List({
    title: "Queue",
    path: "/ops/alerts",
    topic: "alerts",
    live: true,
    filters: [
      select("state", STATES, { "aria-label": "State" }),
      select("kind", [["", "Any kind"], ...KINDS.map((kind) => [kind, format.words(kind)])], { "aria-label": "Kind" }),
      filterBox("subject", "Firm"),
      dayBoxes(),
      checkbox("conduct", "Conduct only", { checked: true }),
    ],
    empty: empty("No such alerts"),
    onCurrent(row) {
      if (!row) return;
      history.replaceState(null, "", `#surveillance/${segment(row.id)}`); // so that Back from a step's history returns here
      load(row.id);
    },
    columns: [
      column.dateTime("Time", "time"),
      column.words("Kind", "kind", { width: 124, tone: () => "warn" }),
      column.text("Firm", "subject", { width: 110, tone: () => "strong" }),
      column.text("State", stateText, { width: 176, render: (row) => badge(stateText(row), TONES[row.state]) }),
      column.text("What happened, or the finding", (row) => row.finding ?? row.text),
    ],
  });

  async function load(id) {
    const mine = (asked += 1);
    fill(tools); // no button may act on the alert that was shown before
    try {
      const found = await api.get(`/ops/alerts/${segment(id)}`);
      if (mine !== asked) return;
      fill(content, caseView(found));
      fill(tools, buttons(found));
    } catch (error) {
      if (mine === asked) fill(content, empty(error.message));
    }
  }

  function buttons({ alert, evidence }) {
    const path = `/ops/alerts/${segment(alert.id)}`;
    const then = () => Promise.all([queue.load(), load(alert.id)]);
    const works = me.role === "compliance" && alert.state !== "closed";
    const close = () =>
      act({
        title: "Close the alert",
        text: `${alert.text} ${evidence === "withheld" ? "Its evidence is still withheld. " : ""}It cannot be opened again.`,
        fields: field("Finding", h("textarea", { name: "finding", rows: 4, required: true })),
        action: "Close the alert",
        tone: "primary",
        path: `${path}/close`,
        body: wholeFinding,
        done: "Closed.",
        then,
      });
    return [
      evidence === "withheld" && h("button.quiet", { onclick: () => load(alert.id) }, "Look again"),
      works && alert.by !== me.user && h("button.primary", { onclick: () => attempt(() => api.post(`${path}/take`).then(then)) }, alert.by ? "Take over" : "Take up"),
      works && h("button", { onclick: close }, "Close…"),
    ];
  }

  function show(id) {
    queue.load();
    if (id) return load(id);
    asked += 1;
    queue.table.setCurrent(null);
    fill(tools);
    fill(content, empty("Choose an alert", "Its evidence is shown here, step by step."));
  }

  const element = h(".screen", queue.element, sized("double", panel("Alert", [spacer(), tools], content)));
  return { element, show, pulse: (pulse) => queue.pulse(pulse) };
}
