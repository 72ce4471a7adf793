// "Why did I get this fill?": each step of an order, indication or trade (RPT-9).
import { api, request, withQuery } from "../../shared/api.js";
import { badge, empty, fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { input } from "../../shared/forms.js";
import { named } from "../names.js";
import { exactTime, historyLink, panel, quoteText, segment, spacer } from "../parts.js";

const OUTCOMES = { taker: ["Taker", "accent"], share: ["Got a share", "good"], passed_over: ["Passed over", "warn"], behind: ["Ranked behind", "muted"] };
const VENUES_ID = /^[a-z]{20}$/;
const MOST_CHOICES = 200;
const BAD_STEPS = ["refused", "request_refused", "rejected", "exception", "alert"];

function ordersTable(orders, subject) {
  const titles = [h("th"), h("th", "Order"), h("th", "Firm"), h("th.right", "Had left"), h("th.right", "Limit"), h("th.right", "Got"), h("th", "Rule"), h("th", "Why")];
  const row = (part) =>
    h(
      part.order === subject ? "tr.own" : "tr",
      h("td", badge(...OUTCOMES[part.outcome])),
      h("td", part.order ? historyLink(part.order) : h("span.faint", "withheld")),
      h("td", part.firm),
      h("td.right", format.quantity(part.left)),
      h("td.right", format.price(part.limit)),
      h("td.right.strong", format.quantity(part.quantity)),
      h("td.muted", part.rule),
      h("td.muted", format.sentence(part.text)),
    );
  return h("table", { "aria-label": "Who was eligible" }, h("thead", h("tr", titles)), h("tbody", orders.map(row)));
}

function stepItem(step, subject) {
  const notes = [step.code && badge(step.code, BAD_STEPS.includes(step.step) ? "bad" : "muted"), step.by && h("span.muted", `by ${step.by}`), step.see && historyLink(step.see)];
  return h(
    "li",
    h("span.muted", exactTime(step.time)),
    h("span", step.text, notes.filter(Boolean).map((note) => [" ", note])),
    h("span.muted", step.rule),
    quoteText(step),
    step.orders.length > 0 && ordersTable(step.orders, subject),
  );
}

function choiceItem(order) {
  const terms = `${order.firm}: ${order.side} ${format.quantity(order.quantity)} ${named(order.symbol)}, ${order.state}`;
  return h("li", h("span.muted", exactTime(order.time)), h("span", historyLink(order.id), " ", terms));
}

const notice = (...lines) => h("li.notice", empty(...lines));

export function history({ acts }) {
  const box = input("id", { class: "id", placeholder: "The venue's ID, or a ClOrdID", "aria-label": "ID", required: true });
  const more = h("button.quiet", { hidden: true }, "Load more");
  const content = h("ol.steps.grow", { "aria-label": "Steps", tabindex: 0 });
  const note = !acts && h("span.faint", "Whatever is still live is left out until it has finished.");
  let asked = 0;

  async function load(id, after) {
    const mine = (asked += 1);
    more.hidden = true;
    if (!after) fill(content, notice("Loading…"));
    try {
      const response = await request("GET", withQuery(`/ops/history/${segment(id)}`, { after }));
      const steps = await response.json();
      if (mine !== asked) return;
      if (!after) fill(content, h("li.heading", ["Time", "Step", "Rule", "Bid / ask"].map((title) => h("span", title))));
      content.append(...steps.map((step) => stepItem(step, id)));
      const next = response.headers.get("X-Next");
      Object.assign(more, { hidden: !next, onclick: () => load(id, next) });
    } catch (error) {
      if (mine !== asked) return;
      if (error.status === 404) loadKnownAs(id);
      else fail(error);
    }
  }

  /** A ClOrdID is unique only within a session and a day, so it may name several. */
  async function loadKnownAs(id) {
    const mine = (asked += 1);
    more.hidden = true;
    fill(content, notice("Loading…"));
    const found = await api.get("/ops/orders", { client_id: id, limit: MOST_CHOICES }).catch((error) => error);
    if (mine !== asked) return;
    if (found instanceof Error) fail(found);
    else if (found.length === 1) location.replace(`#history/${segment(found[0].id)}`);
    else if (found.length) fill(content, h("li.heading", h("span", "Entered"), h("span", "The latest orders that have had this ClOrdID")), found.map(choiceItem));
    else fill(content, notice("There is no such order, indication or trade, or your role may not see it."));
  }

  const fail = (error) => fill(content, notice(`${error.message}.`.replace(/\.\.$/, ".")));
  // Only the venue's IDs go in a path, since the staff log withholds a search for a ClOrdID but not a path.
  const explain = (id) => (VENUES_ID.test(id) ? load(id) : loadKnownAs(id));

  function find(event) {
    event.preventDefault();
    const wanted = `#history/${segment(box.value.trim())}`;
    if (location.hash === wanted) explain(box.value.trim());
    else location.hash = wanted;
  }

  function show(id = "") {
    box.value = new URLSearchParams(`id=${id}`).get("id"); // which, unlike decodeURIComponent, takes any text
    if (id) return explain(box.value);
    asked += 1;
    fill(content, notice("Why did it go as it did?", "Give an ID, or click one on any other screen.", "An order is found by any ClOrdID(11) that it has had, or by OrderID(37). A trade's ID is in tag 20007."));
    box.focus();
  }

  const form = h("form", { onsubmit: find }, box, h("button.primary", { type: "submit" }, "Explain"));
  return { element: h(".screen", panel("History", [form, spacer(), note, more], content)), show };
}
